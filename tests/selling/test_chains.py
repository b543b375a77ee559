"""Seeded chains of adding, cancelling and moving on, each step checked by the auditor."""

import random
from datetime import timedelta
from itertools import count, product

import pytest

from tests.selling.auditor import Auditor, Row, monday
from tests.selling.runs import sell
from tests.support.banners import written

pytestmark = pytest.mark.usefixtures("quick_comparison")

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
        self.rows, self.excluded, self.names = [], set(), (f"Ad {n}" for n in count(1))
        self.start, self.end, self.result = 0, {"one": 1, "turns": 3, "calendar": 4}[kind], None

    def add(self):
        rng, terms = self.rng, {}
        if self.kind == "calendar" and rng.random() < 0.85:
            first = max(0, self.start + rng.randint(-1, 4)) if self.result else rng.randint(0, 4)
            length = rng.randint(1, 7)
            times = rng.choice([None, None, rng.randint(1, length)])
            terms = {"first": first, "last": first + length - 1, "times": times}
        elif self.kind != "one":
            terms = {"times": rng.randint(1, 2)}
        size, price = (rng.randint(10, 35), rng.randint(8, 22)), f"{rng.uniform(5, 400):.2f}"
        row = Row(next(self.names), *size, price, group=rng.choice(["", "", "", "A", "B"]), **terms)
        self.rows.insert(rng.randint(0, len(self.rows)), row)

    def cancel(self):
        row = self.rng.choice(self.rows)
        if self.rng.random() < 0.5 and len(self.rows) > 1:
            self.rows.remove(row)
        else:
            self.excluded.add(row.name)

    def move_on(self):
        if self.kind == "calendar":
            self.start = min(self.planned_until, self.start + self.rng.randint(0, 3))
            self.end = max(self.end, self.start + self.rng.randint(2, 5))

    def run(self, rearrange=False):
        ids = {
            row.name: 500 + int(row.name[3:]) if self.has_ids else line
            for line, row in enumerate(self.rows, 1)
        }
        lines = ["id;name;filename;size;price;from;until;times;competitors"]
        for row in self.rows:
            days = ["", ""]
            if row.first is not None:
                days = [monday(row.first), monday(row.last) + timedelta(6)]
            cells = [row.name, "a.png", f"{row.width}x{row.height}", row.price, *days]
            id = ids[row.name] if self.has_ids else ""
            lines.append(";".join(map(str, [id, *cells, row.times or "", row.group])))
        options = self.options | {"slots": self.end - self.start, "rearrange": rearrange}
        options["start"] = str(monday(self.start)) if self.kind == "calendar" else ""
        options["exclude"] = ",".join(str(ids[name]) for name in self.excluded & ids.keys())
        self.planned_until = self.end
        self.result = sell("\n".join(lines), self.result, **options)
        files = (written(self.result, name) for name in ("result.json", "invoice.csv"))
        active = [row for row in self.rows if row.name not in self.excluded]
        return self.auditor.audit(active, self.start, *files, may_move=rearrange)


def layouts(result):
    return [
        sorted((ad["name"], ad["x"], ad["y"], ad["pays"]) for ad in slot["placements"])
        for slot in result["slots"]
    ]


@pytest.mark.parametrize(
    ("kind", "setup", "seed"),
    [*product(["calendar"], SETUPS, range(2)), *product(["one", "turns"], [*SETUPS][1:5], [0])],
)
def test_nothing_sold_is_lost_moved_or_billed_twice(kind, setup, seed):
    publisher = Publisher(f"{setup} {seed}", kind, **SETUPS[setup])
    for _ in range(6):
        publisher.add()
    publisher.run()
    for _ in range(6):
        steps = publisher.add, publisher.add, publisher.cancel, publisher.move_on
        for step in publisher.rng.choices(steps, k=4):
            step()
        before = publisher.run(rearrange=publisher.rng.random() < 0.25)
        again = publisher.run()
        assert (layouts(again), float(again["due"])) == (layouts(before), 0)
        assert not any(sale["change"] for sale in again["sales"])
    if kind == "calendar":
        publisher.start, publisher.end = publisher.end, publisher.end + 12
        publisher.run()
    publisher.auditor.close()
    assert len(publisher.auditor.rows) >= 3
