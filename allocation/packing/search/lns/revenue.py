"""The plan that earns most: sweeps over all slots, then over a few slots at a time."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import free_area
from allocation.packing.bounds.lagrangian import relax
from allocation.packing.finishing.insertion import TopUp
from allocation.packing.heuristics.construction import floors
from allocation.packing.heuristics.slot_by_slot import one_by_one
from allocation.packing.problem.problem import Floats, Ints
from allocation.packing.problem.solution import Campaign, Showings
from allocation.packing.search.budget import Budget
from allocation.packing.search.lns.dominance import Twins
from allocation.packing.search.lns.repair import SLOT_WORK, Sweep, Sweeper, Tactic, outside
from allocation.packing.search.params import OPENING, opening_for
from allocation.packing.search.runner import Crew
from allocation.packing.settings import Search

# Tuned on generated instances. Results change little within a factor of 2 of each.
_PROBE = Tactic(OPENING[0], breadth=8, fill=0.98, caution=0.12)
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


def best_plan(campaign: Campaign, search: Search) -> Showings:
    budget = Budget(search, len(campaign), campaign.slots)
    with Crew(search, budget) as crew:
        return _Planner(campaign, search, budget, crew).run()


class _Planner:
    def __init__(self, campaign: Campaign, search: Search, budget: Budget, crew: Crew) -> None:
        self.campaign, self.budget, self.crew = campaign, budget, crew
        self.dice = np.random.default_rng(search.seed)
        self.plan, self.value = Showings.joined([]), 0
        self.bound, market = relax(campaign)
        if campaign.problem.ceiling is not None:
            self.bound = campaign.problem.ceiling
        self.sweeper = Sweeper(campaign, free_area(campaign.problem), market, crew.stop)
        self.twins = Twins(campaign)
        self.values = _tempered_values(campaign)

    def run(self) -> Showings:
        first, *others = floors(len(self.campaign) // self.campaign.slots, self.crew.stop)
        in_turn = partial(one_by_one, self.campaign)
        tasks = [partial(in_turn, pack, lambda: self.crew.stopped) for pack in others]
        for plan in self.crew.run([partial(in_turn, first), *tasks]):
            # Asked for by name, a heuristic is topped up too.
            self._offer(plan if self.crew.stopped else TopUp(self.campaign, plan).plan)
        if not self._finished:
            self._improve(self._sweep_all())
        return self.plan._replace(bound=self.bound)

    @property
    def _finished(self) -> bool:
        is_settled = self.bound <= self.value or self.bound < self.campaign.problem.required_value
        return is_settled or self.crew.stopped

    def _offer(self, plan: Showings) -> int:
        if (value := plan.value(self.campaign)) > self.value:
            self.plan, self.value, self.crew.best_value = plan, value, value
        return value

    def _run(self, tasks: list[Callable[[], Sweep]]) -> list[Sweep]:
        started, sweeps = time.monotonic(), list(self.crew.run(tasks))
        work = sum(sweep.beam_work + sweep.other_work for sweep in sweeps)
        self.budget.spend(work)
        self.budget.note_speed(work, time.monotonic() - started)
        return sweeps

    def _replaced(self, plan: Showings, sweep: Sweep) -> Showings:
        changed = Showings.joined([outside(plan, sweep.slots), sweep.showings])
        return self.twins.dearest(changed, sweep.slots).whole(self.campaign)

    def _sweep_all(self) -> list[Sweep]:
        """Returns narrow sweeps, the best first."""
        count = self.campaign.slots
        # The fewest ads can use the first and last slots, so those choose first.
        slots = np.argsort(-abs(2 * np.arange(count) - count + 1), kind="stable")
        sweep = partial(self.sweeper.sweep, Showings.joined([]), slots, self.values)

        def ranked(tactics: list[Tactic]) -> list[tuple[int, Sweep]]:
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
        if min(each.breadth for each in broad) > 2 * _PROBE.breadth and not self._finished:
            ranked(broad)
        return probes

    def _broadened(self, probe: Sweep, work: float) -> Tactic:
        growth = (work - probe.other_work) / max(1, probe.beam_work)
        return probe.tactic._replace(
            breadth=max(1, int(probe.tactic.breadth * growth)), fill=self._fill()
        )

    def _fill(self) -> float:
        """A little more than the fuller slots of the best plan hold."""
        loads = np.bincount(self.plan.slots, self.campaign.problem.areas[self.plan.ads], 1)
        return float(np.clip(1.01 * np.quantile(loads, 0.7) / self.sweeper.room, 0.3, 1))

    def _improve(self, probes: list[Sweep]) -> None:
        campaign, plan, value = self.campaign, self.plan, self.value
        beam_work = max(SLOT_WORK * campaign.slots, self.budget.work_left / _VISITS)
        tactics = [self._broadened(each, beam_work + each.other_work) for each in probes]
        typical = float(np.median(self.values / campaign.times))
        while not (self._finished or self.budget.is_spent):
            for sweep in self._run([self._attempt(plan, tactics) for _ in range(_BATCH)]):
                changed = self._replaced(plan, sweep)
                tolerance = _TOLERANCE * typical * (1 - self.budget.fraction_used)
                if (new := self._offer(changed)) >= value - tolerance * self.dice.random():
                    plan, value = changed, new

    def _attempt(self, plan: Showings, tactics: list[Tactic]) -> Callable[[], Sweep]:
        dice, slots = self.dice, self._some_slots()
        tactic = tactics[min(dice.integers(len(tactics), size=2))]
        tactic = tactic._replace(
            fill=tactic.fill * dice.uniform(0.97, 1.03), caution=tactic.caution * dice.uniform(0, 2)
        )
        # Now and then an ad counts for far more or less, which prices alone would never suggest.
        noise = 1 if dice.random() < _NOISE else _NOISE * dice.random()
        values = self.values * (1 + noise * dice.uniform(-1, 1, len(self.values)))
        standing = outside(self.twins.dearest(plan, slots), slots)
        return partial(self.sweeper.sweep, standing, slots, values, tactic)

    def _some_slots(self) -> Ints:
        """Neighbours, or near ones, in any order."""
        dice, count = self.dice, self.campaign.slots
        most = _MANY_SLOTS if dice.random() < _CHANCE_OF_MANY else _FEW_SLOTS
        size = min(count, int(dice.integers(2, most + 1)))
        span = min(count, size * dice.choice([1, 3]))
        start = np.clip(dice.integers(-1, count - span + 2), 0, count - span)
        return np.asarray(start + dice.permutation(span)[:size])


def _tempered_values(campaign: Campaign) -> Floats:
    """A required ad's true value would drown all others."""
    problem, required = campaign.problem, campaign.problem.required_count
    values, loads = np.maximum(problem.values, 0.5), problem.areas * campaign.times
    dearest = (values / loads)[required:].max(initial=1e-9)
    values[:required] = _REQUIRED_RATE * dearest * loads[:required]
    return values
