"""The room that one slot of a solution has left."""

from dataclasses import replace

import numpy as np

from allocation.packing.geometry.boxes import BOX, box_records
from allocation.packing.geometry.maximal_rectangles import has_room, maximal_rectangles
from allocation.packing.problem.occupancy import unusable_boxes
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints


class FreeSpace:
    """Answers whether and where another ad can go in a slot, given the ads that are there."""

    def __init__(self, problem: Problem, slot: int, placed: Solution) -> None:
        self._problem, self._slot, self._placed = problem, slot, placed
        taken = np.empty(placed.size, BOX)
        taken["left"], taken["right"] = placed.x, placed.x + problem.widths[placed.ads]
        taken["top"], taken["bottom"] = placed.y, placed.y + problem.heights[placed.ads]
        obstacles = problem.obstacles + problem.own_obstacles(slot)
        covered = np.concatenate([box_records(obstacles), taken]) if obstacles else taken
        self._rectangles = maximal_rectangles(problem.width, problem.height, covered)

    @property
    def largest_area(self) -> int:
        """The area of the largest free rectangle."""
        free = self._rectangles
        widths, heights = free["right"] - free["left"], free["bottom"] - free["top"]
        return int((widths.astype(np.int64) * heights).max(initial=0))

    @property
    def is_empty(self) -> bool:
        """Whether the slot holds no ad."""
        return not self._placed.size

    def problem_of(self, ads: Ints) -> Problem:
        """Return the problem of packing these ads into this room.

        Holes in which none of them fits count as covered, if that makes for fewer obstacles.
        """
        alone = self._problem.in_slot(self._slot, ads)
        if self.is_empty:
            return alone
        size = alone.width, alone.height
        boxes = unusable_boxes(size, self._rectangles, alone.widths, alone.heights)
        if len(boxes) >= self._placed.size:
            boxes = tuple(self._problem.boxes(self._placed))
        return replace(alone, obstacles=alone.obstacles + boxes)

    def has_room_for(self, ads: Ints) -> Bools:
        return has_room(self._rectangles, self._problem.widths[ads], self._problem.heights[ads])

    def has_competitor_of(self, ads: Ints) -> Bools:
        found = self._problem.competes_with(self._placed.ads)[ads]
        if occupancy := self._problem.occupancy:
            found |= occupancy.has_competitor[self._slot, ads]
        return found

    def corner_ranges(self, ad: int) -> Ints:
        """For each free rectangle that holds the ad, return its least and greatest corner there."""
        size = self._problem.widths[ad], self._problem.heights[ad]
        ranges = np.array(self._rectangles.tolist(), np.int64).reshape(-1, 2, 2) - [(0, 0), size]
        return np.asarray(ranges[(ranges[:, 0] <= ranges[:, 1]).all(axis=1)])

    def first_position(self, ad: int) -> tuple[int, int]:
        """Return the leftmost corner, and of those the topmost, for an ad that has room."""
        x, y = min(self.corner_ranges(ad)[:, 0].tolist())
        return x, y

    def best_position(self, ad: int) -> tuple[int, int]:
        """Return the corner at which an ad that has room pays most.

        Among zones, the ad is brought as near as it can be to the corners of the dearest ones.
        """
        if not self._problem.zone_objective:
            return self.first_position(ad)
        billing, ranges = self._problem.zone_objective.billing, self.corner_ranges(ad)
        patches, size = billing.factors.dearest_patches, (billing.widths[ad], billing.heights[ad])
        aims = np.concatenate([patches[:, :2], patches[:, 2:] - size])
        x, y = aims[:, None].clip(ranges[:, 0], ranges[:, 1]).reshape(-1, 2).T
        best = billing.factor_sums_at(np.array([ad]), x, y).argmax()
        return int(x[best]), int(y[best])
