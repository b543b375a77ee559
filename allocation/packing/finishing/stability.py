"""Keeps an ad at its position from one slot to the next, wherever the same ads still fit.

One pass goes through the slots in order. It pins the ads that run on to their positions in the slot
before, and places the others around them. If that fails or earns less, it pins ever fewer.

Beside sold ads, more is likely to be sold later. Nothing is then centred, and no ad is pinned where
that would break up the room that is left.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from allocation.packing.finishing.centring import centred
from allocation.packing.finishing.earnings import Earnings
from allocation.packing.heuristics.scanning import left_justified, orthogonal
from allocation.packing.problem.billing import Billing
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints
from allocation.packing.runtime.deadline import Deadline

_MOST_DISPLACED = 6  # ads that are inserted anew, one by one
_ROOM_KEPT = 0.95  # of the largest free rectangle
# Lays out a slot in which no ad could be pinned, given for how many more slots each ad runs on.
_Arrangement = Callable[[Solution, Ints], Solution]


def stabilised(
    problem: Problem, billing: Billing, solution: Solution, deadline: Deadline
) -> Solution:
    """Return the solution with centred slots, unless ads move less when those stay in a corner."""
    slots = solution.by_slot(problem.slots)
    make_pass = partial(_pass, problem, deadline)
    if problem.occupancy:
        return Solution.joined(make_pass(slots, partial(_compacted, problem)))
    best = make_pass(slots, lambda slot, _: centred(problem, billing, slot))
    if count_moves(best):
        best = min(best, make_pass(slots, partial(_longest_first, problem)), key=count_moves)
    if problem.zone_objective and count_moves(best):
        # A position that a later slot's zones force may suit the earlier slots too.
        best = min(best, make_pass(best[::-1], lambda slot, _: slot)[::-1], key=count_moves)
    return Solution.joined(best)


def count_moves(slots: Sequence[Solution]) -> int:
    """Count how often an ad has another position than in the slot before."""
    count = 0
    for one, other in pairwise(slots):
        _, before, after = np.intersect1d(one.ads, other.ads, True, return_indices=True)
        count += int(((one.x[before] != other.x[after]) | (one.y[before] != other.y[after])).sum())
    return count


def _pass(
    problem: Problem, deadline: Deadline, slots: Sequence[Solution], arrange: _Arrangement
) -> list[Solution]:
    earnings, done = Earnings(problem, Solution.joined(slots)), list(slots)
    for number, (slot, stays) in enumerate(zip(slots, _stays(problem, slots), strict=True)):
        if number and deadline.has_passed:
            break
        previous = done[number - 1] if number else Solution.of()
        layouts = _layouts(problem, previous, slot, stays, arrange)
        if problem.occupancy and slot.size:
            least = _ROOM_KEPT * _largest_room(problem, arrange(slot, stays))
            layouts = filter(partial(_leaves_room, problem, least), layouts)
        for layout in layouts:
            if earnings.accept(slot, layout):
                done[number] = layout
                break
    return done


def _stays(problem: Problem, slots: Sequence[Solution]) -> list[Ints]:
    """For each appearance, count the next slots in which its ad runs on without a break."""
    stays, ahead = [], np.zeros(len(problem), np.int64)
    for slot in reversed(slots):
        stays.append(ahead[slot.ads])
        ahead = np.zeros_like(ahead)
        ahead[slot.ads] = stays[-1] + 1
    return stays[::-1]


def _layouts(
    problem: Problem, previous: Solution, slot: Solution, stays: Ints, arrange: _Arrangement
) -> Iterator[Solution]:
    """Yield other layouts of the slot's ads, those with the most ads pinned first."""
    _, here, there = np.intersect1d(slot.ads, previous.ads, True, return_indices=True)
    at_old_positions = slot.moved(here, previous.x[there], previous.y[there])
    for obstacle in problem.own_obstacles(slot.slots[0]) if len(here) else ():
        here = here[~problem.overlapping_box(at_old_positions.where(here), obstacle)]
    for pinned in _ever_fewer(problem, slot, at_old_positions, here, stays):
        start = slot.moved(pinned, at_old_positions.x[pinned], at_old_positions.y[pinned])
        if problem.zone_objective and (layout := _with_displaced_inserted(problem, start, pinned)):
            yield layout
        yield from _repacked_around(problem, start, pinned, stays)
    yield arrange(slot, stays)


def _ever_fewer(
    problem: Problem, slot: Solution, at_old_positions: Solution, running_on: Ints, stays: Ints
) -> Iterator[Ints]:
    """Yield sets of appearances to pin: all that run on, and then those that stay longest."""
    pinned = running_on[np.argsort(-stays[running_on], kind="stable")]
    if problem.zone_objective and len(pinned):
        sums_at = problem.zone_objective.billing.factor_sums_at
        here, there = (sums_at(slot.ads, each.x, each.y) for each in (slot, at_old_positions))
        if not (pays_as_much := (there >= here)[pinned]).all():
            yield pinned
            pinned = pinned[pays_as_much]
    while len(pinned):
        yield pinned
        pinned = pinned[: len(pinned) // 3]


def _compacted(problem: Problem, slot: Solution, stays: Ints) -> Solution:
    """Return the slot's own layout or a scan's, whichever leaves the largest free rectangle."""
    if not slot.size:
        return slot
    layouts = [*_repacked_around(problem, slot, np.arange(0), stays), slot]
    return max(layouts, key=partial(_largest_room, problem))


def _largest_room(problem: Problem, slot: Solution) -> int:
    return FreeSpace(problem, slot.slots[0], slot).largest_area


def _leaves_room(problem: Problem, least: float, slot: Solution) -> bool:
    return _largest_room(problem, slot) >= least


def _longest_first(problem: Problem, slot: Solution, stays: Ints) -> Solution:
    """Pack the slot anew, with the ads that stay longest in the corner."""
    return next(_repacked_around(problem, slot, np.arange(0), stays), slot)


def _repacked_around(
    problem: Problem, slot: Solution, pinned: Ints, stays: Ints
) -> Iterator[Solution]:
    """Yield the slot with all but the pinned ads placed anew, by each scan that fits them."""
    others = np.delete(np.arange(slot.size), pinned)
    if not len(others):
        yield slot
        return
    heights = problem.heights[slot.ads[others]]
    for pack, keys in ((left_justified, (-heights, -stays[others])), (orthogonal, (-heights,))):
        order = others[np.lexsort(keys)]
        placed = pack(problem.in_slot(slot.slots[0], slot.ads[order], slot.where(pinned)))
        if placed.size == len(order):
            yield slot.moved(order, placed.x, placed.y)


def _with_displaced_inserted(problem: Problem, slot: Solution, pinned: Ints) -> Solution | None:
    """Move only the ads that the pinned ones now overlap, each to its best free position."""
    is_out = np.zeros(slot.size, np.bool_)
    for ad, _, x, y in zip(*slot.where(pinned), strict=True):
        is_out |= problem.overlapping(slot, ad, x, y)
    is_out[pinned] = False
    if len(displaced := np.flatnonzero(is_out)) > _MOST_DISPLACED:
        return None
    for index in displaced[np.argsort(-problem.areas[slot.ads[displaced]], kind="stable")]:
        free_space = FreeSpace(problem, slot.slots[0], slot.where(~is_out))
        if not free_space.has_room_for(slot.ads[index]):
            return None
        slot, is_out[index] = slot.moved(index, *free_space.best_position(slot.ads[index])), False
    return slot
