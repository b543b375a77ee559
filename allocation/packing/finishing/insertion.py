"""Books each rejected ad that still has room, and says what stands in the way of the others."""

from collections.abc import Callable, Mapping
from itertools import islice

import numpy as np

from allocation.packing.problem.free_space import Vacancy
from allocation.packing.problem.problem import Bools
from allocation.packing.problem.solution import Campaign, Showings
from allocation.packing.result import Obstruction

# Where an ad is to appear so many times, given the slots that have room for it; or nowhere.
Choice = Callable[[int, int, Mapping[int, Vacancy]], Showings | None]


def earliest(ad: int, times: int, vacancies: Mapping[int, Vacancy]) -> Showings:
    rows = [(ad, slot, *vacancies[slot].corner(ad)) for slot in islice(vacancies, times)]
    return Showings(*np.array(rows).T)


class TopUp:
    """`slots` has each slot's showings, with the ads that were added.

    It keeps, by slot and waiting ad, whether the slot is too full and whether it has a rival.
    """

    def __init__(self, campaign: Campaign, plan: Showings, choose: Choice = earliest) -> None:
        waiting = np.flatnonzero(~plan.booked(campaign))
        self.slots = plan.by_slot(campaign.slots)
        self._campaign, self._ads, self._waiting = campaign, waiting, campaign.subset(waiting)
        numbers = np.arange(campaign.slots)[:, None]
        self._is_wanted = (self._waiting.first <= numbers) & (numbers <= self._waiting.last)
        self._is_full, self._has_rival = np.zeros((2, *self._is_wanted.shape), np.bool_)
        self._vacancies: dict[int, Vacancy] = {}
        for slot in np.flatnonzero(self._is_wanted.any(axis=1)).tolist():
            self._survey(slot)
        hopefuls = np.flatnonzero(self._is_open(slice(None)).sum(axis=0) >= self._waiting.times)
        for index in hopefuls[np.argsort(-self._waiting.problem.values[hopefuls], kind="stable")]:
            self._book(index, choose)

    @property
    def plan(self) -> Showings:
        return Showings.joined(self.slots)

    def _survey(self, slot: int) -> None:
        vacancy = self._vacancies[slot] = Vacancy(self._campaign.problem, self.slots[slot])
        self._is_full[slot] = ~vacancy.fits(self._ads)
        self._has_rival[slot] = vacancy.has_rival(self._ads)

    def _is_open(self, index: int | slice) -> Bools:
        is_barred = self._is_full[:, index] | self._has_rival[:, index]
        return np.asarray(self._is_wanted[:, index] & ~is_barred)

    def _book(self, index: int, choose: Choice) -> None:
        slots, times = np.flatnonzero(self._is_open(index)), int(self._waiting.times[index])
        if len(slots) < times:
            return
        vacancies = {slot: self._vacancies[slot] for slot in slots.tolist()}
        if not (booking := choose(int(self._ads[index]), times, vacancies)):
            return
        for slot in booking.slots.tolist():
            added = Showings.joined([self.slots[slot], booking.where(booking.slots == slot)])
            self.slots[slot] = added.where(np.argsort(added.ads))
            self._survey(slot)
        self._is_wanted[:, index] = False

    def obstructions(self) -> dict[int, Obstruction]:
        """Of each ad that is left."""
        barred = (self._is_wanted & self._has_rival).T
        full = (self._is_wanted & self._is_full).T & ~barred
        return {
            int(self._ads[index]): Obstruction(
                *(tuple((slots[index].nonzero()[0] + 1).tolist()) for slots in (full, barred))
            )
            for index in np.flatnonzero(self._is_wanted.any(axis=0)).tolist()
        }
