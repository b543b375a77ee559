"""A packing that leaves room to spare is pushed into a corner. This sets it out in the middle."""

from collections.abc import Sequence

import numpy as np

from allocation.packing.geometry import rows
from allocation.packing.model import Banner, Rect
from allocation.packing.problem.billing import Billing
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints

_FULL = 0.85  # rows never cover more of a banner than this
_SPACINGS = (0.3, 0.2, 0.1, 0.05, 0)  # as shares of a typical ad's size, the most pleasing first


def centred(problem: Problem, billing: Billing, placed: Solution) -> Solution:
    """Set one slot's ads in evenly spaced rows if they fit so, or else shift them to the middle."""
    if not placed.size:
        return placed
    banner = billing.banner
    dearest_first = np.argsort(-billing.prices[placed.ads], kind="stable")
    ads = placed.ads[dearest_first]
    sizes = np.column_stack([billing.widths[ads], billing.heights[ads]])
    if corners := corners_in_rows(banner, sizes):
        x, y = np.array(corners).T - banner.margin
        return placed.moved(dearest_first, x, y)
    return placed if banner.reserved else _shifted(problem, placed)


def corners_in_rows(
    banner: Banner, sizes: Sequence[tuple[int, int]] | Ints, least_gap: int = 0
) -> list[tuple[int, int]]:
    """Return the corner of each size in centred rows, or nothing if they do not fit so.

    The rows keep the sizes' order, unless they fit only with the tallest first.
    """
    widths, heights = np.array(sizes, np.int64).T
    if (widths * heights).sum() > _FULL * banner.area:
        return []
    typical, areas = np.median(np.sqrt(widths * heights)), rows.free_areas(banner, banner.margin)
    for order in (np.arange(len(widths)), np.argsort(-heights, kind="stable")):
        for share in _SPACINGS:
            spacing = max(banner.gap, least_gap, int(share * typical))
            for area in areas:
                room = area if share else _grown(area, spacing)  # the edge needs no gap
                if corners := _corners(widths[order], heights[order], spacing, room):
                    return [corners[place] for place in np.argsort(order).tolist()]
    return []


def _corners(widths: Ints, heights: Ints, spacing: int, room: Rect) -> list[tuple[int, int]]:
    """Return each ad's corner in centred rows, or nothing if those do not fit the room."""
    stacked = rows.stack(widths, heights, [rows.Block(0, len(widths), spacing, spacing)], room)
    if not stacked or rows.bottom(stacked) > room.y + room.height:
        return []
    cells = rows.cells(widths, rows.centred(stacked, room))
    sizes = zip(cells, widths.tolist(), heights.tolist(), strict=True)
    return [rows.middle(cell, width, height)[:2] for cell, width, height in sizes]


def _grown(area: Rect, by: int) -> Rect:
    return Rect(area.x - by // 2, area.y - by // 2, area.width + by, area.height + by)


def _shifted(problem: Problem, placed: Solution) -> Solution:
    right, bottom = placed.x + problem.widths[placed.ads], placed.y + problem.heights[placed.ads]
    across = (problem.width - right.max() - placed.x.min()) // 2
    down = (problem.height - bottom.max() - placed.y.min()) // 2
    return placed._replace(x=placed.x + across, y=placed.y + down)
