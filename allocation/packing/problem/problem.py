"""The plain problem that every algorithm solves: two-dimensional knapsacks, one for each slot."""

from dataclasses import dataclass, replace

import numpy as np

from allocation.packing.geometry.boxes import Box
from allocation.packing.geometry.maximal_rectangles import disjoint_rectangles
from allocation.packing.problem.objective import Objective
from allocation.packing.problem.occupancy import Occupancy
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Problem:
    """Rectangles with values, to be packed without overlap.

    Gap, margin and money are left only in the `objective`. Each ad fits a banner by itself. The
    required ones come first, and the rest in sort order. An ad appears in `times` of the slots from
    `first` to `last`, or in none. Slots count from 0 here, and from 1 for the caller.

    An ad conflicts with an obstacle when `ad.left < right`, `ad.right > left`, and likewise
    vertically. That also holds for a reserved area thinner than the gap, whose obstacle has
    `right <= left`.
    """

    width: int
    height: int
    obstacles: tuple[Box, ...]
    slots: int
    required_count: int
    # By ad:
    widths: Ints
    heights: Ints
    values: Ints  # of its whole booking; among zones, at its best position; big-M if required
    groups: Ints  # ads with the same number above 0 are competitors, and never share a slot
    times: Ints
    first: Ints
    last: Ints
    # Without it, as in a subproblem, a solution is worth the sum of its ads' values.
    objective: Objective | None = None
    occupancy: Occupancy | None = None  # None if nothing is sold

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def areas(self) -> Ints:
        return self.widths * self.heights

    @property
    def required_value(self) -> int:
        """What the required ads are worth. Any one of them is worth more than all optional ads."""
        return int(self.values[: self.required_count].sum())

    @property
    def zone_objective(self) -> Objective | None:
        """The objective, if it depends on where ads lie."""
        return self.objective if self.objective and self.objective.billing.zones else None

    @property
    def trivial_bound(self) -> int:
        """The value of placing every ad, each at its best position."""
        return int(self.values.sum()) + (
            self.zone_objective.required_gains if self.zone_objective else 0
        )

    # The banner

    def free_rectangles(self) -> tuple[Box, ...]:
        """Return disjoint rectangles that cover all that an ad can lie on."""
        with_area = tuple(box for box in self.obstacles if box.area)
        return disjoint_rectangles(self.width, self.height, with_area)

    @property
    def free_area(self) -> int:
        return sum(box.area for box in self.free_rectangles())

    @property
    def free_areas(self) -> Ints:
        """The area that ads can use in each slot."""
        if self.occupancy:
            return np.minimum(self.free_area, self.occupancy.free_areas)
        return np.full(self.slots, self.free_area)

    def own_obstacles(self, slot: int) -> tuple[Box, ...]:
        """Return the obstacles that only this slot has."""
        return self.occupancy.obstacles[slot] if self.occupancy else ()

    def may_run_in(self, slot: int) -> Bools:
        """For each ad, whether the slot lies in its window, and sold ads leave it a place there."""
        if self.occupancy:
            return np.asarray(~self.occupancy.is_closed[slot])
        return (self.first <= slot) & (slot <= self.last)

    def closed_slots(self, ads: Ints | slice = slice(None)) -> Bools:
        """By slot and ad, whether the ad may not run there. It is empty if nothing is sold."""
        if self.occupancy:
            return np.ascontiguousarray(self.occupancy.is_closed[:, ads])
        return np.zeros((0, 0), np.bool_)

    def slot_counts(self) -> Ints:
        """For each ad, return the number of slots that it may run in."""
        if self.occupancy:
            return np.asarray((~self.occupancy.is_closed).sum(axis=0))
        return self.last - self.first + 1

    def solid_obstacles(self, slot: int = 0) -> tuple[Box, ...]:
        """Return a slot's obstacles at least a pixel thick, for algorithms that cut around them."""
        banner = Box(0, 0, self.width, self.height)
        boxes = (
            Box(min(left, right - 1), min(top, bottom - 1), right, bottom).intersection(banner)
            for left, top, right, bottom in self.obstacles + self.own_obstacles(slot)
        )
        return tuple(box for box in boxes if box.area)

    # Competitors

    def group_flags(self) -> Bools:
        """Return a lowered flag for each group. That of group 0 must stay down."""
        return np.zeros(int(self.groups.max(initial=0)) + 1, np.bool_)

    def competes_with(self, ads: Ints) -> Bools:
        """For each ad, whether one of these ads is of its group."""
        is_taken = self.group_flags()
        is_taken[self.groups[ads]] = True
        is_taken[0] = False
        return is_taken[self.groups]

    # Subproblems

    def subset(self, ads: Ints) -> "Problem":
        """Return the problem of only these ads, of which the required ones must come first."""
        return self._subset(ads, self.occupancy.subset(ads) if self.occupancy else None)

    def _subset(self, ads: Ints, occupancy: Occupancy | None) -> "Problem":
        return Problem(
            self.width,
            self.height,
            self.obstacles,
            self.slots,
            int((ads < self.required_count).sum()),
            self.widths[ads],
            self.heights[ads],
            self.values[ads],
            self.groups[ads],
            self.times[ads],
            self.first[ads],
            self.last[ads],
            occupancy=occupancy,
        )

    def in_slot(self, slot: int, ads: Ints, placed: Solution | None = None) -> "Problem":
        """Return the problem of packing these ads into one slot, around the `placed` ones.

        Heuristics, beams and `FreeSpace` see a plan's slots through this. The caller offers
        only ads that `may_run_in` it.
        """
        obstacles = self.obstacles + self.own_obstacles(slot)
        if placed is not None:
            obstacles += tuple(self.boxes(placed))
        ones, zeros = np.ones_like(ads), np.zeros_like(ads)
        subset = self._subset(ads, None)
        return replace(subset, obstacles=obstacles, slots=1, times=ones, first=zeros, last=zeros)

    def within(self, slots: int) -> "Problem":
        """Return the problem with only the first so many slots."""
        occupancy = self.occupancy.within(slots) if self.occupancy else None
        last = np.minimum(self.last, slots - 1)
        return replace(self, slots=slots, last=last, occupancy=occupancy)

    def transposed(self) -> "Problem":
        """Return a one-slot problem with x and y swapped."""
        obstacles = tuple(Box(box.top, box.left, box.bottom, box.right) for box in self.obstacles)
        banner = replace(self, width=self.height, height=self.width, obstacles=obstacles)
        return replace(banner, widths=self.heights, heights=self.widths, objective=None)

    # Solutions

    def counts(self, solution: Solution) -> Ints:
        """Return how often each ad appears."""
        return np.bincount(solution.ads, minlength=len(self))

    def is_booked(self, solution: Solution) -> Bools:
        """For each ad, whether it appears exactly as often as it must."""
        return np.equal(self.counts(solution), self.times)

    def whole_bookings(self, solution: Solution) -> Solution:
        """Take out the ads that appear too seldom or too often."""
        return solution.where(self.is_booked(solution)[solution.ads])

    def value(self, solution: Solution) -> int:
        """Return what a solution is worth. An incomplete booking counts nothing."""
        if self.zone_objective:
            return self.zone_objective.value(self.whole_bookings(solution))
        return int(self.values[self.is_booked(solution)].sum())

    def loads(self, solution: Solution) -> Floats:
        """Return the area in use in each slot."""
        loads = np.bincount(solution.slots, self.areas[solution.ads], self.slots)
        return np.asarray(loads, np.float64)

    def boxes(self, solution: Solution) -> list[Box]:
        """Return the box that each appearance covers."""
        x, y, ads = solution.x, solution.y, solution.ads
        edges = np.column_stack((x, y, x + self.widths[ads], y + self.heights[ads]))
        return list(map(Box._make, edges.tolist()))

    def overlapping(self, placed: Solution, ad: int, x: int, y: int) -> Bools:
        """For each appearance in one slot, whether it overlaps this ad at this corner."""
        return self.overlapping_box(placed, Box(x, y, x + self.widths[ad], y + self.heights[ad]))

    def overlapping_box(self, placed: Solution, box: Box) -> Bools:
        """For each appearance in one slot, whether it overlaps this box."""
        across = (placed.x < box.right) & (box.left < placed.x + self.widths[placed.ads])
        down = (placed.y < box.bottom) & (box.top < placed.y + self.heights[placed.ads])
        return np.asarray(across & down)
