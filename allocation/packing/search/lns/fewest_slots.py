"""The fewest slots that hold every ad: take a slot away, and repair the plan.

An ad that is left without a place weighs more each time, until it pushes out ads that are easier
to place.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from allocation.packing.bounds.knapsack import fewest_banners, free_area
from allocation.packing.bounds.lagrangian import free_multipliers
from allocation.packing.heuristics.scanning import left_justified, orthogonal
from allocation.packing.heuristics.slot_by_slot import one_by_one
from allocation.packing.problem.problem import Floats, Ints, Packing, Problem
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.search.budget import Budget
from allocation.packing.search.lns.repair import Repairer, RepairParams, outside
from allocation.packing.search.params import OPENING
from allocation.packing.search.runner import Runner
from allocation.packing.settings import Search

_GROWTH = 1.015  # of a missing ad's weight
_NOISE = 0.1
_SELDOM = 0.1  # the chance of the second value of each pair below
_MOST_SLOTS = 3, 12
_BREADTHS = 12, 480


def slots_used(plan: Solution) -> int:
    return int(plan.slots.max(initial=0)) + 1


def fill_in_turn(campaign: Campaign, pack: Callable[[Problem], Packing]) -> Solution:
    """Every ad is wanted, so those with the fewest slots to spare go first."""
    sold = replace(campaign.problem, required_count=len(campaign))
    return one_by_one(replace(campaign, problem=sold), pack)


def fewest_plan(campaign: Campaign, search: Search) -> Solution | None:
    """None if even all of the campaign's slots were not seen to hold every ad."""
    constructions = (fill_in_turn(campaign, pack) for pack in (orthogonal, left_justified))
    if not (complete := [plan for plan in constructions if plan.booked(campaign).all()]):
        return None
    plan = min(complete, key=slots_used)
    least = max(fewest_banners(campaign.problem, campaign.times), *campaign.first + campaign.times)
    budget = Budget(search, len(campaign), slots_used(plan))
    with Runner(search, budget) as runner:
        runner.best_value = plan.value(campaign)
        repair = _Repair(campaign.problem, search, budget, runner)
        while slots_used(plan) > least and (shorter := repair.shortened(campaign, plan)):
            plan = shorter
    return plan


class _Repair:
    def __init__(self, problem: Problem, search: Search, budget: Budget, runner: Runner) -> None:
        self.budget, self.runner, self.rng = budget, runner, np.random.default_rng(search.seed)
        spans = problem.widths / problem.width + problem.heights / problem.height
        self.weights: Floats = problem.areas * (1 + 0.2 * spans)
        self.room = free_area(problem)

    def shortened(self, campaign: Campaign, plan: Solution) -> Solution | None:
        count = slots_used(plan) - 1
        campaign = campaign.within(count)
        campaign = replace(campaign, problem=replace(campaign.problem, required_count=0))
        sweeper = Repairer(campaign, self.room, free_multipliers(campaign), self.runner.stop)
        if not campaign.first.any() and (campaign.last == count - 1).all():
            plan = plan._replace(slots=self._ranks(campaign, plan)[plan.slots])
        # Narrow beams are mostly Python, so a second thread would only be in the way.
        [repaired] = self.runner.run(
            [partial(self._repaired, sweeper, plan.where(plan.slots < count))]
        )
        return repaired

    def _repaired(self, sweeper: Repairer, plan: Solution) -> Solution | None:
        campaign, every = sweeper.campaign, True
        while (missing := campaign.times - plan.counts(campaign)).any():
            if self.runner.stopped or self.budget.is_spent:
                return None
            self.weights[missing > 0] *= _GROWTH
            self.weights *= self.room / self.weights.max()
            slots, every = self._some_slots(campaign, plan, missing, every), False
            standing = outside(plan, slots)
            sweep = sweeper.sweep(standing, slots, self._noisy_weights(), self._some_tactic())
            self.budget.spend(sweep.beam_work + sweep.other_work)
            changed = Solution.joined([standing, sweep.showings])
            if (self.weights * (changed.counts(campaign) - plan.counts(campaign))).sum() >= 0:
                plan = changed
        return plan

    def _ranks(self, campaign: Campaign, plan: Solution) -> Ints:
        """Each slot's place, were the fullest first."""
        return np.argsort(np.argsort(-plan.loads(campaign), kind="stable"))

    def _some_slots(self, campaign: Campaign, plan: Solution, missing: Ints, every: bool) -> Ints:
        """A slot that a missing ad could use, and others, the emptier the likelier."""
        rng, count = self.rng, campaign.slots
        ad = rng.choice(np.flatnonzero(missing))
        draws = rng.random(count) / (1.01 - plan.loads(campaign) / self.room)
        draws[rng.integers(campaign.first[ad], campaign.last[ad] + 1)] = -1
        size = count if every else rng.integers(2, 1 + _MOST_SLOTS[rng.random() < _SELDOM])
        return np.argsort(draws)[:size]

    def _noisy_weights(self) -> Floats:
        noise = _NOISE * self.rng.random() * self.rng.random(len(self.weights))
        return self.weights * (1 + noise)

    def _some_tactic(self) -> RepairParams:
        style = OPENING[self.rng.integers(len(OPENING))]
        return RepairParams(style, _BREADTHS[self.rng.random() < _SELDOM], fill=1, caution=1)
