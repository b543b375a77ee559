"""The ads as arrays in the list's order, with their money in whole units."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from allocation.packing.geometry.maximal_rectangles import maximal_rectangles
from allocation.packing.model import Ad, Banner
from allocation.packing.money import billing_places, in_whole_units, to_decimal
from allocation.packing.problem.problem import Bools, Box, Ints, box_records
from allocation.packing.sorting import sort_order


class AdTable:
    """Money is counted in units of 1/`denominator`, and a bill is rounded to a `cent` of them.

    An ad's *gain* is what it pays less its `cost`, which the banner earned on its pixels. Both are
    taken times the banner's area, so that they are whole too.
    """

    def __init__(self, ads: Sequence[Ad], banner: Banner, sort: str, slots: int = 1) -> None:
        self.banner, self.slots = banner, slots
        self.ids = [ad.id for ad in ads]
        if len(set(self.ids)) < len(ads):
            raise ValueError(f"Two ads have the id {Counter(self.ids).most_common(1)[0][0]}.")
        self.widths = np.array([ad.width for ad in ads], np.int64)
        self.heights = np.array([ad.height for ad in ads], np.int64)
        self.required = np.array([ad.required for ad in ads], np.bool_)
        self._read_terms(ads, slots)
        self.areas = self.widths * self.heights * self.times
        self._count_money([ad.price for ad in ads])

        self.costs = self.areas.astype(self.prices.dtype) * self.base_price
        self.gains = self.prices * banner.area - self.costs
        self.fits = _fit_alone(banner, self.widths, self.heights)
        self.in_plan = self.times <= self.last - self.first + 1
        self.pays = self.required | (self.gains >= 0)
        rates = (self.prices / self.areas).astype(float)
        ranked = sort_order(sort, self.widths, self.heights, rates)
        ranked = ranked[(self.fits & self.in_plan)[ranked]]
        self.ranked = np.concatenate(
            [ranked[self.required[ranked]], ranked[~self.required[ranked]]]
        )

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

    def _count_money(self, prices: list[Decimal]) -> None:
        banner = self.banner
        self.denominator, units = in_whole_units([banner.price, *prices])
        self.cent = 1
        if banner.zones:
            cents = 10 ** billing_places(prices)
            finer = math.lcm(cents, self.denominator) // self.denominator
            self.denominator, units = finer * self.denominator, [finer * each for each in units]
            self.cent = self.denominator // cents
        largest_area = max(banner.area, int(self.areas.max(initial=0)))
        top = max([1, *(math.ceil(zone.factor) for zone in banner.zones)])
        self.base_price = units[0]
        most_units = top * sum(units) + len(prices) * self.base_price
        is_small = most_units < 2**53 and most_units * largest_area < 2**62
        self.prices = np.array(units[1:], np.int64 if is_small else object)

    def money(self, units: int | Fraction) -> Decimal:
        return to_decimal(Fraction(units, self.denominator), self.denominator)

    def earned(self, gain: int | Fraction, slots: int) -> Decimal:
        return self.money(slots * self.base_price + Fraction(gain, self.banner.area))

    def ids_of(self, ads: Ints) -> list[int]:
        return [self.ids[ad] for ad in ads.tolist()]


def inner_size(banner: Banner) -> tuple[int, int]:
    growth = banner.gap - 2 * banner.margin
    return banner.width + growth, banner.height + growth


def obstacles(banner: Banner) -> tuple[Box, ...]:
    # An ad's own gap may lie over a reserved area, so the obstacle starts one gap later.
    start, end = banner.gap - banner.margin, -banner.margin
    inner_width, inner_height = inner_size(banner)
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
    spaces = maximal_rectangles(*inner_size(banner), box_records(obstacles(banner)))
    for left, top, right, bottom in spaces.tolist():
        fits |= (widths + banner.gap <= right - left) & (heights + banner.gap <= bottom - top)
    return fits
