"""A problem over several banners, and what an algorithm makes of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from allocation.packing.problem.problem import Bools, Box, Floats, Ints, Packing, Problem


@dataclass(frozen=True)
class Campaign:
    """Each ad appears in `times` slots from `first` to `last`, or in none. Slots count from 0.

    An ad's value in `problem` is that of its whole booking.
    """

    problem: Problem
    slots: int
    times: Ints
    first: Ints
    last: Ints

    def __len__(self) -> int:
        return len(self.problem)

    def within(self, slots: int) -> "Campaign":
        return replace(self, slots=slots, last=np.minimum(self.last, slots - 1))

    def subset(self, ads: Ints) -> "Campaign":
        terms = self.times[ads], self.first[ads], self.last[ads]
        return Campaign(self.problem.subset(ads), self.slots, *terms)


class Solution(NamedTuple):
    """An entry for each appearance of an ad, and a bound on the value if one is known."""

    ads: Ints
    slots: Ints
    x: Ints
    y: Ints
    bound: int | None = None

    @classmethod
    def of(cls, packing: Packing, ads: Ints, slot: int) -> "Solution":
        """`packing` is of the problem that has only `ads`."""
        placed = packing.placed
        slots = np.full(int(placed.sum()), slot)
        return cls(ads[placed], slots, packing.x[placed], packing.y[placed])

    @classmethod
    def joined(cls, parts: Sequence["Solution"]) -> "Solution":
        rows = [np.empty((4, 0), np.int64), *(np.array(part[:4]) for part in parts)]
        ads, slots, x, y = np.concatenate(rows, axis=1)
        return cls(ads, slots, x, y)

    def where(self, kept: Bools | Ints) -> "Solution":
        return Solution(self.ads[kept], self.slots[kept], self.x[kept], self.y[kept], self.bound)

    def counts(self, campaign: Campaign) -> Ints:
        return np.bincount(self.ads, minlength=len(campaign))

    def loads(self, campaign: Campaign) -> Floats:
        """The area in use, by slot."""
        areas = campaign.problem.areas[self.ads]
        return np.asarray(np.bincount(self.slots, areas, campaign.slots), np.float64)

    def booked(self, campaign: Campaign) -> Bools:
        return np.equal(self.counts(campaign), campaign.times)

    def whole(self, campaign: Campaign) -> "Solution":
        """Without the ads that appear too seldom or too often."""
        return self.where(self.booked(campaign)[self.ads])

    def value(self, campaign: Campaign) -> int:
        if worth := campaign.problem.worth:
            whole = self.whole(campaign)
            return worth(whole.ads, whole.x, whole.y)
        return int(campaign.problem.values[self.booked(campaign)].sum())

    def by_slot(self, slots: int) -> list["Solution"]:
        """Each in the order of the ads."""
        order = np.lexsort((self.ads, self.slots))
        ends = np.searchsorted(self.slots[order], np.arange(1, slots))
        return [self.where(part) for part in np.split(order, ends)]

    def in_the_way(self, problem: Problem, ad: int, x: int, y: int) -> Bools:
        """For each showing, whether it overlaps this ad at this corner."""
        across = (self.x < x + problem.widths[ad]) & (x < self.x + problem.widths[self.ads])
        down = (self.y < y + problem.heights[ad]) & (y < self.y + problem.heights[self.ads])
        return np.asarray(across & down)

    def edges(self, problem: Problem) -> list[Box]:
        ends = self.x + problem.widths[self.ads], self.y + problem.heights[self.ads]
        return list(map(Box._make, np.column_stack((self.x, self.y, *ends)).tolist()))
