"""Books each rejected ad that still has room, and says what stands in the way of the others."""

from collections.abc import Callable, Mapping
from itertools import islice

import numpy as np

from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Bools
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.result import Obstruction

# Where an ad is to appear so many times, given the slots that have room for it; or nowhere.
Choice = Callable[[int, int, Mapping[int, FreeSpace]], Solution | None]


def earliest(ad: int, times: int, free_spaces: Mapping[int, FreeSpace]) -> Solution:
    rows = [(ad, slot, *free_spaces[slot].corner(ad)) for slot in islice(free_spaces, times)]
    return Solution(*np.array(rows).T)


class TopUp:
    """`slots` has each slot's showings, with the ads that were added.

    It keeps, by slot and waiting ad, whether the slot is too full and whether it has a competitor.
    """

    def __init__(self, campaign: Campaign, plan: Solution, choose: Choice = earliest) -> None:
        waiting = np.flatnonzero(~plan.booked(campaign))
        self.slots = plan.by_slot(campaign.slots)
        self._campaign, self._ads, self._waiting = campaign, waiting, campaign.subset(waiting)
        numbers = np.arange(campaign.slots)[:, None]
        self._is_wanted = (self._waiting.first <= numbers) & (numbers <= self._waiting.last)
        self._is_full, self._has_competitor = np.zeros((2, *self._is_wanted.shape), np.bool_)
        self._free_spaces: dict[int, FreeSpace] = {}
        for slot in np.flatnonzero(self._is_wanted.any(axis=1)).tolist():
            self._survey(slot)
        hopefuls = np.flatnonzero(self._is_open(slice(None)).sum(axis=0) >= self._waiting.times)
        for index in hopefuls[np.argsort(-self._waiting.problem.values[hopefuls], kind="stable")]:
            self._book(index, choose)

    @property
    def plan(self) -> Solution:
        return Solution.joined(self.slots)

    def _survey(self, slot: int) -> None:
        free_space = self._free_spaces[slot] = FreeSpace(self._campaign.problem, self.slots[slot])
        self._is_full[slot] = ~free_space.fits(self._ads)
        self._has_competitor[slot] = free_space.has_competitor(self._ads)

    def _is_open(self, index: int | slice) -> Bools:
        is_barred = self._is_full[:, index] | self._has_competitor[:, index]
        return np.asarray(self._is_wanted[:, index] & ~is_barred)

    def _book(self, index: int, choose: Choice) -> None:
        slots, times = np.flatnonzero(self._is_open(index)), int(self._waiting.times[index])
        if len(slots) < times:
            return
        free_spaces = {slot: self._free_spaces[slot] for slot in slots.tolist()}
        if not (booking := choose(int(self._ads[index]), times, free_spaces)):
            return
        for slot in booking.slots.tolist():
            added = Solution.joined([self.slots[slot], booking.where(booking.slots == slot)])
            self.slots[slot] = added.where(np.argsort(added.ads))
            self._survey(slot)
        self._is_wanted[:, index] = False

    def obstructions(self) -> dict[int, Obstruction]:
        """Of each ad that is left."""
        barred = (self._is_wanted & self._has_competitor).T
        full = (self._is_wanted & self._is_full).T & ~barred
        return {
            int(self._ads[index]): Obstruction(
                *(tuple((slots[index].nonzero()[0] + 1).tolist()) for slots in (full, barred))
            )
            for index in np.flatnonzero(self._is_wanted.any(axis=0)).tolist()
        }
