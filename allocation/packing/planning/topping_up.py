"""Books each rejected ad that still has room, and says what stands in the way of the others."""

import numpy as np

from allocation.packing.campaign import Campaign, Showings
from allocation.packing.free_space import maximal_rectangles
from allocation.packing.layout import Obstruction
from allocation.packing.problem import Ints, Records, box_records


def topped_up(campaign: Campaign, plan: Showings) -> tuple[list[Showings], dict[int, Obstruction]]:
    """Each slot's showings, and the obstructions of each ad that is left."""
    left = np.flatnonzero(~plan.booked(campaign))
    vacancies = _Vacancies(campaign, plan, left)
    for index in np.argsort(-campaign.problem.values[left], kind="stable").tolist():
        vacancies.book(index)
    return vacancies.slots, vacancies.obstructions()


class _Vacancies:
    """By slot and waiting ad: whether the slot is too full for it, and whether it has a rival."""

    def __init__(self, campaign: Campaign, plan: Showings, waiting: Ints) -> None:
        self.slots = plan.by_slot(campaign.slots)
        self._campaign, self._ads, self._waiting = campaign, waiting, campaign.subset(waiting)
        numbers = np.arange(campaign.slots)[:, None]
        self._is_wanted = (self._waiting.first <= numbers) & (numbers <= self._waiting.last)
        self._is_full, self._has_rival = np.zeros((2, *self._is_wanted.shape), np.bool_)
        self._spaces: dict[int, Records] = {}
        for slot in np.flatnonzero(self._is_wanted.any(axis=1)).tolist():
            self._survey(slot)

    def _survey(self, slot: int) -> None:
        problem, shown = self._campaign.problem, self.slots[slot]
        covered = box_records([*problem.obstacles, *shown.edges(problem)])
        spaces = self._spaces[slot] = maximal_rectangles(problem.width, problem.height, covered)
        widths, heights = spaces["right"] - spaces["left"], spaces["bottom"] - spaces["top"]
        order = np.argsort(widths)
        tallest = np.maximum.accumulate(np.append(heights[order], 0)[::-1])[::-1]  # from each width
        waiting, is_taken = self._waiting.problem, problem.no_group_taken()
        self._is_full[slot] = (
            tallest[np.searchsorted(widths[order], waiting.widths)] < waiting.heights
        )
        is_taken[problem.groups[shown.ads]], is_taken[0] = True, False
        self._has_rival[slot] = is_taken[waiting.groups]

    def book(self, index: int) -> None:
        is_open = self._is_wanted[:, index] & ~(self._is_full[:, index] | self._has_rival[:, index])
        slots, times = np.flatnonzero(is_open), self._waiting.times[index]
        if len(slots) < times:
            return
        width, height = self._waiting.problem.widths[index], self._waiting.problem.heights[index]
        for slot in slots[:times].tolist():
            x, y = min(
                (left, top)
                for left, top, right, bottom in self._spaces[slot].tolist()
                if right - left >= width and bottom - top >= height
            )
            added = Showings.joined(
                [self.slots[slot], Showings(*np.array([[self._ads[index]], [slot], [x], [y]]))]
            )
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
