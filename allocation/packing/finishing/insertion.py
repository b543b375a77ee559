"""Greedy insertion of ads into a solution's free space, each at its best position.

Beams keep to the skyline, and annealing adds no booking of several appearances. So among zones,
only this finds such a booking that pays in a zone far from the other ads.
"""

import numpy as np

from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.occupancy import obstructions_of
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Obstruction
from allocation.packing.runtime.arrays import Bools
from allocation.packing.runtime.deadline import Deadline

_SPARE_SLOTS = 4  # among zones, compared beyond those that a booking needs
_MOST_IN_VAIN = 300  # slots looked at for bookings that then did not pay


class Insertion:
    """Books each ad that a solution left out and that still has room, the most valuable first.

    It keeps, by slot and waiting ad, whether the slot is too full and whether it has a competitor.
    Past the deadline it no longer compares positions.
    """

    def __init__(self, problem: Problem, solution: Solution, deadline: Deadline) -> None:
        self._problem, self._deadline, self._in_vain = problem, deadline, 0
        self._slots = solution.by_slot(problem.slots)
        self._waiting = waiting = np.flatnonzero(~problem.is_booked(solution))
        numbers = np.arange(problem.slots)[:, None]
        self._is_wanted = (problem.first[waiting] <= numbers) & (numbers <= problem.last[waiting])
        self._is_full, self._has_competitor = np.zeros((2, *self._is_wanted.shape), np.bool_)
        self._free_spaces: dict[int, FreeSpace] = {}
        for slot in np.flatnonzero(self._is_wanted.any(axis=1)).tolist():
            self._update(slot)
        with_room = np.flatnonzero(self._is_open(slice(None)).sum(axis=0) >= problem.times[waiting])
        for index in with_room[np.argsort(-problem.values[waiting[with_room]], kind="stable")]:
            self._insert(index)

    @property
    def solution(self) -> Solution:
        return Solution.joined(self._slots)

    def obstructions(self) -> dict[int, Obstruction]:
        """For each ad that is still left out, return the slots that could not take it."""
        found = obstructions_of(self._is_wanted, self._is_full, self._has_competitor)
        return {int(self._waiting[index]): each for index, each in found.items()}

    def _update(self, slot: int) -> None:
        free_space = self._free_spaces[slot] = FreeSpace(self._problem, slot, self._slots[slot])
        self._is_full[slot] = ~free_space.has_room_for(self._waiting)
        self._has_competitor[slot] = free_space.has_competitor_of(self._waiting)

    def _is_open(self, index: int | slice) -> Bools:
        is_barred = self._is_full[:, index] | self._has_competitor[:, index]
        return np.asarray(self._is_wanted[:, index] & ~is_barred)

    def _insert(self, index: int) -> None:
        ad, slots = int(self._waiting[index]), np.flatnonzero(self._is_open(index)).tolist()
        booking = self._booking(index, slots) if len(slots) >= self._problem.times[ad] else None
        if booking is None:
            return
        for slot in booking.slots.tolist():
            added = booking.where(booking.slots == slot)
            self._slots[slot] = Solution.joined([self._slots[slot], added]).sorted()
            self._update(slot)
        self._is_wanted[:, index] = False

    def _booking(self, index: int, slots: list[int]) -> Solution | None:
        """Choose the ad's positions among these slots. Return None if it would lose money."""
        ad, objective = int(self._waiting[index]), self._problem.zone_objective
        times, spaces = self._problem.times[ad], self._free_spaces
        if not objective or self._in_vain > _MOST_IN_VAIN or self._deadline.has_passed:
            booking = Solution.of([(ad, n, *spaces[n].first_position(ad)) for n in slots[:times]])
            if objective and not objective.without_losses(booking).size:
                self._is_wanted[:, index] = False  # it may pay elsewhere, so nothing is claimed
                return None
            return booking
        compared = slots if objective.may_lose[ad] else slots[: times + _SPARE_SLOTS]
        options = Solution.of([(ad, n, *spaces[n].best_position(ad)) for n in compared])
        factor_sums = objective.billing.factor_sums_at(options.ads, options.x, options.y)
        booking = options.where(np.argsort(-factor_sums, kind="stable")[:times])
        if objective.without_losses(booking).size:
            return booking
        self._in_vain += len(compared)
        return None
