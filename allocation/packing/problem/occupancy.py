"""What the sold ads take of each slot, as the algorithms need to know it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import Box, box_records
from allocation.packing.geometry.maximal_rectangles import (
    disjoint_rectangles,
    has_room,
    holds_any,
    maximal_rectangles,
)
from allocation.packing.problem.ad_table import AdTable, inner_size, obstacles
from allocation.packing.result import Obstruction
from allocation.packing.runtime.arrays import Bools, Ints, Records


class Occupancy(NamedTuple):
    """Each slot's own obstacles and barred ads. Sold ads are no ads of the problem.

    Holes in which no ad fits count as covered. That tightens the bounds, and turns a nearly full
    slot into a few large obstacles.
    """

    obstacles: Sequence[tuple[Box, ...]]
    free_areas: Ints
    loads: Ints  # the area of the sold ads
    # By slot and ad:
    has_competitor: Bools
    is_closed: Bools  # for a competitor, for lack of room, or as it is outside the ad's window

    @classmethod
    def of(cls, table: AdTable, rows: Ints, slots: int) -> "Occupancy":
        """Work out what the table's sold ads leave for the ads of these rows."""
        size, gap, reserved = inner_size(table.banner), table.banner.gap, obstacles(table.banner)
        widths, heights = table.widths + gap, table.heights + gap
        numbers = np.arange(slots)[:, None]
        is_closed = (numbers < table.first[rows]) | (table.last[rows] < numbers)
        has_competitor, own_obstacles = np.zeros_like(is_closed), []
        free_areas, loads = np.full(slots, size[0] * size[1]), np.zeros(slots, np.int64)
        for slot, (sold, _, x, y) in enumerate(table.sold.by_slot(slots)):
            if not len(sold):
                own_obstacles.append(tuple[Box, ...]())
                continue
            loads[slot] = (widths[sold] * heights[sold]).sum()
            taken = table.groups[sold]
            has_competitor[slot] = np.isin(table.groups[rows], taken[taken > 0])
            edges = np.column_stack((x, y, x + widths[sold], y + heights[sold])).tolist()
            boxes = tuple(map(Box._make, edges))
            free = maximal_rectangles(*size, box_records(reserved + boxes))
            is_closed[slot] |= has_competitor[slot] | ~has_room(free, widths[rows], heights[rows])
            welcome = rows[~is_closed[slot]]
            unusable = unusable_boxes(size, free, widths[welcome], heights[welcome])
            own_obstacles.append(min(unusable, boxes, key=len))
            free_areas[slot] -= sum(box.area for box in unusable)
        return cls(own_obstacles, free_areas, loads, has_competitor, is_closed)

    def subset(self, ads: Ints | Bools) -> "Occupancy":
        has_competitor, is_closed = self.has_competitor[:, ads], self.is_closed[:, ads]
        return self._replace(has_competitor=has_competitor, is_closed=is_closed)

    def within(self, slots: int) -> "Occupancy":
        """Return that of the first so many slots."""
        by_ad = self.has_competitor[:slots], self.is_closed[:slots]
        return Occupancy(
            self.obstacles[:slots], self.free_areas[:slots], self.loads[:slots], *by_ad
        )


def unusable_boxes(
    size: tuple[int, int], free: Records, widths: Ints, heights: Ints
) -> tuple[Box, ...]:
    """Return disjoint boxes that cover all but the free rectangles that hold one of the sizes."""
    useful = free[holds_any(free, widths, heights)]
    return disjoint_rectangles(*size, tuple(map(Box._make, useful.tolist())))


def obstructions_of(
    is_wanted: Bools, is_full: Bools, has_competitor: Bools
) -> dict[int, Obstruction]:
    """Turn three tables by slot and ad into the obstruction of each ad that wants any slot."""
    barred = (is_wanted & has_competitor).T
    full = (is_wanted & is_full).T & ~barred
    return {
        ad: Obstruction(_numbers(full[ad]), _numbers(barred[ad]))
        for ad in np.flatnonzero(is_wanted.any(axis=0)).tolist()
    }


def _numbers(is_meant: Bools) -> tuple[int, ...]:
    """Return the marked slots, counted from 1."""
    return tuple((np.flatnonzero(is_meant) + 1).tolist())
