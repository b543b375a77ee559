"""Random changes of every kind while time passes, each checked by an independent auditor.

BOOK_SEEDS=100-400 runs other seeds.
"""

import os
import random
from collections import Counter
from datetime import date, timedelta
from functools import partial

import pytest

from allocation.pipeline import Pipeline
from tests.books.auditor import Auditor, Rules, Seen
from tests.support.files import png, zipped

START, STEPS = date(2027, 1, 4), 45
SEEDS = range(*map(int, os.environ.get("BOOK_SEEDS", "0-6").split("-")))
ZONES = [(0, 0, 40, 60, 2), (90, 0, 30, 30, 0.5)]
HOUSE = "mailto:ads@example.com"
KINDS = "calendar", "turns", "calendar", "banner", "calendar", "calendar with zones"


class Publisher:
    """Makes random changes to one book."""

    def __init__(self, seed, open_book, clock):
        self.rng = rng = random.Random(seed)
        kind, self.clock, self.done = KINDS[seed % len(KINDS)], clock, Counter()
        self.is_dated, self.turns = kind.startswith("calendar"), 4 if kind == "turns" else 1
        zones = ZONES if kind in ("banner", "calendar with zones") else []
        gap, margin = rng.choice([(0, 0), (0, 0), (3, 0), (2, 4)])
        rules = Rules(120, 60, gap, margin, zones, rng.random() < 0.5, rng.random() < 0.7)
        self.desk = open_book(
            size="120x60",
            start=START if self.is_dated else "",
            slots=self.turns,
            gap=gap,
            margin=margin,
            zones=";".join(",".join(map(str, zone)) for zone in zones),
            price_per="slot" if rules.is_per_slot else "booking",
            rearrange=str(rules.rearrange).lower(),
            tiers="Small=10@20x20",
        )
        self.auditor = Auditor(rules, self.look())
        self.had_house_ad = [False]  # at each revision
        print(kind, rules)

    def look(self):
        slots = self.desk.get("/slots", first=START, until=START + timedelta(weeks=40))
        return Seen(self.clock.day, self.desk.get(), slots, self.desk.get("/entries"))

    def step(self):
        steps = {self.book: 6, self.hold: 2, self.take_up_hold: 2, self.renew: 1, self.amend: 6}
        steps |= {self.cancel: 2, self.undo: 4, self.add_list: 1, self.dawdle: 1, self.wait: 4}
        steps |= {self.replace_house_ad: 2}
        self.rng.choices([*steps], [*steps.values()])[0]()
        slots = self.desk.get("/slots", first=max(START, self.clock.day), until="2027-10-01")
        spots = {slot: links.get(HOUSE) for slot, links in self.desk.links_in(slots).items()}
        self.auditor.check_house_ad(spots, self.had_house_ad[-1])

    def replace_house_ad(self):
        plain, own = {"url": HOUSE, "name": "Yours"}, {"url": HOUSE, "picture": png(30, 16)}
        self.change({"action": "house", **self.rng.choice([plain, own, own, {"take_down": "1"}])})

    def wait(self):
        self.clock.day += timedelta(self.rng.choice([1, 3, 7, 7, 12]))
        print("Today is", self.clock.day)
        self.auditor.check_unchanged(self.look())

    def book(self):
        self.change({"action": "book", **self.new_terms()})

    def hold(self):
        expires = self.clock.day + timedelta(self.rng.randint(0, 25))
        self.change({"action": "hold", "expires": str(expires), **self.new_terms()})

    def take_up_hold(self):
        if key := self.pick(lambda booking: booking["expires"]):
            action = self.rng.choice(["book", "book", "amend", "hold"])
            self.change({"action": action, "booking": key, **self.other_terms(key, least=0)})

    def renew(self):
        if key := self.pick(lambda booking: True):
            self.change({"action": self.rng.choice(["book", "book", "hold"]), "renews": key})

    def amend(self):
        if key := self.pick(lambda booking: booking["status"] == "sold"):
            self.change({"action": "amend", "booking": key, **self.other_terms(key, least=1)})

    def cancel(self):
        if key := self.pick(lambda booking: booking["status"] != "cancelled" or self.chance(0.2)):
            take_down = self.rng.choice(["true", "false"])
            self.change({"action": "cancel", "booking": key, "take_down": take_down})

    def undo(self):
        for _ in range(self.rng.choice([1, 1, 2, 3])):
            if self.chance(0.3):
                self.wait()
            self.change({"action": "undo"})

    def add_list(self):
        rows = {terms["name"]: terms for terms in (self.new_terms() for _ in range(3))}
        columns = ["name", "size", "price", "times", "competitors"]
        columns += ["from", "until"] * self.is_dated
        lines = [["filename", *columns]]
        lines += [["a.png", *(row.get(name, "") for name in columns)] for row in rows.values()]
        prices = "\n".join(";".join(map(str, line)) for line in lines).encode()
        files = {"prices": prices, "images": zipped({"a.png": png(20, 20)})}
        price_per = "slot" if self.auditor.rules.is_per_slot else "booking"
        if (proposal := self.propose({"action": "book", "price_per": price_per, **files}))["fits"]:
            self.confirm({"action": "book"}, proposal, rows)

    def dawdle(self):
        """Confirms a proposal after another change, or on a later day."""
        asked, then = {"action": "book", **self.new_terms()}, self.auditor.seen
        proposal = self.propose(asked)
        self.rng.choice([self.wait, self.book, self.cancel])()
        now = self.auditor.seen
        if proposal["fits"] and (now.revision, now.begun) == (then.revision, then.begun):
            # A hold that it would have moved may have expired meanwhile.
            moved = [key for key in proposal["moved"] if now.status(key) != "cancelled"]
            self.confirm(asked, proposal | {"moved": moved})
        else:
            assert self.desk.confirm(proposal).status_code == 409
            self.auditor.check_unchanged(self.look())

    def propose(self, asked):
        proposal = self.desk.propose(**asked)
        print(asked, "→", proposal["booking"], proposal["message"])
        return proposal

    def change(self, asked):
        proposal = self.propose(asked)
        for alternative in proposal["alternatives"]:
            offered = self.propose(asked | alternative)
            assert offered["fits"], "an alternative does not fit"
        if proposal["fits"]:
            self.confirm(asked, proposal)
        else:
            assert self.desk.confirm(proposal).status_code == 409
            self.auditor.check_unchanged(self.look())

    def confirm(self, asked, proposal, rows=()):
        for _ in range(self.rng.choice([1, 1, 2])):
            response = self.desk.confirm(proposal)
            assert response.status_code == 200, response.content
        self.auditor.check_change(asked, proposal, self.look(), rows)
        self.done[asked["action"]] += 1
        had, is_undo = self.had_house_ad, asked["action"] == "undo"
        had.append("url" in asked if asked["action"] == "house" else had[-2 if is_undo else -1])

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, condition):
        """Returns the key of one of the latest bookings that meet a condition, if any does."""
        keys = [key for key, each in self.auditor.seen.bookings.items() if condition(each)]
        return self.rng.choice(keys[-5:]) if keys else None

    def size(self):
        return f"{self.rng.choice([20, 30, 40, 50, 70])}x{self.rng.choice([20, 25, 30, 50])}"

    def price(self):
        return f"{self.rng.randint(100, 50_000) / 100:.2f}"

    def new_terms(self):
        rng = self.rng
        terms = {"name": f"Firm {rng.getrandbits(32)}", "size": self.size(), "price": self.price()}
        if self.chance(0.25):
            terms["competitors"] = rng.choice(["banks", "cars"])
        if not self.is_dated:
            return terms | {"times": rng.randint(1, self.turns)}
        weeks = rng.randint(1, 6)
        first = START + timedelta(weeks=(self.clock.day - START).days // 7 + rng.randint(0, 3))
        terms |= {"from": str(first), "until": str(first + timedelta(7 * weeks - 1))}
        return terms | ({"times": rng.randint(1, weeks)} if self.chance(0.25) else {})

    def other_terms(self, key, least):
        rng, booking = self.rng, self.auditor.seen.bookings[key]
        choices = [
            {"size": self.size()},
            {"price": self.price()},
            {"price": self.price(), "corrects": "true"},
            {"times": rng.randint(1, 4)},
            {"url": f"https://example.com/{rng.getrandbits(16)}"},
            {"competitors": rng.choice(["banks", "cars", ""])},
        ]
        if self.is_dated:
            first, last = (date.fromisoformat(booking[end]) for end in ("from", "until"))
            shift, more = (timedelta(weeks=rng.choice([-2, -1, 1, 2, 3])) for _ in range(2))
            choices += [{"until": str(max(last + more, first + timedelta(6)))}] * 2
            choices += [{"from": str(first + shift), "until": str(last + shift)}]
        chosen = rng.sample(choices, rng.choice([least, 1, 2]))
        chosen.sort(key=len)  # both dates overrule a last day alone, which may lie before the first
        return {name: value for terms in chosen for name, value in terms.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_random_changes_keep_every_rule(seed, open_book, clock, settings, monkeypatch):
    monkeypatch.setattr("allocation.jobs.runner.Pipeline", partial(Pipeline, effort=0.01))
    monkeypatch.setattr("allocation.books.alternatives._SECONDS_FOR_A_LAYOUT", 0.003)
    monkeypatch.setattr("allocation.books.alternatives._SECONDS_FOR_A_KIND", 0.1)
    settings.SUBMISSIONS_PER_MINUTE = 10_000
    publisher = Publisher(seed, open_book, clock)
    for _ in range(STEPS):
        publisher.step()
    assert publisher.done.total() >= 10
