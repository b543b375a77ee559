"""Follows a chain of results as an advertiser's auditor would. It imports nothing of the product.

It sees what a user sees: the rows, the banner, result.json and invoice.csv.
"""

import csv
import io
import json
import math
from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

MONDAY = date(2027, 1, 4)


class Row(NamedTuple):
    """A booking. Its weeks count from 0, which begins on `MONDAY`."""

    name: str
    width: int
    height: int
    price: str
    first: int | None = None
    last: int | None = None
    times: int | None = None
    group: str = ""

    @property
    def is_continuous(self):
        return self.first is not None and self.times in (None, self.last - self.first + 1)

    @property
    def count(self):
        return self.last - self.first + 1 if self.is_continuous else self.times or 1


def monday(week):
    return MONDAY + timedelta(weeks=week)


class Auditor:
    def __init__(self, width, height, gap, zones):
        self.width, self.height, self.gap, self.zones = width, height, gap, zones
        self.rows = {}  # by name, of all that was ever sold
        self.delivered = defaultdict(dict)  # by name and week: x, y and what it pays
        self.billed, self.agreed = defaultdict(Fraction), {}
        self.cancelled = set()

    def factor(self, row, x, y):
        def at(px, py):
            under = [z[4] for z in self.zones if 0 <= px - z[0] < z[2] and 0 <= py - z[1] < z[3]]
            return Fraction(under[-1]) if under else 1

        pixels = product(range(x, x + row.width), range(y, y + row.height))
        return sum(at(*pixel) for pixel in pixels) / Fraction(row.width * row.height)

    def audit(self, rows, start, result_json, invoice_csv, may_move=False):
        """`rows` are those that are neither removed nor excluded; `start` is the first week."""
        result, rows = json.loads(result_json), {row.name: row for row in rows}
        shown = self._appearances(result, rows, start)
        end, dues = start + len(result["slots"]), defaultdict(Fraction)
        for name in self.rows.keys() - rows.keys() - self.cancelled:
            ahead = [week for week in self.delivered[name] if week >= start]
            if ahead or len(self.delivered[name]) < self.rows[name].count:
                self.cancelled.add(name)
                dues[name] = -sum(self.delivered[name].pop(week)[2] for week in ahead)
        for name, row in rows.items():
            if name in self.rows:
                self._check_kept(row, shown[name], range(start, end), may_move)
            elif shown[name]:
                self._check_new(row, shown[name], range(start, end))
            new = shown[name].keys() - self.delivered[name].keys()
            dues[name] = sum(shown[name][week][2] for week in new)
            self.delivered[name] |= shown[name]
        self._check_bills(result, invoice_csv, dues)
        return result

    def _appearances(self, result, rows, start):
        shown = defaultdict(dict)
        for week, slot in enumerate(result["slots"], start):
            assert slot["from"] in (None, str(monday(week)))
            for ad in slot["placements"]:
                row = rows[ad["name"]]
                assert (ad["width"], ad["height"]) == (row.width, row.height)
                assert 0 <= ad["x"] <= self.width - row.width
                assert 0 <= ad["y"] <= self.height - row.height
                assert row.first is None or row.first <= week <= row.last
                assert week not in shown[row.name]
                shown[row.name][week] = ad["x"], ad["y"], Fraction(ad["pays"])
            for a, b in combinations(slot["placements"], 2):
                apart = (
                    one[corner] + one[side] + self.gap <= other[corner]
                    for one, other in ((a, b), (b, a))
                    for corner, side in (("x", "width"), ("y", "height"))
                )
                assert any(apart)
                assert not rows[a["name"]].group or rows[a["name"]].group != rows[b["name"]].group
        return shown

    def _check_kept(self, row, shown, weeks, may_move):
        owed = {week for week in self.delivered[row.name] if week >= weeks.start}
        if row.is_continuous:
            owed |= {week for week in weeks if row.first <= week <= row.last}
        assert shown.keys() == owed
        for week in owed & self.delivered[row.name].keys():
            (*was, paid), (*now, pays) = self.delivered[row.name][week], shown[week]
            assert pays == paid
            assert now == was or (may_move and self.factor(row, *now) >= self.factor(row, *was))

    def _check_new(self, row, shown, weeks):
        later = max(0, row.last - weeks[-1]) if row.is_continuous else 0
        assert len(shown) + later == row.count
        factors = [self.factor(row, x, y) for _, (x, y, _) in sorted(shown.items())]
        mean = (sum(factors) + later * factors[-1]) / row.count
        cents = math.floor(100 * Fraction(row.price) * mean + Fraction(1, 2))
        self.rows[row.name], self.agreed[row.name] = row, Fraction(cents, 100)
        share = Fraction(row.price) * sum(factors) / row.count
        assert abs(sum(pays for *_, pays in shown.values()) - share) <= Fraction(2, 100)

    def _check_bills(self, result, invoice_csv, dues):
        assert Fraction(result["due"]) == sum(dues.values())
        lines = {line["name"]: line for line in csv.DictReader(io.StringIO(invoice_csv))}
        for name, due in dues.items():
            if due or (name in lines and name not in self.cancelled):
                if "due" in lines[name]:
                    assert Fraction(lines[name]["billed_before"]) == self.billed[name]
                    assert Fraction(lines[name]["due"]) == due
                self.billed[name] += due

    def close(self):
        """Call it when every booking has had its time."""
        for name, row in self.rows.items():
            assert self.billed[name] == sum(pays for *_, pays in self.delivered[name].values())
            if name not in self.cancelled:
                assert (len(self.delivered[name]), self.billed[name]) == (
                    row.count,
                    self.agreed[name],
                )
