"""Books ads that fit only if sold ones move, or counts how many would have to."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints
from allocation.packing.search import params
from allocation.packing.search.rearranging.packer import Packer
from allocation.packing.search.rearranging.proofs import without_room
from allocation.packing.search.rearranging.repacking import Repacker
from allocation.packing.search.runner import Runner
from allocation.packing.sold import SoldSpace

_MOST_EJECTED = 12  # cheaper bookings, to make way for one

_Slots = list[Solution]


class Rearrangement:
    """Works on a `reduction` in which the sold appearances are ads, each bound to its slot.

    A sold ad counts as moved once, in however many slots it moves. The public methods are tasks
    for the runner, and return what they have when its budget ends.
    """

    def __init__(self, around: Reduction, found: Solution, sold: SoldSpace, runner: Runner) -> None:
        """Start from what a search has `found` around the sold ads."""
        self.reduction = freed = around.with_sold_freed()
        solution = freed.from_rows(Solution.joined([around.to_rows(found), around.fixed]))
        self._problem, self._objective = freed.problem, freed.objective
        self._slots = solution.by_slot(self._problem.slots)
        self._ids, self._is_sold = freed.table.ids_of(freed.rows), freed.table.is_sold[freed.rows]
        self._sold = home = freed.from_rows(freed.table.sold)
        self._home = np.zeros((2, len(self._problem)), np.int64)
        self._home[:, home.ads] = home.x, home.y
        self._is_newcomer = np.array([id in sold.newcomers for id in self._ids], np.bool_)
        self._only_for_newcomers = sold.only_for_newcomers
        self._free_area, self._runner = self._problem.free_area, runner
        self._packer = Packer(self._problem, runner)
        self._repacker = Repacker(self._problem, self._packer, runner)

    def moves_needed(self) -> dict[int, int]:
        """Return, by id, how many sold ads must move for each ad that would then fit by itself."""
        waiting = self._waiting()
        is_urgent = self._is_urgent(waiting)
        needed = self._count_moves(waiting[is_urgent])
        with self._runner.budget.limited_to(params.WORK_FOR_REJECTED_ADS):
            needed |= self._count_moves(waiting[~is_urgent])
        return {self._ids[ad]: count for ad, count in needed.items() if count}

    def rearranged(self) -> Solution:
        """Book one waiting ad after another, if need be in place of cheaper unsold ones."""
        moved, has_changed = set[int](), True
        while not self._runner.is_exhausted and (has_changed or self._repacker.deepen()):
            has_changed = False
            for ad in self._while_budget_lasts(self._waiting()):
                slots = self._with_booking(self._slots, ad, moved) or self._instead(ad, moved)
                if slots is not None:
                    self._slots, has_changed = slots, True
                    moved = self._moved(Solution.joined(slots))
        return Solution.joined([self._homeward(placed) for placed in self._slots])

    def proven_without_room(self) -> frozenset[int]:
        """Return the ids of the waiting ads for which no arrangement of the sold ones has room."""
        ads = without_room(self._problem, self._sold, self._waiting(), self._packer)
        return frozenset(self._ids[ad] for ad in ads)

    def _count_moves(self, ads: Ints) -> dict[int, int]:
        needed: dict[int, int] = {}
        while True:
            for ad in self._while_budget_lasts(ads[~np.isin(ads, list(needed))]):
                if (slots := self._with_booking(self._slots, ad, set())) is not None:
                    needed[ad] = len(self._moved(Solution.joined(slots)))
            if self._runner.is_exhausted or not self._repacker.deepen():
                return needed

    def _while_budget_lasts(self, ads: Ints) -> Iterator[int]:
        return takewhile(lambda _: not self._runner.is_exhausted, ads.tolist())

    def _is_urgent(self, ads: Ints) -> Bools:
        """For each ad, whether it is a newcomer or required."""
        return np.asarray(self._is_newcomer[ads] | (ads < self._problem.required_count))

    def _waiting(self) -> Ints:
        """Return the ads that are left out: required ones, then newcomers, the dearest first."""
        problem = self._problem
        ads = np.flatnonzero(~problem.is_booked(Solution.joined(self._slots)))
        if self._only_for_newcomers:
            ads = ads[self._is_urgent(ads)]
        keys = -problem.values[ads], ~self._is_newcomer[ads], ads >= problem.required_count
        return np.asarray(ads[np.lexsort(keys)])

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
            if not wanted or len(candidates) - tried < wanted or self._runner.is_exhausted:
                break
            placed = slots[slot]
            is_spared = np.array(
                [self._ids[each] not in moved for each in placed.ads.tolist()], bool
            )
            is_costly = self._is_sold[placed.ads] & is_spared
            # Fewer moves in one slot must not cost the booking its other slots.
            spare_work = self._runner.budget.nominal_work / 2 / wanted
            found = self._repacker.with_ad(slot, placed, ad, is_costly, spare_work)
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
        window = int(problem.last[ad] - problem.first[ad]) + 1
        self._runner.budget.spend(params.WORK_PER_CANDIDATE_SLOT * window)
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
        self._runner.budget.spend(params.SCAN_WORK * (1 + problem.slots // 10))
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
