"""Bookings put straight into the free places that pay most.

Beams keep to the skyline, and the annealer adds no booking of several appearances. So only this
finds one that pays in a zone far from the other ads.
"""

from collections.abc import Callable, Mapping
from itertools import islice

import numpy as np

from allocation.packing.finishing.insertion import TopUp, earliest
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.problem.zoned_reduction import ZonedReduction

_PATCHES = 8  # the dearest, with whose corners an ad is lined up
_SPARE_SLOTS = 4  # compared beyond those that a booking needs
_MOST_IN_VAIN = 300  # slots looked at for bookings that then did not pay
_FEW_SHOWINGS = 300


class Siting:
    """Its `choose` takes the places that pay most, and none if the booking would lose money."""

    def __init__(self, reduction: ZonedReduction, is_late: Callable[[], bool]) -> None:
        self.reduction, self.is_late, self._in_vain = reduction, is_late, 0
        patches = sorted(reduction.tariff.factor_table.patches(), reverse=True)[:_PATCHES]
        self._patches = np.array([patch[1:] for patch in patches])

    def from_nothing(self, campaign: Campaign) -> list[Solution]:
        """One more plan to choose from, if it is small: cheap ads may block a dear booking."""
        is_small = len(campaign) < campaign.times.sum() <= _FEW_SHOWINGS
        if self.reduction.keeps_all or not is_small:
            return []
        hopeful = self.reduction.hopeful(campaign.slots)
        return [TopUp(hopeful, Solution.joined([]), self.choose).plan]

    def choose(self, ad: int, times: int, free_spaces: Mapping[int, FreeSpace]) -> Solution | None:
        if self._in_vain > _MOST_IN_VAIN or self.is_late():
            return None if self.reduction.may_lose[ad] else earliest(ad, times, free_spaces)
        slots = list(islice(free_spaces, times + _SPARE_SLOTS))
        places = {slot: self.best_place(ad, free_spaces[slot]) for slot in slots}
        slots.sort(key=lambda slot: -places[slot][0])
        booking = Solution(*np.array([(ad, slot, *places[slot][1:]) for slot in slots[:times]]).T)
        if len(self.reduction.without_losses(booking).ads):
            return booking
        self._in_vain += len(slots)
        return None

    def best_place(self, ad: int, free_space: FreeSpace) -> tuple[int, int, int]:
        """The weight under it there, and its x and y."""
        table, row, rooms = self.reduction.table, self.reduction.order[ad], free_space.rooms(ad)
        size = table.widths[row], table.heights[row]
        aims = np.concatenate([self._patches[:, :2], self._patches[:, 2:] - size])
        x, y = aims[:, None].clip(rooms[:, 0], rooms[:, 1]).reshape(-1, 2).T
        weights = self.reduction.weights_at(np.array([ad]), x, y)
        best = weights.argmax()
        return weights[best], x[best], y[best]
