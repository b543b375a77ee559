"""Among zones, keeps an ad in its place from slot to slot, wherever no ad then pays less."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from allocation.packing.finishing.best_position import Siting
from allocation.packing.finishing.stability import moves
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Bools, Ints
from allocation.packing.problem.solution import Solution

_WORK = 40_000  # for the whole plan. To move an ad out of the way costs one for each in its slot
_LEAST_COST = 20
_MOST_IN_THE_WAY = 4


def anchored(siting: Siting, slots: Sequence[Solution]) -> list[Solution]:
    """Forwards and then backwards, as a place that a later slot forces may suit earlier ones."""
    anchor = _Anchor(siting)

    def chained(slots: Sequence[Solution]) -> list[Solution]:
        return list(accumulate(slots, lambda a, b: b if siting.is_late() else anchor.after(a, b)))

    forwards = chained(slots)
    return min(forwards, chained(forwards[::-1])[::-1], key=moves)


class _Anchor:
    def __init__(self, siting: Siting) -> None:
        self._siting, self._reduction = siting, siting.reduction
        self._problem, self._work_left = siting.reduction.problem, _WORK

    def after(self, before: Solution, slot: Solution) -> Solution:
        """The largest ads go back to their places first, and push aside those that have not."""
        _, here, there = np.intersect1d(slot.ads, before.ads, True, return_indices=True)
        least, had = (self._reduction.weights_at(one.ads, one.x, one.y) for one in (slot, before))
        may_return = had[there] >= least[here]
        here, there = here[may_return], there[may_return]
        is_pinned = np.zeros(len(slot.ads), np.bool_)
        is_pinned[here] = (slot.x[here] == before.x[there]) & (slot.y[here] == before.y[there])
        for rank in np.argsort(-self._problem.areas[slot.ads[here]], kind="stable"):
            if not (is_pinned[index := here[rank]] or self._siting.is_late()):
                x, y = before.x[there[rank]], before.y[there[rank]]
                moved = slot._replace(x=slot.x.copy(), y=slot.y.copy())
                moved.x[index], moved.y[index] = x, y
                is_hit = slot.in_the_way(self._problem, slot.ads[index], x, y)
                is_hit[index] = False
                if not is_pinned[is_hit].any() and self._make_way(moved, is_hit, least):
                    slot, is_pinned[index] = moved, True
        return slot

    def _make_way(self, slot: Solution, is_out: Bools, least: Ints) -> bool:
        """Moves the ads that are out to places of at least their weight. False if one has none."""
        waiting = np.flatnonzero(is_out)
        if len(waiting) > (_MOST_IN_THE_WAY if self._work_left > 0 else 0):
            return False
        for index in waiting[np.argsort(-self._problem.areas[slot.ads[waiting]], kind="stable")]:
            self._work_left -= max(_LEAST_COST, len(slot.ads))
            free_space = FreeSpace(self._problem, slot.where(~is_out))
            if not free_space.fits(slot.ads[index]):
                return False
            weight, slot.x[index], slot.y[index] = self._siting.best_place(
                slot.ads[index], free_space
            )
            if weight < least[index]:
                return False
            is_out[index] = False
        return True
