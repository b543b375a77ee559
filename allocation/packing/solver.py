"""One call of `schedule`: reduce, search, check the required ads, and set the slots out."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from allocation.packing.algorithms import ALGORITHMS, Algorithm
from allocation.packing.bounds import fewest_banners, upper_bound
from allocation.packing.campaign import Campaign, Showings
from allocation.packing.layout import Plan, RequiredAdsError
from allocation.packing.model import MAX_SLOTS, Ad, Banner
from allocation.packing.planning.fewest import fewest_plan, fill_in_turn, slots_used
from allocation.packing.planning.one_by_one import one_by_one
from allocation.packing.planning.planner import best_plan
from allocation.packing.planning.pricing import relax
from allocation.packing.planning.spreading import spread
from allocation.packing.planning.steadying import steadied
from allocation.packing.planning.topping_up import topped_up
from allocation.packing.problem import Packing, Problem
from allocation.packing.reduction import Reduction
from allocation.packing.search import Progress, Search
from allocation.packing.tidying import tidied

_PROOF_EFFORT = 0.25
_GRACE_SECONDS = 0.02
_SECONDS_PER_LAYOUT = 6e-4


@dataclass(frozen=True)
class Solver:
    ads: list[Ad]
    banner: Banner
    name: str
    sort: str
    search: Search
    on_progress: Callable[[Progress], bool | None] | None

    @property
    def _algorithm(self) -> Algorithm:
        return ALGORITHMS[self.name]

    def _pack(self, problem: Problem) -> Packing:
        return self._algorithm.pack(problem, self.search)

    def plan(self, slots: int) -> Plan:
        reduction = Reduction(self.ads, self.banner, self.sort, slots)
        campaign, search = reduction.campaign, self._reporting(reduction, slots)
        if slots == 1:
            packing = self._algorithm.pack(campaign.problem, search)
            found = Showings.of(packing, np.arange(len(campaign)), 0)._replace(bound=packing.bound)
        elif self._algorithm.from_paper or not len(campaign):
            found = one_by_one(campaign, self._pack)
        else:
            found = best_plan(campaign, search)
        return self._finished(reduction, campaign, found)

    def fewest(self) -> Plan:
        """Where no number of slots holds every ad, the plan that earns most in those wanted."""
        reduction = Reduction(self.ads, self.banner, self.sort, MAX_SLOTS)
        campaign = reduction.campaign
        found = None
        if len(campaign) and not self._algorithm.from_paper:
            found = fewest_plan(campaign, self._reporting(reduction, None))
        found = found or fill_in_turn(campaign, self._floor)
        if not found.booked(campaign).all() and not self._algorithm.from_paper:
            ends = campaign.last[~found.booked(campaign)]
            return self.plan(max(slots_used(found), int(ends.max()) + 1))
        return self._finished(reduction, campaign.within(slots_used(found)), found)

    def _floor(self, problem: Problem) -> Packing:
        heuristic = self._algorithm if self._algorithm.from_paper else ALGORITHMS["orthogonal"]
        return heuristic.pack(problem, self.search)

    def _reporting(self, reduction: Reduction, slots: int | None) -> Search:
        def report(fraction: float, value: int) -> bool:
            revenue = reduction.revenue(value, slots or 0)
            return bool(self.on_progress and self.on_progress(Progress(fraction, revenue)))

        return replace(self.search, report=report)

    def _finished(self, reduction: Reduction, campaign: Campaign, found: Showings) -> Plan:
        is_late = partial(self._is_late, campaign.slots)
        if campaign.slots > 1 and not self._algorithm.from_paper:
            found = spread(campaign, found, is_late)._replace(bound=found.bound)
        slots, obstructions = topped_up(campaign, found) if campaign.slots > 1 else ([found], {})
        if missing := reduction.missing_required(slots):
            raise RequiredAdsError(missing, self._required_cannot_fit(reduction, campaign, found))
        if not self._algorithm.from_paper:
            slots = steadied(campaign.problem, slots, self._tidier(reduction), is_late)
        return reduction.plan(self.name, slots, obstructions, partial(_bound, campaign, found))

    def _tidier(self, reduction: Reduction) -> Callable[[Showings], Showings]:
        prices = {ad.id: ad.price for ad in self.ads}

        def tidy(slot: Showings) -> Showings:
            placements = tidied(reduction.placements(slot), self.banner, prices)
            corners = np.array([(ad.x, ad.y) for ad in placements], np.int64).reshape(-1, 2)
            x, y = corners.T - self.banner.margin
            return slot._replace(x=x, y=y)

        return tidy

    def _is_late(self, slots: int) -> bool:
        """Too late for touches that earn nothing."""
        limit = (self.search.time_limit or math.inf) + _GRACE_SECONDS - slots * _SECONDS_PER_LAYOUT
        return time.monotonic() > self.search.started + limit

    def _required_cannot_fit(
        self, reduction: Reduction, campaign: Campaign, found: Showings
    ) -> bool:
        if not (reduction.fits & reduction.in_plan)[reduction.required].all():
            return True
        required = campaign.subset(np.arange(campaign.problem.required_count))
        if _is_overbooked(required):
            return True
        bound = found.bound
        if bound is None and campaign.slots == 1:  # a heuristic proves nothing by itself
            brief = replace(self.search, time_limit=None, effort=_PROOF_EFFORT)
            bound = ALGORITHMS["best"].pack(required.problem, brief).bound
        return bound is not None and bound < required.problem.required_value


def _is_overbooked(campaign: Campaign) -> bool:
    """Whether one slot cannot hold the ads that have no other, or all slots cannot hold all."""
    is_fixed = campaign.times == campaign.last - campaign.first + 1
    for slot in np.unique(campaign.first[is_fixed]).tolist():
        ads = np.flatnonzero(is_fixed & (campaign.first <= slot) & (slot <= campaign.last))
        if fewest_banners(campaign.problem.subset(ads), np.ones_like(ads)) > 1:
            return True
    return fewest_banners(campaign.problem, campaign.times) > campaign.slots


def _bound(campaign: Campaign, found: Showings) -> int:
    if found.bound is not None:
        return found.bound
    if found.booked(campaign).all():
        return found.value(campaign)
    return upper_bound(campaign.problem) if campaign.slots == 1 else relax(campaign).bound
