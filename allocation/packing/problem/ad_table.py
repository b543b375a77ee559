"""The caller's ads as arrays, in the caller's order."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal

import numpy as np

from allocation.money import total
from allocation.packing.geometry.boxes import Box, box_records
from allocation.packing.geometry.maximal_rectangles import maximal_rectangles
from allocation.packing.model import Ad, Banner
from allocation.packing.problem.billing import Billing
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Placement
from allocation.packing.runtime.arrays import Bools, Ints
from allocation.packing.sold import SoldAppearance
from allocation.packing.sorting import sort_order


class AdTable:
    """A column for each property of the ads, and a *row* for each ad, even one that cannot run.

    After those comes a row for each sold appearance: a required ad for that one slot, at a price of
    0. `sold` says where they lie, and `sold_income` what each slot's really pay.

    `ranked` holds the rows that can run: the required ones first, and each kind in sort order.
    """

    def __init__(
        self,
        ads: Sequence[Ad],
        banner: Banner,
        sort: str,
        slots: int = 1,
        sold: Sequence[SoldAppearance] = (),
    ) -> None:
        self.banner = banner
        self.ids = [ad.id for ad in ads]
        if len(set(self.ids)) < len(ads):
            raise ValueError(f"Two ads have the id {Counter(self.ids).most_common(1)[0][0]}.")
        every: list[Ad | SoldAppearance] = [*ads, *sold]
        self.ids += [each.id for each in sold]
        self.widths = np.array([ad.width for ad in every], np.int64)
        self.heights = np.array([ad.height for ad in every], np.int64)
        self.is_sold = np.arange(len(every)) >= len(ads)
        self.required = self.is_sold.copy()
        self.required[: len(ads)] = [ad.required for ad in ads]
        self.times, self.first, self.last, self.groups = _terms(ads, sold, slots)
        prices = [ad.price for ad in ads] + [Decimal(0)] * len(sold)
        self.billing = Billing.of(banner, prices, self.widths, self.heights, self.times)
        self.sold = Solution.of(
            [
                (row, each.slot - 1, each.x - banner.margin, each.y - banner.margin)
                for row, each in enumerate(sold, len(ads))
            ]
        )
        self.sold_income = _income_by_slot(sold)

        self.fits_banner = _fit_alone(banner, self.widths, self.heights)
        self.fits_plan = self.fits_within(slots)
        ranked = sort_order(sort, self.widths, self.heights, self.billing.rates)
        ranked = ranked[(self.fits_banner & self.fits_plan)[ranked]]
        is_required = self.required[ranked]
        self.ranked = np.concatenate([ranked[is_required], ranked[~is_required]])

    def fits_within(self, slots: int) -> Bools:
        """For each row, whether the first so many slots hold enough of its window."""
        return np.asarray(self.times <= np.minimum(self.last, slots - 1) - self.first + 1)

    def ids_of(self, rows: Ints) -> list[int]:
        return [self.ids[row] for row in rows.tolist()]

    def placements(self, slot: Solution) -> tuple[Placement, ...]:
        """Convert one slot's appearances, numbered by row, to the banner's own pixels."""
        rows, margin = slot.ads, self.banner.margin
        columns = slot.x + margin, slot.y + margin, self.widths[rows], self.heights[rows]
        fields = zip(self.ids_of(rows), *(column.tolist() for column in columns), strict=True)
        return tuple(map(Placement._make, fields))

    def solution(self, placements: Sequence[Placement]) -> Solution:
        """Convert a single banner's placements to appearances that are numbered by row."""
        rows, margin = {id: row for row, id in enumerate(self.ids)}, self.banner.margin
        return Solution.of([(rows[ad.id], 0, ad.x - margin, ad.y - margin) for ad in placements])


def _terms(ads: Sequence[Ad], sold: Sequence[SoldAppearance], slots: int) -> Ints:
    """Return the rows' times, first and last slots (from 0), and group numbers (0 for none)."""
    numbers: dict[Hashable, int] = {None: 0}
    terms = np.array([[1], [0], [slots - 1], [0]]).repeat(len(ads) + len(sold), axis=1)
    for row, ad in enumerate(ads):
        if ad.group or ad.last or ad.times > 1 or ad.first > 1:
            last, group = min(ad.last or slots, slots), numbers.setdefault(ad.group, len(numbers))
            terms[:, row] = ad.times, ad.first - 1, last - 1, group
    terms[1:3, len(ads) :] = [each.slot - 1 for each in sold]
    # Two sold ads may since have become competitors. The first of them stands for their group.
    taken = set()
    for row, each in enumerate(sold, len(ads)):
        if each.group and (each.slot, each.group) not in taken:
            taken.add((each.slot, each.group))
            terms[3, row] = numbers.setdefault(each.group, len(numbers))
    return terms


def _income_by_slot(sold: Sequence[SoldAppearance]) -> dict[int, Decimal]:
    amounts = defaultdict(list)
    for each in sold:
        amounts[each.slot - 1].append(each.pays)
    return {slot: total(each) for slot, each in amounts.items()}


def inner_size(banner: Banner) -> tuple[int, int]:
    """Return the size of the problem's banner: without the margin, and grown by the gap."""
    growth = banner.gap - 2 * banner.margin
    return banner.width + growth, banner.height + growth


def obstacles(banner: Banner) -> tuple[Box, ...]:
    """Return the reserved areas as the problem's obstacles."""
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
