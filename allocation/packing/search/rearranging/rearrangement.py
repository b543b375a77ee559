"""Books ads that fit only if sold ones move, or counts how many would have to."""

import numpy as np

from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools
from allocation.packing.search import params
from allocation.packing.search.rearranging.repacking import Repacker
from allocation.packing.sold import SoldSpace

_MOST_EJECTED = 12  # cheaper bookings, to make way for one

_Slots = list[Solution]


class Rearrangement:
    """Works on a `reduction` in which the sold appearances are ads, each bound to its slot.

    A sold ad counts as moved once, in however many slots it moves.
    """

    def __init__(self, around: Reduction, found: Solution, sold: SoldSpace) -> None:
        """Start from what a search has `found` around the sold ads."""
        self.reduction = freed = around.with_sold_freed()
        solution = freed.from_rows(Solution.joined([around.to_rows(found), around.fixed]))
        self._problem, self._objective = freed.problem, freed.objective
        self._slots = solution.by_slot(self._problem.slots)
        self._ids, self._is_sold = freed.table.ids_of(freed.rows), freed.table.is_sold[freed.rows]
        home = freed.from_rows(freed.table.sold)
        self._home = np.zeros((2, len(self._problem)), np.int64)
        self._home[:, home.ads] = home.x, home.y
        self._is_newcomer = np.array([id in sold.newcomers for id in self._ids], np.bool_)
        self._only_for_newcomers = sold.only_for_newcomers
        self._free_area, self._repacker = self._problem.free_area, Repacker(self._problem, 0)

    def moves_needed(self) -> dict[int, int]:
        """Return, by id, how many sold ads must move for each ad that would then fit by itself."""
        self._repacker.attempts, needed = params.REPACKINGS_TO_COUNT_MOVES, {}
        for ad in self._waiting():
            if not self._is_newcomer[ad]:
                attempts = min(self._repacker.attempts, params.REPACKINGS_FOR_REJECTED_ADS)
                self._repacker.attempts = attempts
            if self._repacker.attempts <= 0:
                break
            if (slots := self._with_booking(self._slots, ad, set())) is not None:
                needed[self._ids[ad]] = len(self._moved(Solution.joined(slots)))
        return {id: count for id, count in needed.items() if count}

    def rearranged(self, attempts: int) -> Solution:
        """Book one waiting ad after another, if need be in place of cheaper unsold ones."""
        self._repacker.attempts, moved, has_changed = attempts, set[int](), True
        while has_changed:
            has_changed = False
            for ad in self._waiting():
                if self._repacker.attempts <= 0:
                    break
                slots = self._with_booking(self._slots, ad, moved) or self._instead(ad, moved)
                if slots is not None:
                    self._slots, has_changed = slots, True
                    moved = self._moved(Solution.joined(slots))
        return Solution.joined([self._homeward(placed) for placed in self._slots])

    def _waiting(self) -> list[int]:
        """Return the ads that are left out: required ones, then newcomers, the dearest first."""
        problem = self._problem
        ads = np.flatnonzero(~problem.is_booked(Solution.joined(self._slots)))
        if self._only_for_newcomers:
            ads = ads[self._is_newcomer[ads] | (ads < problem.required_count)]
        keys = -problem.values[ads], ~self._is_newcomer[ads], ads >= problem.required_count
        waiting: list[int] = ads[np.lexsort(keys)].tolist()
        return waiting

    def _is_away(self, placed: Solution) -> Bools:
        x, y = self._home[:, placed.ads]
        return np.asarray(self._is_sold[placed.ads] & ((placed.x != x) | (placed.y != y)))

    def _moved(self, placed: Solution) -> set[int]:
        return {self._ids[ad] for ad in placed.ads[self._is_away(placed)].tolist()}

    def _with_booking(self, slots: _Slots, ad: int, moved: set[int]) -> _Slots | None:
        """Return the slots with this ad in as many as it needs, or None if that fails."""
        wanted, slots = int(self._problem.times[ad]), list(slots)
        candidates, added = self._candidate_slots(slots, ad), []
        for tried, slot in enumerate(candidates):
            if not wanted or len(candidates) - tried < wanted:
                break
            placed = slots[slot]
            is_spared = np.array(
                [self._ids[each] not in moved for each in placed.ads.tolist()], bool
            )
            found = self._repacker.with_ad(slot, placed, ad, self._is_sold[placed.ads] & is_spared)
            if found is not None:
                slots[slot], wanted, moved = found, wanted - 1, moved | self._moved(found)
                added.append(found.where(np.array([found.size - 1])))
        if wanted or not self._objective.without_losses(Solution.joined(added)).size:
            return None
        return slots

    def _candidate_slots(self, slots: _Slots, ad: int) -> list[int]:
        """Return the slots of its window that have the area for the ad, and no competitor."""
        problem, loads = self._problem, {}
        group, room = problem.groups[ad], self._free_area - problem.widths[ad] * problem.heights[ad]
        for slot in range(problem.first[ad], problem.last[ad] + 1):
            others = slots[slot].ads
            load = int((problem.widths[others] * problem.heights[others]).sum())
            if load <= room and not (group and group in problem.groups[others]):
                loads[slot] = load
        # An ad that needs them all should fail early, and any other should try the easiest first.
        return sorted(loads, key=loads.__getitem__, reverse=len(loads) == int(problem.times[ad]))

    def _instead(self, ad: int, moved: set[int]) -> _Slots | None:
        """Eject the cheaper unsold ads in its window, book the ad, and rebook those that fit."""
        problem = self._problem
        window = Solution.joined(self._slots[problem.first[ad] : problem.last[ad] + 1])
        ejected = np.unique(window.ads[problem.values[window.ads] < problem.values[ad]])
        if not (self._is_newcomer[ad] or ad < problem.required_count):
            ejected = ejected[~self._is_newcomer[ejected]]  # they were told that they would fit
        if not 0 < len(ejected) <= _MOST_EJECTED:
            return None
        self._repacker.attempts -= 1 + problem.slots // 10
        before = Solution.joined(self._slots)
        emptier = before.where(~np.isin(before.ads, ejected)).by_slot(problem.slots)
        if (slots := self._with_booking(emptier, ad, moved)) is None:
            return None
        for other in ejected[np.argsort(-problem.values[ejected], kind="stable")].tolist():
            slots = self._with_booking(slots, other, moved) or slots
        return slots if problem.value(Solution.joined(slots)) > problem.value(before) else None

    def _homeward(self, placed: Solution) -> Solution:
        """Return each sold ad to its old position if later moves have left that free."""
        for index in np.flatnonzero(self._is_away(placed)).tolist():
            x, y = self._home[:, placed.ads[index]].tolist()
            is_in_the_way = self._problem.overlapping(placed, placed.ads[index], x, y)
            is_in_the_way[index] = False
            if not is_in_the_way.any():
                return self._homeward(placed.moved(index, x, y))
        return placed
