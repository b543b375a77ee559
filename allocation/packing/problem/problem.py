"""The plain knapsack problem that every algorithm solves, with no gap, margin or money left.

Each ad and the banner grow by the gap to the right and below, so that touching means "a gap
apart". The margin is cut off. Reserved rectangles become obstacles.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.packing.geometry.summed_area import ZoneDuals

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]

NOT_PLACED = -1
BOX = np.dtype([(edge, np.int32) for edge in ("left", "top", "right", "bottom")])


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def area(self) -> int:
        return max(0, self.right - self.left) * max(0, self.bottom - self.top)

    def within(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))


@dataclass(frozen=True)
class Problem:
    """Ads that each fit by themselves: the required ones first, then in sort order.

    A required ad's value is more than that of all optional ads together.

    An ad conflicts with an obstacle when `ad.left < right`, `ad.right > left`, and likewise
    vertically. That also holds for a reserved rectangle thinner than the gap, whose obstacle
    has `right <= left`.

    With zones, `values` and `zone_duals` only evaluation a search, and `worth` says what it has found.
    """

    width: int
    height: int
    widths: Ints
    heights: Ints
    values: Ints
    required_count: int
    obstacles: tuple[Box, ...]
    groups: Ints  # ads with the same number above 0 never share a banner
    zone_duals: ZoneDuals | None = None
    worth: Callable[[Ints, Ints, Ints], int] | None = None  # of these ads at these x and y
    zone_bound: int | None = None  # on that worth

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def areas(self) -> Ints:
        return self.widths * self.heights

    @property
    def required_value(self) -> int:
        """A packing holds every required ad exactly when it is worth this much."""
        return int(self.values[: self.required_count].sum())

    def value_at(self, ads: Ints, x: Ints, y: Ints) -> int:
        return self.worth(ads, x, y) if self.worth else int(self.values[ads].sum())

    def no_group_taken(self) -> Bools:
        """A flag for each group, for a kernel to raise. That of group 0 must stay down."""
        return np.zeros(int(self.groups.max(initial=0)) + 1, np.bool_)

    def competitors_of(self, ads: Ints | Bools) -> Bools:
        """For each ad, whether one of these is of its group."""
        is_taken = self.no_group_taken()
        is_taken[self.groups[ads]], is_taken[0] = True, False
        return is_taken[self.groups]

    def solid_obstacles(self) -> tuple[Box, ...]:
        """The obstacles, at least a pixel thick, for algorithms that cut around them."""
        boxes = (
            Box(
                max(0, min(left, right - 1)),
                max(0, min(top, bottom - 1)),
                min(right, self.width),
                min(bottom, self.height),
            )
            for left, top, right, bottom in self.obstacles
        )
        return tuple(box for box in boxes if box.area)

    def subset(self, ads: Ints) -> "Problem":
        """The same banner with only `ads`, the required ones first, and without `worth`."""
        return replace(
            self,
            widths=self.widths[ads],
            heights=self.heights[ads],
            values=self.values[ads],
            groups=self.groups[ads],
            required_count=int((ads < self.required_count).sum()),
            zone_duals=self.zone_duals and self.zone_duals.subset(ads),
            worth=None,
            zone_bound=None,
        )

    def transposed(self) -> "Problem":
        return replace(
            self,
            width=self.height,
            height=self.width,
            widths=self.heights,
            heights=self.widths,
            obstacles=tuple(Box(b.top, b.left, b.bottom, b.right) for b in self.obstacles),
            zone_duals=self.zone_duals and self.zone_duals.transposed(),
        )

    def mirrored(self) -> "Problem":
        """Left for right."""
        end = self.width
        boxes = (box._replace(left=end - box.right, right=end - box.left) for box in self.obstacles)
        return replace(
            self, obstacles=tuple(boxes), zone_duals=self.zone_duals and self.zone_duals.mirrored()
        )


class Packing(NamedTuple):
    """Each ad's top-left corner or NOT_PLACED, and a bound on the value if one is known."""

    x: Ints
    y: Ints
    bound: int | None = None

    @classmethod
    def empty(cls, problem: Problem) -> "Packing":
        return cls(np.full(len(problem), NOT_PLACED), np.full(len(problem), NOT_PLACED))

    @property
    def placed(self) -> Bools:
        return np.not_equal(self.x, NOT_PLACED)

    def value(self, problem: Problem) -> int:
        placed = self.placed
        return problem.value_at(np.flatnonzero(placed), self.x[placed], self.y[placed])

    def transposed(self) -> "Packing":
        return Packing(self.y, self.x, self.bound)

    def mirrored(self, problem: Problem) -> "Packing":
        return self._replace(
            x=np.where(self.placed, problem.width - self.x - problem.widths, NOT_PLACED)
        )


def box_records(boxes: Sequence[Box]) -> Records:
    return np.array([tuple(box) for box in boxes], BOX)
