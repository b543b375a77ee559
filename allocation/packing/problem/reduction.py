"""From table to a plain `Campaign`, in which no gap, margin or money is left."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from allocation.packing.bounds.knapsack import upper_bound
from allocation.packing.bounds.lagrangian import relax
from allocation.packing.problem.ad_table import AdTable, inner_size, obstacles
from allocation.packing.problem.problem import Bools, Ints, Problem
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.result import Bill, Placement

_MAX_TOTAL_VALUE = 2**44  # leaves room in 64 bits for 500,000 required ads worth this much each


class Reduction:
    """`order` says which bid each ad of the problem is. This one is blind to zones.

    An ad's *value* in the problem is its gain in steps of `step`: exact where 64 bits allow, else
    rounded up so that bounds stay valid. A step is worth `per_step`, and an ad that pays nothing
    1: such ads then take any room that nobody pays for.
    """

    def __init__(self, table: AdTable) -> None:
        self.table = table
        self.order = self._chosen()
        self.required_count = int(table.required[self.order].sum())
        self.is_gift = (table.prices == 0)[self.order] & ~table.required[self.order]
        self.per_step = 1 + int(self.is_gift.sum())
        self.problem = self._problem()
        terms = (column[self.order] for column in (table.times, table.first, table.last))
        self.campaign = Campaign(self.problem, table.slots, *terms)

    def _chosen(self) -> Ints:
        ranked = self.table.ranked
        return np.asarray(ranked[self.table.pays[ranked]])

    def _problem(self) -> Problem:
        gains = self.table.gains[self.order]
        self._fixed_gain = int(gains[: self.required_count].sum())
        gains[: self.required_count] = 0
        self._choose_step(math.gcd(*gains.tolist()), int(gains.sum()))
        values = self._values(gains) + self.is_gift
        values[: self.required_count] = values.sum() + 1
        return self._problem_with(values)

    def _choose_step(self, divisor: int, most_gain: int) -> None:
        self.step = divisor or 1
        self.is_exact = most_gain // self.step * self.per_step <= _MAX_TOTAL_VALUE
        if not self.is_exact:
            self.step = most_gain * self.per_step // _MAX_TOTAL_VALUE + 1

    def _values(self, gains: Ints) -> Ints:
        return np.asarray((-(-gains // self.step)).astype(np.int64) * self.per_step)

    def _problem_with(self, values: Ints) -> Problem:
        table, banner = self.table, self.table.banner
        return Problem(
            *inner_size(banner),
            widths=table.widths[self.order] + banner.gap,
            heights=table.heights[self.order] + banner.gap,
            values=values,
            required_count=self.required_count,
            obstacles=obstacles(banner),
            groups=table.groups[self.order],
        )

    def revenue(self, value: int, slots: int) -> Decimal | None:
        """What a plan of this value earns, or None if it lacks a required ad."""
        if value < self.problem.required_value:
            return None
        gain = (value - self.problem.required_value) // self.per_step * self.step
        return self.table.earned(self._fixed_gain + gain, slots)

    def bound(self, found: Solution, slots: int) -> int:
        """On the value of any plan in so many slots."""
        campaign = self.campaign.within(slots)
        if found.bound is not None:
            return found.bound
        if found.booked(campaign).all():
            return found.value(campaign)
        return plain_bound(campaign)

    def is_reached(self, bound: int, found: Solution) -> bool:
        """Rounded values cannot tell apart two layouts that earn nearly the same."""
        is_certain = self.is_exact or bool(found.booked(self.campaign).all())
        return is_certain and bound <= found.value(self.campaign)

    def can_pay(self) -> Bools:
        """By bid: whether it is required, or earns as much as its pixels do at its best place."""
        return np.asarray(self.table.pays)

    def amounts(self, found: Solution) -> Ints:
        """What each ad of the problem pays, if it is booked."""
        return np.asarray(self.table.prices[self.order])

    def bills(self, found: Solution) -> Mapping[int, Bill]:
        return {}

    def missing_required(self, slots: Sequence[Solution]) -> tuple[int, ...]:
        missing = self.table.required.copy()
        for slot in slots:
            missing[self.order[slot.ads]] = False
        return tuple(self.table.ids_of(np.flatnonzero(missing)))

    def placements(self, slot: Solution) -> tuple[Placement, ...]:
        table, ads, margin = self.table, self.order[slot.ads], self.table.banner.margin
        columns = slot.x + margin, slot.y + margin, table.widths[ads], table.heights[ads]
        rows = zip(table.ids_of(ads), *(column.tolist() for column in columns), strict=True)
        return tuple(map(Placement._make, rows))

    def showings(self, placements: Sequence[Placement]) -> Solution:
        """The reverse of `placements`, for the first slot."""
        numbers = {id: ad for ad, id in enumerate(self.table.ids_of(self.order))}
        margin = self.table.banner.margin
        rows = [(numbers[ad.id], 0, ad.x - margin, ad.y - margin) for ad in placements]
        return Solution(*np.array(rows, np.int64).reshape(-1, 4).T)


def plain_bound(campaign: Campaign) -> int:
    return upper_bound(campaign.problem) if campaign.slots == 1 else relax(campaign).bound
