"""From ads and a banner to a plain `Problem`, and from its packing back to a layout."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np

from allocation.packing.bounds import upper_bound
from allocation.packing.free_space import maximal_rectangles
from allocation.packing.layout import Layout, Placement, Reason, Unplaced
from allocation.packing.model import Ad, Banner
from allocation.packing.money import to_decimal
from allocation.packing.problem import Bools, Box, Ints, Packing, Problem, box_records
from allocation.packing.sorting import sort_order

_MAX_TOTAL_VALUE = 2**44  # leaves room in 64 bits for 500,000 required ads worth this much each


class Reduction:
    """Money is counted in whole units of 1/`denominator`.

    An ad's *gain* is its price less what the banner earned on its pixels, times the banner's
    area so that it is whole too. Its *value* in the problem is its gain in steps of `step`:
    exact where 64 bits allow, else rounded up so that bounds stay valid. A step is worth
    `per_step`, and an ad that pays nothing 1: such ads then take any room that nobody pays for.
    """

    def __init__(self, ads: Sequence[Ad], banner: Banner, sort: str) -> None:
        self.banner = banner
        self.ids = [ad.id for ad in ads]
        if len(set(self.ids)) < len(ads):
            raise ValueError(f"Two ads have the id {Counter(self.ids).most_common(1)[0][0]}.")
        self.widths = np.array([ad.width for ad in ads], np.int64)
        self.heights = np.array([ad.height for ad in ads], np.int64)
        self.required = np.array([ad.required for ad in ads], np.bool_)
        self._count_money([ad.price for ad in ads])

        areas = self.widths * self.heights
        self.gains = self.prices * banner.area - areas.astype(self.prices.dtype) * self.base_price
        self.fits = _fit_alone(banner, self.widths, self.heights)
        self.pays = self.required | (self.gains >= 0)

        order = sort_order(sort, self.widths, self.heights, (self.prices / areas).astype(float))
        order = order[(self.fits & self.pays)[order]]
        self.order = np.concatenate([order[self.required[order]], order[~self.required[order]]])
        self.problem = self._problem()

    def _count_money(self, prices: list[Decimal]) -> None:
        ratios = [price.as_integer_ratio() for price in [self.banner.price, *prices]]
        self.denominator = math.lcm(*{denominator for _, denominator in ratios})
        units = [numerator * (self.denominator // denominator) for numerator, denominator in ratios]
        largest_area = max(self.banner.area, int((self.widths * self.heights).max(initial=0)))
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
        )

    def revenue(self, value: int) -> Decimal | None:
        """What a packing of this value earns, or None if it lacks a required ad."""
        if value < self.problem.required_value:
            return None
        optional_gain = (value - self.problem.required_value) // self.per_step * self.step
        return self._earned(int(self.gains[self.required].sum()) + optional_gain)

    def _earned(self, gain: int) -> Decimal:
        units = self.base_price + Fraction(gain, self.banner.area)
        return to_decimal(units / self.denominator, self.denominator)

    def missing_required(self, packing: Packing) -> tuple[int, ...]:
        missing = self.required.copy()
        missing[self.order[packing.placed]] = False
        return tuple(self._ids(np.flatnonzero(missing)))

    def layout(self, algorithm: str, packing: Packing) -> Layout:
        placed = self.order[packing.placed]
        columns = (
            packing.x[packing.placed] + self.banner.margin,
            packing.y[packing.placed] + self.banner.margin,
            self.widths[placed],
            self.heights[placed],
        )
        rows = zip(self._ids(placed), *(column.tolist() for column in columns), strict=True)
        allocated = Fraction(int(self.prices[placed].sum()), self.denominator)
        revenue = self._earned(int(self.gains[placed].sum()))
        return Layout(
            banner=self.banner,
            algorithm=algorithm,
            placements=tuple(map(Placement._make, rows)),
            unplaced=self._unplaced(placed),
            allocated_value=to_decimal(allocated, self.denominator),
            revenue=revenue,
            _find_bound=partial(self._bound, packing, revenue),
        )

    def _bound(self, packing: Packing, revenue: Decimal) -> Decimal:
        bound = upper_bound(self.problem) if packing.bound is None else packing.bound
        if bound <= packing.value(self.problem):
            return revenue
        return self.revenue(bound) or revenue

    def _unplaced(self, placed: Ints) -> tuple[Unplaced, ...]:
        left_out = np.ones(len(self.ids), np.bool_)
        left_out[placed] = False
        reasons: dict[Reason, Bools] = {
            "outbid": self.fits & self.pays,
            "below_banner_price": self.fits & ~self.pays,
            "too_large": ~self.fits,
        }
        return tuple(
            Unplaced(id, reason)
            for reason, applies in reasons.items()
            for id in self._ids(np.flatnonzero(left_out & applies))
        )

    def _ids(self, ads: Ints) -> list[int]:
        return [self.ids[ad] for ad in ads.tolist()]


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
