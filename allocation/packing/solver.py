"""One call of `schedule`: reduce, search, check the required ads, and set the slots out."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from allocation.packing.algorithms import ALGORITHMS, Algorithm
from allocation.packing.bounds.knapsack import fewest_banners, free_area
from allocation.packing.finishing.anchoring import anchored
from allocation.packing.finishing.balancing import spread
from allocation.packing.finishing.best_position import Siting
from allocation.packing.finishing.centring import tidied
from allocation.packing.finishing.insertion import Choice, TopUp, earliest
from allocation.packing.finishing.stability import repeated, steadied
from allocation.packing.heuristics.shelves import MANY_ADS
from allocation.packing.heuristics.slot_by_slot import one_by_one
from allocation.packing.model import MAX_SLOTS, Ad, Banner
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.problem import Packing, Problem
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.problem.zoned_reduction import ZonedReduction
from allocation.packing.report import to_plan
from allocation.packing.result import Obstruction, Plan, RequiredAdsError
from allocation.packing.search.annealing.chains import polished
from allocation.packing.search.lns.fewest_slots import fewest_plan, fill_in_turn, slots_used
from allocation.packing.search.lns.revenue import best_plan
from allocation.packing.settings import Progress, Search

_PROOF_EFFORT = 0.25
_GRACE_SECONDS = 0.02
_SECONDS_PER_LAYOUT = 6e-4
_CROWDED = 0.9  # the ads' area over the room
_BEAMS_SHARE, _BEAMS_SHARE_WITH_ROOM = 0.65, 0.1  # of the effort, before annealing
_FINISHING_SHARE = 0.1  # of a time limit, for what follows the annealing of a plan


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

    @property
    def _seeks_zones(self) -> bool:
        return bool(self.banner.zones) and not self._algorithm.from_paper

    def _pack(self, problem: Problem) -> Packing:
        return self._algorithm.pack(problem, self.search)

    def plan(self, slots: int) -> Plan:
        table = AdTable(self.ads, self.banner, self.sort, slots)
        if self._seeks_zones:
            return self._plan_for_zones(ZonedReduction(table))
        reduction = Reduction(table)
        found = self._searched(reduction.campaign, self._reporting(reduction, slots))
        return self._finished(
            reduction, reduction.campaign, self._spread(reduction.campaign, found)
        )

    def _searched(self, campaign: Campaign, search: Search) -> Solution:
        if campaign.slots == 1:
            packing = self._algorithm.pack(campaign.problem, search)
            return Solution.of(packing, np.arange(len(campaign)), 0)._replace(bound=packing.bound)
        if self._algorithm.from_paper or not len(campaign):
            return one_by_one(campaign, self._pack)
        return best_plan(campaign, search)

    def _plan_for_zones(self, reduction: ZonedReduction) -> Plan:
        """Beams pack closely, and annealing lets ads leave the skyline."""
        campaign, problem, slots = reduction.campaign, reduction.problem, reduction.table.slots
        is_crowded = (problem.areas * campaign.times).sum() > _CROWDED * slots * free_area(problem)
        needs_beams = is_crowded or (campaign.times > 1).any()  # annealing adds no such booking
        share = _BEAMS_SHARE if needs_beams else _BEAMS_SHARE_WITH_ROOM
        search = replace(self._reporting(reduction, slots), share=share)
        bounded = replace(
            campaign, problem=replace(problem, zone_bound=reduction.zone_bound(slots))
        )
        found = self._spread(campaign, self._searched(bounded, search))
        return self._finished_in_zones(reduction, campaign, found, search)

    def fewest(self) -> Plan:
        """Where no number of slots holds every ad, the plan that earns most in those wanted."""
        reduction = Reduction(AdTable(self.ads, self.banner, self.sort, MAX_SLOTS))
        campaign, share = reduction.campaign, 0.5 if self._seeks_zones else 1
        found = None
        if len(campaign) and not self._algorithm.from_paper:
            found = fewest_plan(campaign, replace(self._reporting(reduction, None), share=share))
        found = found or fill_in_turn(campaign, self._floor)
        if not found.booked(campaign).all() and not self._algorithm.from_paper:
            ends = campaign.last[~found.booked(campaign)]
            return self.plan(max(slots_used(found), int(ends.max()) + 1))
        campaign = campaign.within(slots_used(found))
        found = self._spread(campaign, found)
        if not self._seeks_zones:
            return self._finished(reduction, campaign, found)
        zoned = ZonedReduction(reduction.table, keeps_all=True)
        search = replace(self._reporting(zoned, campaign.slots), share=share)
        return self._finished_in_zones(zoned, zoned.campaign.within(campaign.slots), found, search)

    def _floor(self, problem: Problem) -> Packing:
        heuristic = self._algorithm if self._algorithm.from_paper else ALGORITHMS["orthogonal"]
        return heuristic.pack(problem, self.search)

    def _reporting(self, reduction: Reduction, slots: int | None) -> Search:
        is_stopped = False

        def report(fraction: float, value: int) -> bool:
            nonlocal is_stopped  # for any search that follows, too
            if self.on_progress and not is_stopped:
                progress = Progress(fraction, reduction.revenue(value, slots or 0))
                is_stopped = bool(self.on_progress(progress))
            return is_stopped

        return replace(self.search, report=report)

    def _spread(self, campaign: Campaign, found: Solution) -> Solution:
        if campaign.slots == 1 or self._algorithm.from_paper:
            return found
        is_late = partial(self._is_late, campaign.slots)
        return _unless_poorer(campaign, spread(campaign, found, is_late), found)

    def _finished(self, reduction: Reduction, campaign: Campaign, found: Solution) -> Plan:
        slots, obstructions = self._completed(reduction, campaign, found, earliest)
        if not self._algorithm.from_paper:
            slots = self._steadied(reduction, slots)
        elif self.banner.zones:  # a heuristic's places are billed as they are
            reduction = ZonedReduction(reduction.table, keeps_all=True)
        return to_plan(reduction, self.name, slots, obstructions, found.bound)

    def _finished_in_zones(
        self, reduction: ZonedReduction, campaign: Campaign, found: Solution, search: Search
    ) -> Plan:
        siting = partial(Siting, reduction, partial(self._is_late, campaign.slots))
        others = siting().from_nothing(campaign)
        if search.time_limit and campaign.slots > 1:
            search = replace(search, time_limit=(1 - _FINISHING_SHARE) * search.time_limit)
        found = polished(reduction, campaign, found, search)
        best = max([found, *others], key=lambda plan: plan.value(campaign))
        found = reduction.without_losses(best._replace(bound=found.bound))
        slots, obstructions = self._completed(reduction, campaign, found, siting().choose)
        slots = self._set_out_in_zones(siting(), campaign, Solution.joined(slots))
        return to_plan(reduction, self.name, slots, obstructions, found.bound)

    def _completed(
        self, reduction: Reduction, campaign: Campaign, found: Solution, choose: Choice
    ) -> tuple[list[Solution], dict[int, Obstruction]]:
        may_lose = isinstance(reduction, ZonedReduction) and reduction.may_lose.any()
        top_up = TopUp(campaign, found, choose) if campaign.slots > 1 or may_lose else None
        slots = top_up.slots if top_up else [found]
        if missing := reduction.missing_required(slots):
            raise RequiredAdsError(missing, self._required_cannot_fit(reduction, found))
        return slots, top_up.obstructions() if top_up else {}

    def _set_out_in_zones(
        self, siting: Siting, campaign: Campaign, found: Solution
    ) -> list[Solution]:
        count, reduction = campaign.slots, siting.reduction
        ways = (
            partial(self._steadied, reduction),
            partial(anchored, siting),
            partial(repeated, campaign.problem),
        )
        for arrange in ways if len(found.ads) <= MANY_ADS * count else ():
            changed = Solution.joined(arrange(found.by_slot(count)))
            if len(reduction.without_losses(changed).ads) == len(found.ads):
                found = _unless_poorer(campaign, changed, found)
        return found.by_slot(count)

    def _steadied(self, reduction: Reduction, slots: list[Solution]) -> list[Solution]:
        tidy, is_late = partial(tidied, reduction), partial(self._is_late, len(slots))
        return steadied(reduction.problem, slots, tidy, is_late)

    def _is_late(self, slots: int) -> bool:
        """Too late for finishing touches."""
        limit = (self.search.time_limit or math.inf) + _GRACE_SECONDS - slots * _SECONDS_PER_LAYOUT
        return time.monotonic() > self.search.started + limit

    def _required_cannot_fit(self, reduction: Reduction, found: Solution) -> bool:
        table, campaign = reduction.table, reduction.campaign
        if not (table.fits & table.in_plan)[table.required].all():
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


def _unless_poorer(campaign: Campaign, changed: Solution, found: Solution) -> Solution:
    """With zones, even the same ads may earn less in other places."""
    is_poorer = campaign.problem.worth and changed.value(campaign) < found.value(campaign)
    return found if is_poorer else changed._replace(bound=found.bound)
