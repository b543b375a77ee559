"""A packing that leaves room to spare is pushed into a corner. This sets it out in the middle."""

from collections.abc import Mapping, Sequence

import numpy as np

from allocation.packing.geometry import rows
from allocation.packing.model import Banner, Rect
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Placement

_FULL = 0.85  # rows never cover more of a banner than this
_SPACINGS = (0.3, 0.2, 0.1, 0.05, 0)  # as shares of a typical ad's size, the most pleasing first


def tidied(reduction: Reduction, slot: Solution) -> Solution:
    """The same ads in the same order, in places that keep every rule of the banner."""
    if not len(slot.ads):
        return slot
    table, rows_of_ads = reduction.table, reduction.order[slot.ads]
    banner = table.banner
    if (table.widths * table.heights)[rows_of_ads].sum() <= _FULL * banner.area:
        placements = reduction.placements(slot)
        prices = dict(
            zip(table.ids_of(rows_of_ads), table.prices[rows_of_ads].tolist(), strict=True)
        )
        if spaces := _in_rows(placements, banner, prices):
            x, y = np.array([spaces[ad.id][:2] for ad in placements], np.int64).T - banner.margin
            return slot._replace(x=x, y=y)
    return slot if banner.reserved else _centred(reduction.problem, slot)


def _in_rows(
    placements: Sequence[Placement], banner: Banner, prices: Mapping[int, int]
) -> dict[int, Rect] | None:
    dearest_first = sorted(placements, key=lambda ad: -prices[ad.id])
    tallest_first = sorted(dearest_first, key=lambda ad: -ad.height)
    typical = np.median([np.sqrt(ad.width * ad.height) for ad in placements])
    areas = rows.free_areas(banner, banner.margin)
    for order in (dearest_first, tallest_first):
        widths, heights = np.array([(ad.width, ad.height) for ad in order]).T
        for share in _SPACINGS:
            spacing = max(banner.gap, int(share * typical))
            for area in areas:
                room = area if share else _grown(area, spacing)  # the edge needs no gap
                block = rows.Block(0, len(order), spacing, spacing)
                stacked = rows.stack(widths, heights, [block], room)
                if stacked and rows.bottom(stacked) <= room.y + room.height:
                    cells = rows.cells(widths, rows.centred(stacked, room))
                    return {
                        ad.id: rows.middle(cell, ad.width, ad.height)
                        for ad, cell in zip(order, cells, strict=True)
                    }
    return None


def _grown(area: Rect, by: int) -> Rect:
    return Rect(area.x - by // 2, area.y - by // 2, area.width + by, area.height + by)


def _centred(problem: Problem, slot: Solution) -> Solution:
    right = (slot.x + problem.widths[slot.ads]).max() + slot.x.min()
    bottom = (slot.y + problem.heights[slot.ads]).max() + slot.y.min()
    across, down = (problem.width - right) // 2, (problem.height - bottom) // 2
    return slot._replace(x=slot.x + across, y=slot.y + down)
