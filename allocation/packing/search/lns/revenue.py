"""The plan that earns most: sweeps over all slots, then over a few slots at a time."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import free_area
from allocation.packing.bounds.lagrangian import relax
from allocation.packing.finishing.insertion import TopUp
from allocation.packing.heuristics.construction import constructions
from allocation.packing.heuristics.slot_by_slot import one_by_one
from allocation.packing.problem.problem import Floats, Ints
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.search.budget import Budget
from allocation.packing.search.lns.dominance import Dominance
from allocation.packing.search.lns.repair import SLOT_WORK, Repair, Repairer, RepairParams, outside
from allocation.packing.search.params import OPENING, opening_for
from allocation.packing.search.runner import Runner
from allocation.packing.settings import Search

# Tuned on generated instances. Results change little within a factor of 2 of each.
_PROBE = RepairParams(OPENING[0], beam_width=8, fill=0.98, caution=0.12)
_PROBING_SHARE = 0.15  # of the work that is left
_VISITS = 300  # to each slot, before beams get broader
_BATCH = 4  # sweeps that start from one plan, whatever the number of cores
_FEW_SLOTS, _MANY_SLOTS, _CHANCE_OF_MANY = 3, 10, 0.1
_NOISE = 0.1  # in the ads' values
_TOLERANCE = 0.3  # the loss accepted at first, in typical appearances
_REQUIRED_RATE = 10  # times that of the dearest other ad


class _Approach(NamedTuple):
    styles: tuple[int, ...]  # of `OPENING`, the likeliest first
    broad_share: float  # of the work, for one broad sweep over all slots


# Where most ads can go anywhere, a slot has a wide choice, and a broad beam finds a close fit.
_FOR_FREE_ADS = _Approach((0, 4, 1, 5, 3, 7, 2, 6), 0.6)
_FOR_BOOKINGS = _Approach((2, 6, 0, 4, 3, 7, 1, 5), 0.3)


def best_plan(campaign: Campaign, search: Search) -> Solution:
    budget = Budget(search, len(campaign), campaign.slots)
    with Runner(search, budget) as runner:
        return _Planner(campaign, search, budget, runner).run()


class _Planner:
    def __init__(self, campaign: Campaign, search: Search, budget: Budget, runner: Runner) -> None:
        self.campaign, self.budget, self.runner = campaign, budget, runner
        self.rng = np.random.default_rng(search.seed)
        self.plan, self.value = Solution.joined([]), 0
        self.bound, multipliers = relax(campaign)
        if campaign.problem.zone_bound is not None:
            self.bound = campaign.problem.zone_bound
        self.sweeper = Repairer(campaign, free_area(campaign.problem), multipliers, runner.stop)
        self.dominance = Dominance(campaign)
        self.values = _tempered_values(campaign)

    def run(self) -> Solution:
        first, *others = constructions(len(self.campaign) // self.campaign.slots, self.runner.stop)
        in_turn = partial(one_by_one, self.campaign)
        tasks = [partial(in_turn, pack, lambda: self.runner.stopped) for pack in others]
        for plan in self.runner.run([partial(in_turn, first), *tasks]):
            # Asked for by name, a heuristic is topped up too.
            self._offer(plan if self.runner.stopped else TopUp(self.campaign, plan).plan)
        if not self._finished:
            self._improve(self._sweep_all())
        return self.plan._replace(bound=self.bound)

    @property
    def _finished(self) -> bool:
        is_settled = self.bound <= self.value or self.bound < self.campaign.problem.required_value
        return is_settled or self.runner.stopped

    def _offer(self, plan: Solution) -> int:
        if (value := plan.value(self.campaign)) > self.value:
            self.plan, self.value, self.runner.best_value = plan, value, value
        return value

    def _run(self, tasks: list[Callable[[], Repair]]) -> list[Repair]:
        started, sweeps = time.monotonic(), list(self.runner.run(tasks))
        work = sum(sweep.beam_work + sweep.other_work for sweep in sweeps)
        self.budget.spend(work)
        self.budget.note_speed(work, time.monotonic() - started)
        return sweeps

    def _replaced(self, plan: Solution, sweep: Repair) -> Solution:
        changed = Solution.joined([outside(plan, sweep.slots), sweep.showings])
        return self.dominance.dearest(changed, sweep.slots).whole(self.campaign)

    def _sweep_all(self) -> list[Repair]:
        """Returns narrow sweeps, the best first."""
        count = self.campaign.slots
        # The fewest ads can use the first and last slots, so those choose first.
        slots = np.argsort(-abs(2 * np.arange(count) - count + 1), kind="stable")
        sweep = partial(self.sweeper.sweep, Solution.joined([]), slots, self.values)

        def ranked(tactics: list[RepairParams]) -> list[tuple[int, Repair]]:
            sweeps = self._run([partial(sweep, tactic) for tactic in tactics])
            return [(self._offer(self._replaced(self.plan, each)), each) for each in sweeps]

        is_free = (self.campaign.times == 1) & (self.campaign.first < self.campaign.last)
        styles, broad_share = _FOR_FREE_ADS if is_free.mean() > 0.75 else _FOR_BOOKINGS
        narrow = [
            _PROBE._replace(style=opening_for(self.campaign.problem)[index]) for index in styles
        ]
        trials = ranked(narrow[:2])
        cost = 1 + trials[0][1].beam_work + trials[0][1].other_work
        pairs = int(_PROBING_SHARE * self.budget.work_left / cost) // 2
        if pairs > 0 and not self._finished:
            trials += ranked([each._replace(fill=self._fill()) for each in narrow[2:][: 2 * pairs]])
        probes = [each for _, each in sorted(trials, key=lambda trial: -trial[0])]
        broad = [
            self._broadened(each, broad_share * self.budget.work_left / 2) for each in probes[:2]
        ]
        if min(each.beam_width for each in broad) > 2 * _PROBE.beam_width and not self._finished:
            ranked(broad)
        return probes

    def _broadened(self, probe: Repair, work: float) -> RepairParams:
        growth = (work - probe.other_work) / max(1, probe.beam_work)
        return probe.tactic._replace(
            beam_width=max(1, int(probe.tactic.beam_width * growth)), fill=self._fill()
        )

    def _fill(self) -> float:
        """A little more than the fuller slots of the best plan hold."""
        loads = np.bincount(self.plan.slots, self.campaign.problem.areas[self.plan.ads], 1)
        return float(np.clip(1.01 * np.quantile(loads, 0.7) / self.sweeper.room, 0.3, 1))

    def _improve(self, probes: list[Repair]) -> None:
        campaign, plan, value = self.campaign, self.plan, self.value
        beam_work = max(SLOT_WORK * campaign.slots, self.budget.work_left / _VISITS)
        tactics = [self._broadened(each, beam_work + each.other_work) for each in probes]
        typical = float(np.median(self.values / campaign.times))
        while not (self._finished or self.budget.is_spent):
            for sweep in self._run([self._attempt(plan, tactics) for _ in range(_BATCH)]):
                changed = self._replaced(plan, sweep)
                tolerance = _TOLERANCE * typical * (1 - self.budget.fraction_used)
                if (new := self._offer(changed)) >= value - tolerance * self.rng.random():
                    plan, value = changed, new

    def _attempt(self, plan: Solution, tactics: list[RepairParams]) -> Callable[[], Repair]:
        rng, slots = self.rng, self._some_slots()
        tactic = tactics[min(rng.integers(len(tactics), size=2))]
        tactic = tactic._replace(
            fill=tactic.fill * rng.uniform(0.97, 1.03), caution=tactic.caution * rng.uniform(0, 2)
        )
        # Now and then an ad counts for far more or less, which prices alone would never suggest.
        noise = 1 if rng.random() < _NOISE else _NOISE * rng.random()
        values = self.values * (1 + noise * rng.uniform(-1, 1, len(self.values)))
        standing = outside(self.dominance.dearest(plan, slots), slots)
        return partial(self.sweeper.sweep, standing, slots, values, tactic)

    def _some_slots(self) -> Ints:
        """Neighbours, or near ones, in any order."""
        rng, count = self.rng, self.campaign.slots
        most = _MANY_SLOTS if rng.random() < _CHANCE_OF_MANY else _FEW_SLOTS
        size = min(count, int(rng.integers(2, most + 1)))
        span = min(count, size * rng.choice([1, 3]))
        start = np.clip(rng.integers(-1, count - span + 2), 0, count - span)
        return np.asarray(start + rng.permutation(span)[:size])


def _tempered_values(campaign: Campaign) -> Floats:
    """A required ad's true value would drown all others."""
    problem, required = campaign.problem, campaign.problem.required_count
    values, loads = np.maximum(problem.values, 0.5), problem.areas * campaign.times
    dearest = (values / loads)[required:].max(initial=1e-9)
    values[:required] = _REQUIRED_RATE * dearest * loads[:required]
    return values
