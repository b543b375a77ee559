"""Follows a chain of results as an advertiser's auditor would. It imports nothing of the product.

It sees what a user sees: the rows, the banner, result.json and invoice.csv. An advertiser may have
several rows, so each has a label, which is its alternative text.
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

    label: str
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


class Shown(NamedTuple):
    x: int
    y: int
    pays: Fraction


def monday(week):
    return MONDAY + timedelta(weeks=week)


def in_cents(amount):
    return Fraction(math.floor(100 * amount + Fraction(1, 2)), 100)


class Auditor:
    def __init__(self, width, height, gap, zones):
        self.width, self.height, self.gap, self.zones = width, height, gap, zones
        # All by label:
        self.rows, self.keys, self.factors = {}, {}, {}  # of all that was ever sold
        self.delivered = defaultdict(dict)  # and by week
        self.billed = defaultdict(Fraction)
        self.corrections = defaultdict(Fraction)  # of a price, where no week could take them
        self.cancelled = set()
        self.entries, self.ancestors = [], []

    def factor(self, row, x, y, *_):
        def at(px, py):
            under = [z[4] for z in self.zones if 0 <= px - z[0] < z[2] and 0 <= py - z[1] < z[3]]
            return Fraction(under[-1]) if under else 1

        pixels = product(range(x, x + row.width), range(y, y + row.height))
        return sum(at(*pixel) for pixel in pixels) / Fraction(row.width * row.height)

    def agreed(self, label):
        return in_cents(Fraction(self.rows[label].price) * self.factors[label])

    def paid(self, label):
        """What its weeks pay that have run or are planned."""
        return self.corrections[label] + sum(each.pays for each in self.delivered[label].values())

    def is_running(self, label, start):
        weeks = self.delivered[label]
        is_over = max(weeks, default=-1) < start and len(weeks) == self.rows[label].count
        return not (is_over or label in self.cancelled)

    def audit(self, rows, start, result_json, invoice_csv, may_move=False):
        """`rows` are those that are neither removed nor excluded; `start` is the first week."""
        result, rows = json.loads(result_json), {row.label: row for row in rows}
        shown, weeks = (
            self._appearances(result, rows, start),
            range(start, start + len(result["slots"])),
        )
        for label in self.rows.keys() - rows.keys():
            if self.is_running(label, start):
                self.cancelled.add(label)
                self._take_back(label, start)
        for label, row in rows.items():
            if label not in self.rows:
                if shown[label]:
                    self._check_new(row, shown[label], weeks)
            elif row == self.rows[label]:
                self._check_kept(row, shown[label], weeks, may_move)
            else:
                self._check_amended(row, shown[label], weeks, may_move, result)
            self.delivered[label] |= shown[label]
        self._check_bills(result, invoice_csv)
        return result

    def _take_back(self, label, start):
        return {
            week: self.delivered[label].pop(week)
            for week in [*self.delivered[label]]
            if week >= start
        }

    def _appearances(self, result, rows, start):
        shown = defaultdict(dict)
        for week, slot in enumerate(result["slots"], start):
            assert slot["from"] in (None, str(monday(week)))
            for ad in slot["placements"]:
                row = rows[ad["alt"]]
                assert (ad["width"], ad["height"]) == (row.width, row.height)
                assert 0 <= ad["x"] <= self.width - row.width
                assert 0 <= ad["y"] <= self.height - row.height
                assert row.first is None or row.first <= week <= row.last
                assert week not in shown[row.label]
                assert self.keys.setdefault(row.label, ad["booking"]) == ad["booking"]
                shown[row.label][week] = Shown(ad["x"], ad["y"], Fraction(ad["pays"]))
            for a, b in combinations(slot["placements"], 2):
                apart = (
                    one[corner] + one[side] + self.gap <= other[corner]
                    for one, other in ((a, b), (b, a))
                    for corner, side in (("x", "width"), ("y", "height"))
                )
                assert any(apart)
                assert not rows[a["alt"]].group or rows[a["alt"]].group != rows[b["alt"]].group
        assert len(set(self.keys.values())) == len(self.keys)
        return shown

    def _check_position(self, row, was, now, may_move):
        assert now[:2] == was[:2] or (may_move and self.factor(row, *now) >= self.factor(row, *was))

    def _check_kept(self, row, shown, weeks, may_move):
        delivered = self.delivered[row.label]
        owed = {week for week in delivered if week >= weeks.start}
        if row.is_continuous:
            owed |= {week for week in weeks if row.first <= week <= row.last}
        assert shown.keys() == owed
        for week in owed & delivered.keys():
            assert shown[week].pays == delivered[week].pays
            self._check_position(row, delivered[week], shown[week], may_move)

    def _check_new(self, row, shown, weeks):
        later = max(0, row.last - weeks[-1]) if row.is_continuous else 0
        assert len(shown) + later == row.count
        factors = [self.factor(row, *at) for _, at in sorted(shown.items())]
        self.rows[row.label] = row
        self.factors[row.label] = (sum(factors) + later * factors[-1]) / row.count
        share = Fraction(row.price) * sum(factors) / row.count
        assert abs(sum(each.pays for each in shown.values()) - share) <= Fraction(2, 100)

    def _check_amended(self, row, shown, weeks, may_move, result):
        """Its weeks keep their factor. Without zones, the rest of its price is spread evenly."""
        label, old = row.label, self.rows[row.label]
        last = self.delivered[label][max(self.delivered[label])]
        planned = self._take_back(label, weeks.start)
        later = range(weeks.stop, row.last + 1) if row.is_continuous else range(0)
        assert len(self.delivered[label]) + len(shown) + len(later) == row.count
        for week in planned.keys() & shown.keys():
            self._check_position(row, planned[week], shown[week], may_move)
        had = {*planned, *(range(old.first, old.last + 1) if old.is_continuous else ())}
        added = [at for week, at in shown.items() if week not in had]
        added += [shown[weeks[-1]] for week in later if week not in had]
        dropped = [
            planned.get(week, last) for week in had - {*shown, *later} if week >= weeks.start
        ]
        factors = old.count * self.factors[label] + sum(self.factor(row, *at) for at in added)
        # A dropped week takes away the factor of its position, or less if it was moved there.
        most = sum(self.factor(row, *at) for at in dropped)
        least = min(most, len(dropped) * self.factors[label])
        [factor] = (each["factor"] for each in result["sales"] if each["key"] == self.keys[label])
        slack = Fraction(1, 10**5)  # a first result without dates has its factors to six places
        assert factors - most - slack <= Fraction(*factor) * row.count <= factors - least + slack
        self.rows[label], self.factors[label] = row, Fraction(*factor)
        rest, open_weeks = self.agreed(label) - self.paid(label), len(shown) + len(later)
        if not (added or dropped) and row.price != old.price:  # a correction, of every week
            [sale] = (each for each in result["sales"] if each["key"] == self.keys[label])
            ahead = sum(each.pays for each in shown.values()) + Fraction(sale["unbilled"])
            ratio = Fraction(row.price) / Fraction(old.price)
            for week in planned:
                assert abs(shown[week].pays - planned[week].pays * ratio) <= (2 + 2 * ratio) / 100
            self.corrections[label] += rest - ahead
            return
        if rest < 0 or not open_weeks:
            self.corrections[label], rest = self.corrections[label] + rest, 0
        for each in () if self.zones else shown.values():
            assert abs(each.pays - rest / open_weeks) < Fraction(1, 100)

    def _check_bills(self, result, invoice_csv):
        """The ledger only grows, and each booking's entries add up to what its weeks pay."""
        assert result["entries"][: len(self.entries)] == self.entries
        assert result["ancestors"] == self.ancestors
        new, balances = result["entries"][len(self.entries) :], defaultdict(Fraction)
        self.entries, self.ancestors = result["entries"], [*self.ancestors, result["key"]]
        assert {entry["revision"] for entry in new} <= {len(self.ancestors)}
        for entry in self.entries:
            balances[entry["booking"]] += Fraction(entry["amount"])
        assert balances.keys() <= set(self.keys.values())
        sales, dues = {sale["key"]: sale for sale in result["sales"]}, defaultdict(Fraction)
        for label, row in self.rows.items():
            due, key = self.paid(label) - self.billed[label], self.keys[label]
            assert balances[key] == self.paid(label)
            if key in sales or (due and result["keeps"]):
                recorded = map(Fraction, (sales[key]["billed_before"], sales[key]["due"]))
                assert tuple(recorded) == (self.billed[label], due)
            self.billed[label] += due
            dues[row.name] += due
        assert Fraction(result["due"]) == sum(dues.values())
        if result["keeps"]:
            for line in csv.DictReader(io.StringIO(invoice_csv)):
                dues[line["name"]] -= Fraction(line["due"])
            assert not any(dues.values())

    def close(self):
        """Call it when every booking has had its time."""
        for label in self.rows.keys() - self.cancelled:
            assert len(self.delivered[label]) == self.rows[label].count
            assert self.billed[label] == self.agreed(label)
