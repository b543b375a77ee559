"""From ads and a banner to a plain `Campaign`, and from its showings back to a plan."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from allocation.packing.campaign import Campaign, Showings
from allocation.packing.free_space import maximal_rectangles
from allocation.packing.layout import Layout, Obstruction, Placement, Plan, Reason, Unplaced
from allocation.packing.model import Ad, Banner
from allocation.packing.money import to_decimal, total
from allocation.packing.problem import Bools, Box, Ints, Problem, box_records
from allocation.packing.sorting import sort_order

_MAX_TOTAL_VALUE = 2**44  # leaves room in 64 bits for 500,000 required ads worth this much each


class Reduction:
    """Money is counted in whole units of 1/`denominator`.

    An ad's *gain* is its price less what the banner earned on its pixels, times the banner's
    area so that it is whole too. Its *value* in the problem is its gain in steps of `step`:
    exact where 64 bits allow, else rounded up so that bounds stay valid. A step is worth
    `per_step`, and an ad that pays nothing 1: such ads then take any room that nobody pays for.
    """

    def __init__(self, ads: Sequence[Ad], banner: Banner, sort: str, slots: int = 1) -> None:
        self.banner = banner
        self.ids = [ad.id for ad in ads]
        if len(set(self.ids)) < len(ads):
            raise ValueError(f"Two ads have the id {Counter(self.ids).most_common(1)[0][0]}.")
        self.widths = np.array([ad.width for ad in ads], np.int64)
        self.heights = np.array([ad.height for ad in ads], np.int64)
        self.required = np.array([ad.required for ad in ads], np.bool_)
        self._read_terms(ads, slots)
        areas = self.widths * self.heights * self.times
        self._count_money([ad.price for ad in ads], areas)

        self.gains = self.prices * banner.area - areas.astype(self.prices.dtype) * self.base_price
        self.fits = _fit_alone(banner, self.widths, self.heights)
        self.in_plan = self.times <= self.last - self.first + 1
        self.pays = self.required | (self.gains >= 0)

        order = sort_order(sort, self.widths, self.heights, (self.prices / areas).astype(float))
        order = order[(self.fits & self.in_plan & self.pays)[order]]
        self.order = np.concatenate([order[self.required[order]], order[~self.required[order]]])
        self.problem = self._problem()
        terms = (column[self.order] for column in (self.times, self.first, self.last))
        self.campaign = Campaign(self.problem, slots, *terms)

    def _read_terms(self, ads: Sequence[Ad], slots: int) -> None:
        numbers: dict[Hashable, int] = {None: 0}
        terms = np.array([[1], [0], [slots - 1], [0]]).repeat(len(ads), axis=1)
        for index, ad in enumerate(ads):
            if ad.group or ad.last or ad.times > 1 or ad.first > 1:
                last, group = (
                    min(ad.last or slots, slots),
                    numbers.setdefault(ad.group, len(numbers)),
                )
                terms[:, index] = ad.times, ad.first - 1, last - 1, group
        self.times, self.first, self.last, self.groups = terms

    def _count_money(self, prices: list[Decimal], areas: Ints) -> None:
        ratios = [price.as_integer_ratio() for price in [self.banner.price, *prices]]
        self.denominator = math.lcm(*{denominator for _, denominator in ratios})
        units = [numerator * (self.denominator // denominator) for numerator, denominator in ratios]
        largest_area = max(self.banner.area, int(areas.max(initial=0)))
        self.base_price = units[0]
        self.prices = np.array(units[1:], np.int64 if sum(units) * largest_area < 2**53 else object)

    def _problem(self) -> Problem:
        required_count = int(self.required[self.order].sum())
        gains = self.gains[self.order[required_count:]]
        self.step = math.gcd(*gains.tolist()) or 1
        is_gift = self.prices[self.order[required_count:]] == 0
        self.per_step = 1 + int(is_gift.sum())
        if int(gains.sum()) // self.step * self.per_step > _MAX_TOTAL_VALUE:
            self.step = int(gains.sum()) * self.per_step // _MAX_TOTAL_VALUE + 1
        values = (-(-gains // self.step)).astype(np.int64) * self.per_step + is_gift
        return Problem(
            *_inner_size(self.banner),
            widths=self.widths[self.order] + self.banner.gap,
            heights=self.heights[self.order] + self.banner.gap,
            values=np.concatenate([np.full(required_count, values.sum() + 1), values]),
            required_count=required_count,
            obstacles=_obstacles(self.banner),
            groups=self.groups[self.order],
        )

    def revenue(self, value: int, slots: int) -> Decimal | None:
        """What a plan of this value earns, or None if it lacks a required ad."""
        if value < self.problem.required_value:
            return None
        optional_gain = (value - self.problem.required_value) // self.per_step * self.step
        return self._earned(int(self.gains[self.required].sum()) + optional_gain, slots)

    def _earned(self, gain: int | Fraction, slots: int) -> Decimal:
        return self._money(slots * self.base_price + Fraction(gain, self.banner.area))

    def _money(self, units: int | Fraction) -> Decimal:
        return to_decimal(Fraction(units, self.denominator), self.denominator)

    def missing_required(self, slots: Sequence[Showings]) -> tuple[int, ...]:
        missing = self.required.copy()
        for slot in slots:
            missing[self.order[slot.ads]] = False
        return tuple(self._ids(np.flatnonzero(missing)))

    def placements(self, slot: Showings) -> tuple[Placement, ...]:
        ads, margin = self.order[slot.ads], self.banner.margin
        columns = slot.x + margin, slot.y + margin, self.widths[ads], self.heights[ads]
        rows = zip(self._ids(ads), *(column.tolist() for column in columns), strict=True)
        return tuple(map(Placement._make, rows))

    def plan(
        self,
        algorithm: str,
        slots: Sequence[Showings],
        obstructions: dict[int, Obstruction],
        find_bound: Callable[[], int],
    ) -> Plan:
        """`obstructions` is by an ad's place in the problem."""
        chosen = np.zeros(len(self.problem), np.bool_)
        for slot in slots:
            chosen[slot.ads] = True
        booked = self.order[chosen]
        revenue = self._earned(int(self.gains[booked].sum()), len(slots))
        allocated = self._money(int(self.prices[booked].sum()))
        unplaced = self._unplaced(booked, obstructions if len(slots) > 1 else None)

        bound = _Bound(
            self, find_bound, int(self.problem.values[chosen].sum()), revenue, len(slots)
        )

        def layout(slot: Showings) -> Layout:
            ads = self.order[slot.ads]
            worth, earned = allocated, revenue
            if len(slots) > 1:
                worth = self._money(self._shares(self.prices, ads))
                earned = self._earned(self._shares(self.gains, ads), 1)
            figures = unplaced, worth, earned, partial(bound.around, earned)
            return Layout(self.banner, algorithm, self.placements(slot), *figures)

        by_id = {self.ids[self.order[ad]]: each for ad, each in obstructions.items()}
        return Plan(
            tuple(map(layout, slots)),
            unplaced,
            allocated,
            revenue,
            by_id,
            partial(bound.around, revenue),
        )

    def _shares(self, amounts: Ints, ads: Ints) -> Fraction:
        """What one appearance of each of these ads comes to."""
        amounts, times = amounts[ads], self.times[ads]
        parts = (Fraction(int(amounts[times == n].sum()), n) for n in set(times.tolist()))
        return sum(parts, Fraction(0))

    def _unplaced(
        self, booked: Ints, obstructions: dict[int, Obstruction] | None
    ) -> tuple[Unplaced, ...]:
        left_out = np.ones(len(self.ids), np.bool_)
        left_out[booked] = False
        barred = np.zeros(len(self.ids), np.int64)  # slots in which a competitor runs
        if obstructions is None and self.groups.any():
            barred[self.groups > 0] = np.isin(self.groups[self.groups > 0], self.groups[booked])
        for ad, obstruction in (obstructions or {}).items():
            barred[self.order[ad]] = len(obstruction.with_competitor)
        is_barred = self.times > self.last - self.first + 1 - barred
        possible = self.fits & self.in_plan
        reasons: dict[Reason, Bools] = {
            "outbid": possible & self.pays & ~is_barred,
            "competitor": possible & self.pays & is_barred,
            "below_banner_price": possible & ~self.pays,
            "outside_plan": self.fits & ~self.in_plan,
            "too_large": ~self.fits,
        }
        return tuple(
            Unplaced(self.ids[ad], reason)
            for reason, applies in reasons.items()
            for ad in (left_out & applies).nonzero()[0].tolist()
        )

    def _ids(self, ads: Ints) -> list[int]:
        return [self.ids[ad] for ad in ads.tolist()]


