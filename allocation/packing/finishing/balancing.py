"""Moves ads from full slots to sparse ones, so that no visitor meets a bare banner needlessly."""

from collections.abc import Callable

import numpy as np

from allocation.packing.problem.free_space import Vacancy
from allocation.packing.problem.solution import Campaign, Showings

_SPARSE = 0.85  # of the mean load


def spread(campaign: Campaign, plan: Showings, is_late: Callable[[], bool]) -> Showings:
    """Each move evens out two slots, so this ends."""
    plan, problem = Showings.joined([plan]), campaign.problem  # a copy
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
        ads, vacancy = plan.ads[movable], Vacancy(problem, shown)
        is_new = shown.counts(campaign)[ads] == 0
        movable = movable[is_new & vacancy.fits(ads) & ~vacancy.has_rival(ads)]
        is_open[slot] = len(movable) > 0
        if is_open[slot]:
            moved = movable[(loads[plan.slots[movable]] + areas[movable]).argmax()]
            loads[[plan.slots[moved], slot]] += -areas[moved], areas[moved]
            plan.slots[moved] = slot
            plan.x[moved], plan.y[moved] = vacancy.corner(plan.ads[moved])
    return plan
