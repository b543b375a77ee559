"""Keeps an ad in its place from one slot to the next, wherever the same ads still fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from allocation.packing.heuristics.scanning import left_justified, orthogonal
from allocation.packing.problem.problem import Ints, Problem
from allocation.packing.problem.solution import Solution


def steadied(
    problem: Problem,
    slots: Sequence[Solution],
    tidy: Callable[[Solution], Solution],
    is_late: Callable[[], bool],
) -> list[Solution]:
    """Tidy slots, unless ads move less often when they are left pushed into a corner."""
    stays = _stays(problem, slots)
    neat = _chained(problem, slots, stays, tidy, is_late)
    if not moves(neat):
        return neat
    plain = _chained(
        problem, slots, stays, lambda slot: _lasting_first(problem, slot, stays), is_late
    )
    return min(neat, plain, key=moves)


def repeated(problem: Problem, slots: Sequence[Solution]) -> list[Solution]:
    """Slots that hold the same ads all get the places that earn most."""
    alike: dict[bytes, list[Solution]] = {}
    for slot in slots:
        alike.setdefault(slot.ads.tobytes(), []).append(slot)
    done = []
    for group in alike.values():
        best = max(group, key=lambda slot: problem.value_at(slot.ads, slot.x, slot.y))
        done += [slot._replace(x=best.x, y=best.y) for slot in group]
    return done


def _stays(problem: Problem, slots: Sequence[Solution]) -> list[Ints]:
    """For each showing, in how many of the next slots the ad runs on without a break."""
    stays, ahead = [], np.zeros(len(problem), np.int64)
    for slot in reversed(slots):
        stays.append(ahead[slot.ads])
        ahead = np.zeros_like(ahead)
        ahead[slot.ads] = stays[-1] + 1
    return stays[::-1]


def _chained(
    problem: Problem,
    slots: Sequence[Solution],
    stays: list[Ints],
    afresh: Callable[[Solution], Solution],
    is_late: Callable[[], bool],
) -> list[Solution]:
    done = [afresh(slots[0])]
    for slot, stay in zip(slots[1:], stays[1:], strict=True):
        if is_late():
            done.append(slot)
            continue
        _, here, before = np.intersect1d(slot.ads, done[-1].ads, True, return_indices=True)
        moved = slot._replace(x=slot.x.copy(), y=slot.y.copy())
        moved.x[here], moved.y[here] = done[-1].x[before], done[-1].y[before]
        attempts = (_around(problem, moved, kept, stay) for kept in _ever_fewer(here, stay))
        done.append(next(filter(None, attempts), None) or afresh(slot))
    return done


def _ever_fewer(kept: Ints, stay: Ints) -> Iterator[Ints]:
    kept = kept[np.argsort(-stay[kept], kind="stable")]
    while len(kept):
        yield kept
        kept = kept[: len(kept) // 3]


def _lasting_first(problem: Problem, slot: Solution, stays: list[Ints]) -> Solution:
    if not len(slot.ads):
        return slot
    return _around(problem, slot, np.arange(0), stays[slot.slots[0]]) or slot


def _around(problem: Problem, slot: Solution, kept: Ints, stay: Ints) -> Solution | None:
    """The slot with all showings but `kept` placed anew, if they fit."""
    free = np.delete(np.arange(len(slot.ads)), kept)
    if not len(free):
        return slot
    obstacles = (*problem.obstacles, *slot.where(kept).edges(problem))
    heights = problem.heights[slot.ads[free]]
    for pack, keys in ((left_justified, (-heights, -stay[free])), (orthogonal, (-heights,))):
        order = free[np.lexsort(keys)]
        packing = pack(replace(problem.subset(slot.ads[order]), obstacles=obstacles))
        if packing.placed.all():
            x, y = slot.x.copy(), slot.y.copy()
            x[order], y[order] = packing.x, packing.y
            return slot._replace(x=x, y=y)
    return None


def moves(slots: Sequence[Solution]) -> int:
    count = 0
    for one, other in pairwise(slots):
        _, before, after = np.intersect1d(one.ads, other.ads, True, return_indices=True)
        count += int(((one.x[before] != other.x[after]) | (one.y[before] != other.y[after])).sum())
    return count
