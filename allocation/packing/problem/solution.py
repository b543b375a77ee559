"""The one form of a solution, for a single banner and for a plan."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import NOT_PLACED
from allocation.packing.runtime.arrays import Bools, Ints


class Solution(NamedTuple):
    """An entry for each appearance: which ad lies in which slot, with its top-left corner.

    Ads go by their index in the problem, and slots count from 0.
    """

    ads: Ints
    slots: Ints
    x: Ints
    y: Ints

    @classmethod
    def of(cls, appearances: Sequence[tuple[int, int, int, int]] = ()) -> "Solution":
        """Build a solution from tuples of ad, slot, x and y."""
        return cls(*np.array(appearances, np.int64).reshape(-1, 4).T)

    @classmethod
    def from_corners(cls, x: Ints, y: Ints) -> "Solution":
        """Build one slot's solution from a kernel's corner for each ad, or `NOT_PLACED`."""
        [ads] = (x != NOT_PLACED).nonzero()
        return cls(ads, np.zeros(len(ads), np.int64), x[ads], y[ads])

    @classmethod
    def joined(cls, parts: Sequence["Solution"]) -> "Solution":
        """Return a new solution with the appearances of all parts."""
        return cls(*np.concatenate([np.empty((4, 0), np.int64), *parts], axis=1))

    @property
    def size(self) -> int:
        """The number of appearances."""
        return len(self.ads)

    @property
    def slots_used(self) -> int:
        """The number of slots up to the last that holds an ad, and at least 1."""
        return int(self.slots.max(initial=0)) + 1

    def where(self, kept: Bools | Ints) -> "Solution":
        """Return the appearances that a mask or a list of indexes picks."""
        return Solution(self.ads[kept], self.slots[kept], self.x[kept], self.y[kept])

    def inside(self, slots: Ints) -> "Solution":
        """Return the appearances in these slots."""
        return self.where(np.isin(self.slots, slots, kind="table"))

    def renumbered(self, numbers: Ints) -> "Solution":
        """Give ad i the index `numbers[i]`, as when it goes back from a subproblem."""
        return Solution(numbers[self.ads], self.slots, self.x, self.y)

    def moved_to_slot(self, slot: int) -> "Solution":
        """Move all appearances to this slot."""
        return self._replace(slots=np.full(self.size, slot))

    def moved(self, appearances: Ints | int, x: Ints | int, y: Ints | int) -> "Solution":
        """Return a copy in which these appearances have other corners."""
        copy = self._replace(x=self.x.copy(), y=self.y.copy())
        copy.x[appearances], copy.y[appearances] = x, y
        return copy

    def sorted(self) -> "Solution":
        """Return the appearances by slot, and within a slot by ad."""
        return self.where(np.lexsort((self.ads, self.slots)))

    def by_slot(self, slots: int) -> list["Solution"]:
        """Return each slot's appearances, in the order of the ads."""
        ordered = self.sorted()
        ends = np.searchsorted(ordered.slots, np.arange(slots + 1)).tolist()
        return [Solution(*(column[a:b] for column in ordered)) for a, b in pairwise(ends)]
