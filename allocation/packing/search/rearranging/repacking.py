"""Makes room for one more ad in a slot, by moving as few of its sold ads as it can.

It frees ever larger sets of the slot's ads and packs them anew with that ad: those under a likely
position, their neighbours, and at last all. Once one set works, it tries smaller ones. In a slot of
a few ads without zones it tries every set with an exact test, so the number moved is the least.
Among zones, overlap minimisation is the last resort.
"""

from collections.abc import Iterator
from itertools import chain, combinations
from math import comb

import numpy as np

from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints
from allocation.packing.search import params
from allocation.packing.search.rearranging.packer import Packer
from allocation.packing.search.rearranging.separation import Separation
from allocation.packing.search.runner import Runner

_LIKELY_POSITIONS, _MOST_POSITIONS = 10, 800
_NEIGHBOURHOODS = 4, 8, 16, 32  # ads
_MOST_SETS = 150  # of one size, for all of them to be tried
_MOST_FREED = 150
_FEW_ADS = 8  # for trying each corner among zones


class Repacker:
    """Repacks the slots of one problem, for as long as the runner's budget lasts.

    It keeps its answers, as the slots of a plan often look alike, and passes ask again.
    """

    def __init__(self, problem: Problem, packer: Packer, runner: Runner) -> None:
        self._problem, self._packer, self._runner = problem, packer, runner
        self._answers: dict[bytes, Solution | None] = {}
        self._separates = False  # it is slow to fail, so the first pass does without

    def with_ad(
        self, slot: int, placed: Solution, ad: int, is_costly: Bools, spare_work: float
    ) -> Solution | None:
        """Return the slot with the ad as its last entry, or None if no way was found.

        `is_costly` marks the appearances whose moves count. None comes to lie at a lower factor.
        Once a way is found, up to `spare_work` goes into finding one with fewer moves.
        """
        start = Solution.joined([placed, Solution.of([(ad, slot, 0, 0)])])
        sizes = self._problem.widths[start.ads], self._problem.heights[start.ads]
        key = np.concatenate([*sizes, start.x, start.y, is_costly]).tobytes()
        if key not in self._answers:
            self._answers[key] = self._search(start, is_costly, spare_work)
        found = self._answers[key]
        return None if found is None else start._replace(x=found.x, y=found.y)

    def deepen(self) -> bool:
        """Let the slots that are still undecided be tried harder. Return whether any may be."""
        begins_to_separate = bool(self._problem.zone_objective) and not self._separates
        self._separates |= begins_to_separate
        if not (self._packer.deepen() or begins_to_separate):
            return False
        self._answers = {key: each for key, each in self._answers.items() if each is not None}
        return True

    def _search(self, start: Solution, is_costly: Bools, spare_work: float) -> Solution | None:
        last = start.size - 1
        placed, ad = start.where(np.arange(last)), int(start.ads[last])
        room = self._room(start.slots[last], placed)
        if room.has_room_for(start.ads[last:])[0]:
            return start.moved(last, *room.best_position(ad))
        if self._packer.refutes(start.ads):
            return None
        layouts = (
            self._repacked(start, each) for each in self._growing_sets(placed, ad, is_costly)
        )
        found = next((each for each in layouts if each is not None), None) or self._separated(start)
        if found is None:
            return None
        with self._runner.budget.limited_to(spare_work):
            return self._with_fewer_moves(start, found, is_costly)

    def _separated(self, start: Solution) -> Solution | None:
        if not self._separates or start.size > params.EXACT_ADS_IN_A_SLOT:
            return None
        with self._runner.budget.limited_to(params.SEPARATION_WORK):
            return Separation(self._problem, start, self._runner).search()

    def _room(self, slot: int, placed: Solution) -> FreeSpace:
        self._runner.budget.spend(params.ROOM_WORK + params.ROOM_WORK_PER_AD * placed.size)
        return FreeSpace(self._problem, slot, placed)

    def _growing_sets(self, placed: Solution, ad: int, is_costly: Bools) -> Iterator[Ints]:
        if not is_costly.all():
            yield np.flatnonzero(~is_costly)
        x, y, is_under = self._likely_positions(placed, ad, is_costly)
        yield from map(np.flatnonzero, is_under)
        for count in _NEIGHBOURHOODS:
            for index in range(min(2, len(x)) if count < placed.size else 0):
                distances = abs(placed.x - x[index]) + abs(placed.y - y[index])
                distances[is_under[index]] = -1
                yield np.argsort(distances, kind="stable")[:count]
        yield np.arange(placed.size)

    def _likely_positions(
        self, placed: Solution, ad: int, is_costly: Bools
    ) -> tuple[Ints, Ints, Bools]:
        """Return corners for the ad that displace few and small ads, and which those are."""
        problem = self._problem
        width, height = problem.widths[ad], problem.heights[ad]
        right = placed.x + problem.widths[placed.ads]
        bottom = placed.y + problem.heights[placed.ads]
        # In line with another ad's edges, beside it or under it, or in a corner of the banner.
        xs = [placed.x, right - width, right, placed.x - width, placed.x, placed.x]
        ys = [placed.y, bottom - height, placed.y, placed.y, bottom, placed.y - height]
        x = np.concatenate([*xs, [0, problem.width] * 2]).clip(0, problem.width - width)
        y = np.concatenate([*ys, [0, 0], [problem.height] * 2]).clip(0, problem.height - height)
        x, y = (each[:: 1 + len(each) // _MOST_POSITIONS, None] for each in (x, y))
        is_under = (placed.x < x + width) & (x < right) & (placed.y < y + height) & (y < bottom)
        displaced = is_under @ problem.areas[placed.ads]
        order = np.lexsort((displaced, (is_under & is_costly).sum(axis=1)))
        distinct = {is_under[index].tobytes(): index for index in order.tolist()}
        best = list(distinct.values())[:_LIKELY_POSITIONS]
        return x[best, 0], y[best, 0], is_under[best]

    def _with_fewer_moves(self, start: Solution, found: Solution, is_costly: Bools) -> Solution:
        """Try all smaller sets if they are few, and else leave one moved ad after another alone."""
        costly, others = np.flatnonzero(is_costly), np.flatnonzero(~is_costly)
        for count in range(1, int(_has_moved(start, found)[is_costly].sum())):
            if comb(len(costly), count) > _MOST_SETS:
                break
            for chosen in combinations(costly.tolist(), count):
                if (fewer := self._repacked(start, np.append(others, chosen))) is not None:
                    return fewer
        else:
            return found
        for index in np.flatnonzero(_has_moved(start, found) & is_costly).tolist():
            is_freed = _has_moved(start, found)
            is_freed[index] = False
            if (fewer := self._repacked(start, np.flatnonzero(is_freed))) is not None:
                found = fewer
        return found

    def _repacked(self, start: Solution, freed: Ints) -> Solution | None:
        """Place the last entry and the freed ones anew, around the others."""
        if self._runner.is_exhausted or len(freed) > _MOST_FREED:
            return None
        last = start.size - 1
        room = self._room(start.slots[0], start.where(np.delete(np.arange(last), freed)))
        if not room.has_room_for(start.ads[last:])[0]:
            return None
        moving = np.append(freed, last)
        moving = moving[self._packer.largest_first(start.ads[moving])]
        packings = self._packer.packings(start.ads[moving], room)
        layouts: Iterator[Solution] = (start.moved(moving[p.ads], p.x, p.y) for p in packings)
        if self._problem.zone_objective and len(moving) <= _FEW_ADS:
            layouts = chain(self._at_best_positions(start, moving, room), layouts)
        return next((each for each in layouts if self._keeps_factors(start, each)), None)

    def _at_best_positions(
        self, start: Solution, moving: Ints, free_space: FreeSpace
    ) -> Iterator[Solution]:
        """Put the last entry in one free corner after another, and the rest where they pay most."""
        last = start.size - 1
        ranges = free_space.corner_ranges(start.ads[last])
        for x, y in np.unique(ranges.reshape(-1, 2), axis=0)[:_FEW_ADS].tolist():
            layout, is_placed = start.moved(last, x, y), np.ones(start.size, np.bool_)
            is_placed[moving[moving != last]] = False
            for index in moving[moving != last].tolist():
                room = self._room(start.slots[0], layout.where(is_placed))
                if not room.has_room_for(start.ads[index : index + 1])[0]:
                    break
                layout = layout.moved(index, *room.best_position(start.ads[index]))
                is_placed[index] = True
            else:
                yield layout

    def _keeps_factors(self, start: Solution, layout: Solution) -> bool:
        if not (objective := self._problem.zone_objective):
            return True
        old, new = (objective.billing.factor_sums_at(s.ads, s.x, s.y) for s in (start, layout))
        return bool((new >= old)[:-1].all())


def _has_moved(start: Solution, layout: Solution) -> Bools:
    """For each appearance but the last, whether it lies elsewhere than at the start."""
    return np.asarray((start.x != layout.x) | (start.y != layout.y))[:-1]
