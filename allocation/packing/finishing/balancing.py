"""Moves ads from full slots to sparse ones, so that no visitor meets a bare banner needlessly."""

from collections.abc import Callable

import numpy as np

from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.solution import Campaign, Solution

_SPARSE = 0.85  # of the mean load


def spread(campaign: Campaign, plan: Solution, is_late: Callable[[], bool]) -> Solution:
    """Each move evens out two slots, so this ends."""
    plan, problem = Solution.joined([plan]), campaign.problem  # a copy
    areas, first, last = problem.areas[plan.ads], campaign.first[plan.ads], campaign.last[plan.ads]
    loads = plan.loads(campaign)
    is_open = np.ones(campaign.slots, np.bool_)
    while (
        sparse := np.flatnonzero(is_open & (loads < _SPARSE * loads.mean()))
    ).size and not is_late():
        slot = sparse[loads[sparse].argmin()]
        shown = plan.where(plan.slots == slot)
        is_evening = loads[plan.slots] - areas > loads[slot]
        movable = np.flatnonzero((first <= slot) & (slot <= last) & is_evening)
        ads, free_space = plan.ads[movable], FreeSpace(problem, shown)
        is_new = shown.counts(campaign)[ads] == 0
        movable = movable[is_new & free_space.fits(ads) & ~free_space.has_competitor(ads)]
        is_open[slot] = len(movable) > 0
        if is_open[slot]:
            moved = movable[(loads[plan.slots[movable]] + areas[movable]).argmax()]
            loads[[plan.slots[moved], slot]] += -areas[moved], areas[moved]
            plan.slots[moved] = slot
            plan.x[moved], plan.y[moved] = free_space.corner(plan.ads[moved])
    return plan
