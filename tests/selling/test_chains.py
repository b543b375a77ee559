"""Seeded chains of adding, renewing, amending, cancelling and moving on, each run audited."""

import random
from collections import Counter
from datetime import timedelta
from itertools import count, product

import pytest

from allocation.findings import InputError
from tests.selling.auditor import Auditor, Row, monday
from tests.selling.runs import sell
from tests.support.banners import written

ZONES = [(0, 0, 30, 20, "1.5"), (20, 10, 25, 30, "0.7")]
SETUPS = {
    "ids": {},
    "no ids": {"has_ids": False},
    "ids and zones": {"zones": ZONES, "gap": 1},
    "no ids, zones and a gap": {"has_ids": False, "zones": ZONES, "gap": 2},
    "orthogonal": {"algorithm": "orthogonal", "has_ids": False, "zones": ZONES, "gap": 1},
    "left justified": {"algorithm": "left-justified", "zones": ZONES},
    "grasp": {"algorithm": "grasp", "has_ids": False, "gap": 2},
}


class Publisher:
    def __init__(self, seed, kind, has_ids=True, zones=(), gap=0, algorithm="best"):
        self.rng, self.kind, self.has_ids = random.Random(seed), kind, has_ids
        self.auditor = Auditor(70, 40, gap, zones)
        self.options = {"size": "70x40", "gap": gap, "algorithm": algorithm}
        self.options["zones"] = ";".join(",".join(map(str, zone)) for zone in zones)
        self.rows, self.excluded, self.labels = [], set(), (f"Ad {n}" for n in count(1))
        self.start, self.end, self.result = 0, {"one": 1, "turns": 3, "calendar": 4}[kind], None
        self.outcomes = Counter()

    def price(self):
        return f"{self.rng.uniform(5, 400):.2f}"

    def insert(self, row):
        self.rows.insert(self.rng.randint(0, len(self.rows)), row)

    def add(self):
        rng, terms, label = self.rng, {}, next(self.labels)
        if self.kind == "calendar" and rng.random() < 0.85:
            first = max(0, self.start + rng.randint(-1, 4)) if self.result else rng.randint(0, 4)
            length = rng.randint(1, 7)
            times = rng.choice([None, None, rng.randint(1, length)])
            terms = {"first": first, "last": first + length - 1, "times": times}
        elif self.kind != "one":
            terms = {"times": rng.randint(1, 2)}
        size, group = (rng.randint(10, 35), rng.randint(8, 22)), rng.choice(["", "", "", "A", "B"])
        self.insert(Row(label, f"Firm {label}", *size, self.price(), group=group, **terms))

    def renew(self):
        """The same advertiser books again: alike in all but its dates, or else in its price."""
        row = self.rng.choice(self.rows)._replace(label=next(self.labels))
        if row.first is not None:
            first = 1 + max(each.last for each in self.rows if each.name == row.name)
            row = row._replace(first=first, last=first + row.last - row.first)
        elif not self.has_ids:
            row = row._replace(price=self.price())
        self.insert(row)

    def cancel(self):
        row = self.rng.choice(self.rows)
        # Without ids, an advertiser's row that goes while another comes would be a changed one.
        may_go = self.has_ids or sum(each.name == row.name for each in self.rows) == 1
        if self.rng.random() < 0.5 and len(self.rows) > 1 and may_go:
            self.rows.remove(row)
        else:
            self.excluded.add(row.label)

    def move_on(self):
        if self.kind == "calendar":
            self.start = min(self.planned_until, self.start + self.rng.randint(0, 3))
            self.end = max(self.end, self.start + self.rng.randint(2, 5))

    def amend(self):
        """Gives a running booking a new price, and perhaps a new last week or number of times."""
        auditor, rng = self.auditor, self.rng
        sold = (row for row in self.rows if row.label in auditor.rows.keys() - self.excluded)
        if not (running := [row for row in sold if auditor.is_running(row.label, self.start)]):
            return
        old = rng.choice(running)
        new, step = old._replace(price=self.price()), rng.choice([-1, 0, 1, 2])
        if old.is_continuous:
            new = new._replace(last=max(old.first, self.start - 1, old.last + step), times=None)
        elif self.kind != "one":
            begun = sum(week < self.start for week in auditor.delivered[old.label])
            most = 3 if old.first is None else old.last - old.first
            new = new._replace(times=max(1, begun, min(most, old.count + step)))
        self.rows[self.rows.index(old)] = new

    def price_list(self):
        """Returns the list, and the number by which `exclude` names each row."""
        ids = {
            row.label: 500 + int(row.label[3:]) if self.has_ids else line
            for line, row in enumerate(self.rows, 1)
        }
        lines = ["id;alt;name;filename;size;price;from;until;times;competitors"]
        for row in self.rows:
            days = ["", ""]
            if row.first is not None:
                days = [monday(row.first), monday(row.last) + timedelta(6)]
            cells = [row.label, row.name, "a.png", f"{row.width}x{row.height}", row.price, *days]
            id = ids[row.label] if self.has_ids else ""
            lines.append(";".join(map(str, [id, *cells, row.times or "", row.group])))
        return "\n".join(lines), ids

    def run(self, rearrange=False, amend=False):
        prices, ids = self.price_list()
        options = self.options | {"slots": self.end - self.start, "rearrange": rearrange}
        options["start"] = str(monday(self.start)) if self.kind == "calendar" else ""
        options["exclude"] = ",".join(
            str(ids[label]) for label in sorted(self.excluded & ids.keys())
        )
        try:
            self.result = sell(prices, self.result, amend=amend, **options)
        except InputError as error:
            if not all(
                "no room" in p.message or "more banners" in p.message for p in error.problems
            ):
                raise
            self.rows = [self.auditor.rows.get(row.label, row) for row in self.rows]
            return self.run(rearrange)
        self.planned_until = self.end
        self.outcomes.update(sale.change for sale in self.result.sales)
        files = (written(self.result, name) for name in ("result.json", "invoice.csv"))
        active = [row for row in self.rows if row.label not in self.excluded]
        return self.auditor.audit(active, self.start, *files, may_move=rearrange)


def layouts(result):
    return [
        sorted((ad["alt"], ad["x"], ad["y"], ad["pays"]) for ad in slot["placements"])
        for slot in result["slots"]
    ]


@pytest.mark.parametrize(
    ("kind", "setup", "seed"),
    [*product(["calendar"], SETUPS, range(2)), *product(["one", "turns"], [*SETUPS][:4], [0])],
)
def test_nothing_sold_is_lost_moved_or_billed_twice(kind, setup, seed):
    publisher = Publisher(f"{setup} {seed}", kind, **SETUPS[setup])
    for _ in range(6):
        publisher.add()
    publisher.run()
    for _ in range(6):
        steps = publisher.add, publisher.add, publisher.renew, publisher.cancel, publisher.move_on
        for step in publisher.rng.choices(steps, k=5):
            step()
        rearrange = publisher.rng.random() < 0.25
        # An ad that moves after its amendment was priced no longer shows the factor that it got.
        if publisher.has_ids and not (rearrange and publisher.auditor.zones):
            publisher.amend()
        before = publisher.run(rearrange, amend=publisher.has_ids)
        again = publisher.run()
        assert (layouts(again), again["entries"]) == (layouts(before), before["entries"])
        assert not any(sale["change"] for sale in again["sales"])
    if kind == "calendar":
        publisher.start, publisher.end = publisher.end, publisher.end + 40
        publisher.run()
    publisher.auditor.close()
    assert len(publisher.auditor.rows) >= 3
    assert bool(publisher.outcomes["amended"]) == publisher.has_ids