@dataclass(frozen=True)
class _Bound:
    """Found on first use. Not a closure, so that plans can be pickled."""

    reduction: Reduction
    find: Callable[[], int]
    value: int
    revenue: Decimal
    slots: int

    @cached_property
    def _whole(self) -> Decimal:
        if (bound := self.find()) <= self.value:
            return self.revenue
        return self.reduction.revenue(bound, self.slots) or self.revenue

    def around(self, part: Decimal) -> Decimal:
        """The bound on a part of the revenue, if the rest stays as it is."""
        if part == self.revenue:
            return self._whole
        return total([self._whole, part, self.revenue.copy_negate()])


def _inner_size(banner: Banner) -> tuple[int, int]:
    growth = banner.gap - 2 * banner.margin
    return banner.width + growth, banner.height + growth


def _obstacles(banner: Banner) -> tuple[Box, ...]:
    # An ad's own gap may lie over a reserved area, so the obstacle starts one gap later.
    start, end = banner.gap - banner.margin, -banner.margin
    inner_width, inner_height = _inner_size(banner)
    boxes = (
        Box(x + start, y + start, x + width + end, y + height + end)
        for x, y, width, height in banner.reserved
    )
    return tuple(
        box
        for box in boxes
        if box.right > 0 and box.bottom > 0 and box.left < inner_width and box.top < inner_height
    )


def _fit_alone(banner: Banner, widths: Ints, heights: Ints) -> Bools:
    fits = np.zeros(len(widths), np.bool_)
    spaces = maximal_rectangles(*_inner_size(banner), box_records(_obstacles(banner)))
    for left, top, right, bottom in spaces.tolist():
        fits |= (widths + banner.gap <= right - left) & (heights + banner.gap <= bottom - top)
    return fits
