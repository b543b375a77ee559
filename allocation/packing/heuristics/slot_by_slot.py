"""A plan from a heuristic for one banner, which fills one slot after another."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools

Heuristic = Callable[[Problem], Solution]  # for a problem with one slot


def slot_by_slot(problem: Problem, pack: Heuristic, stop: Bools | None = None) -> Solution:
    """Offer each slot the ads that still want it, and drop the bookings that stay incomplete.

    Required ads come first, and then bookings that have begun. Among those, the ones with the
    fewest slots to spare come first. Raising `stop` leaves the remaining slots empty.
    """
    if problem.slots == 1:
        return pack(problem)
    wanted, slots_left, parts = problem.times.copy(), problem.slot_counts(), []
    is_optional = np.arange(len(problem)) >= problem.required_count
    for slot in range(problem.slots):
        if not wanted.any() or (stop is not None and stop[0]):
            break
        spare, may_run = slots_left - wanted, problem.may_run_in(slot)
        slots_left -= may_run
        ads = np.flatnonzero((wanted > 0) & may_run & (spare >= 0))
        is_new = is_optional & (wanted == problem.times)
        urgency = np.where(is_new, problem.slots, spare)
        ads = ads[np.lexsort((urgency[ads], is_optional[ads]))]
        if len(ads):
            parts.append(pack(problem.in_slot(slot, ads)).renumbered(ads).moved_to_slot(slot))
            wanted[parts[-1].ads] -= 1
    return problem.whole_bookings(Solution.joined(parts))


def place_every_ad(problem: Problem, pack: Heuristic) -> Solution:
    """Fill slots as if every ad were required, which uses few of them."""
    return slot_by_slot(replace(problem, required_count=len(problem)), pack)
