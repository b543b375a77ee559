"""Books each rejected ad that still has room, and says what stands in the way of the others."""

import numpy as np

from allocation.packing.campaign import Campaign, Showings
from allocation.packing.layout import Obstruction
from allocation.packing.planning.vacancy import Vacancy
from allocation.packing.problem import Ints


def topped_up(campaign: Campaign, plan: Showings) -> tuple[list[Showings], dict[int, Obstruction]]:
    """Each slot's showings, and the obstructions of each ad that is left."""
    left = np.flatnonzero(~plan.booked(campaign))
    waiting = _WaitingList(campaign, plan, left)
    for index in np.argsort(-campaign.problem.values[left], kind="stable").tolist():
        waiting.book(index)
    return waiting.slots, waiting.obstructions()


class _WaitingList:
    """By slot and waiting ad: whether the slot is too full for it, and whether it has a rival."""

    def __init__(self, campaign: Campaign, plan: Showings, waiting: Ints) -> None:
        self.slots = plan.by_slot(campaign.slots)
        self._campaign, self._ads, self._waiting = campaign, waiting, campaign.subset(waiting)
        numbers = np.arange(campaign.slots)[:, None]
        self._is_wanted = (self._waiting.first <= numbers) & (numbers <= self._waiting.last)
        self._is_full, self._has_rival = np.zeros((2, *self._is_wanted.shape), np.bool_)
        self._vacancies: dict[int, Vacancy] = {}
        for slot in np.flatnonzero(self._is_wanted.any(axis=1)).tolist():
            self._survey(slot)

    def _survey(self, slot: int) -> None:
        vacancy = self._vacancies[slot] = Vacancy(self._campaign.problem, self.slots[slot])
        self._is_full[slot] = ~vacancy.fits(self._ads)
        self._has_rival[slot] = vacancy.has_rival(self._ads)

    def book(self, index: int) -> None:
        is_open = self._is_wanted[:, index] & ~(self._is_full[:, index] | self._has_rival[:, index])
        slots, times = np.flatnonzero(is_open), self._waiting.times[index]
        if len(slots) < times:
            return
        for slot in slots[:times].tolist():
            entry = self._ads[index], slot, *self._vacancies[slot].corner(self._ads[index])
            added = Showings.joined([self.slots[slot], Showings(*np.array(entry)[:, None])])
            self.slots[slot] = added.where(np.argsort(added.ads))
            self._survey(slot)
        self._is_wanted[:, index] = False

    def obstructions(self) -> dict[int, Obstruction]:
        barred = (self._is_wanted & self._has_rival).T
        full = (self._is_wanted & self._is_full).T & ~barred
        return {
            int(self._ads[index]): Obstruction(
                *(tuple((slots[index].nonzero()[0] + 1).tolist()) for slots in (full, barred))
            )
            for index in np.flatnonzero(self._is_wanted.any(axis=0)).tolist()
        }
