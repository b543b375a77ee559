"""The search for the plan that earns most: large neighbourhood search (Shaw, 1998).

It opens by repairing all slots from empty, first with narrow beams to choose their weights and then
with wide ones. After that, each move empties a few nearby slots and repairs them. A move that loses
a little is accepted, by a threshold that falls to 0 (Dueck and Scheuer, 1990).
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from allocation.packing.bounds.relaxations import Relaxations
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.search import params
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.dominance import Dominance
from allocation.packing.search.lns.repair import Repair, Repairer
from allocation.packing.search.params import RepairSetup
from allocation.packing.search.runner import Runner


def maximise_revenue(incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
    """Search a problem of several slots until the incumbent is optimal or the budget is spent."""
    if not (incumbent.is_settled or runner.must_stop):
        search = _Search(incumbent, relaxations, runner)
        search.improve(search.open())


class _Search:
    """The state of that search."""

    def __init__(self, incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
        self._incumbent, self._runner = incumbent, runner
        self._budget, self._rng = runner.budget, runner.rng
        guided, multipliers = relaxations.guided, relaxations.lagrangian.multipliers
        self._problem = guided.problem
        self._beams = params.BEAMS_FOR_ZONES if guided.zones else params.BEAMS
        self._repairer = Repairer(guided, multipliers, self._problem.free_areas, runner.stop)
        self._dominance = Dominance(self._problem)
        self._values = _search_values(self._problem)

    @property
    def _is_finished(self) -> bool:
        return self._incumbent.is_settled or self._runner.must_stop

    def open(self) -> list[Repair]:
        """Build whole plans from empty slots. Return the narrow repairs, the best first."""
        problem = self._problem
        is_free = (problem.times == 1) & (problem.first < problem.last)
        is_mostly_free = is_free.mean() > params.MOSTLY_FREE
        opening = params.OPENING_FOR_FREE_ADS if is_mostly_free else params.OPENING_FOR_BOOKINGS
        narrow = [params.PROBE._replace(beam=self._beams[index]) for index in opening.beams]
        trials = self._repair_all_slots(narrow[:2])
        pairs = int(params.PROBING_SHARE * self._budget.work_left / (1 + trials[0][1].work)) // 2
        if pairs > 0 and not self._is_finished:
            more = narrow[2:][: 2 * pairs]
            trials += self._repair_all_slots([setup._replace(fill=self._fill()) for setup in more])
        probes = [repair for _, repair in sorted(trials, key=lambda trial: -trial[0])]
        work = opening.wide_share * self._budget.work_left / 2
        wide = [self._widened(probe, work) for probe in probes[:2]]
        is_worth_it = min(setup.beam_width for setup in wide) > 2 * params.PROBE.beam_width
        if is_worth_it and not self._is_finished:
            self._repair_all_slots(wide)
        return probes

    def improve(self, probes: list[Repair]) -> None:
        """Empty and repair a few slots at a time, with the beams of these probes."""
        problem, budget = self._problem, self._budget
        current, value = self._incumbent.solution, self._incumbent.value
        beam_work = max(params.SLOT_WORK * problem.slots, budget.work_left / params.VISITS)
        setups = [self._widened(probe, beam_work + probe.other_work) for probe in probes]
        typical = float(np.median(self._values / problem.times))
        while not (self._is_finished or budget.is_spent):
            for repair in self._run([self._move(current, setups) for _ in range(params.BATCH)]):
                changed = self._applied(current, repair)
                new_value = self._incumbent.offer(changed)
                threshold = params.THRESHOLD * typical * (1 - budget.fraction_used)
                if new_value >= value - threshold * self._rng.random():
                    current, value = changed, new_value

    def _repair_all_slots(self, setups: list[RepairSetup]) -> list[tuple[int, Repair]]:
        """Return each setup's repair, with the value of its plan."""
        count, incumbent = self._problem.slots, self._incumbent
        # The fewest ads can use the first and last slots, so those choose first.
        slots = np.argsort(-abs(2 * np.arange(count) - count + 1), kind="stable")
        repair = partial(self._repairer.repair, Solution.of(), slots, self._values)
        repairs = self._run([partial(repair, setup) for setup in setups])
        return [(incumbent.offer(self._applied(Solution.of(), each)), each) for each in repairs]

    def _run(self, tasks: list[Callable[[], Repair]]) -> list[Repair]:
        started, repairs = time.monotonic(), list(self._runner.run(tasks))
        self._budget.spend(sum(repair.work for repair in repairs), since=started)
        return repairs

    def _applied(self, solution: Solution, repair: Repair) -> Solution:
        changed = Solution.joined([solution.outside(repair.slots), repair.placed])
        return self._problem.whole_bookings(self._dominance.with_dearest(changed, repair.slots))

    def _widened(self, probe: Repair, work: float) -> RepairSetup:
        """Return the probe's parameters, with a beam so wide that it would take this much work."""
        growth = (work - probe.other_work) / max(1, probe.beam_work)
        beam_width = max(1, int(probe.params.beam_width * growth))
        return probe.params._replace(beam_width=beam_width, fill=self._fill())

    def _fill(self) -> float:
        """Return a little more than the share that the incumbent's fuller slots hold."""
        best = self._incumbent.solution
        loads = self._problem.loads(best)[: best.slots_used]
        shares = loads / np.maximum(1, self._repairer.free_areas[: len(loads)])
        return float(np.clip(1.01 * np.quantile(shares, 0.7), 0.3, 1))

    def _move(self, current: Solution, setups: list[RepairSetup]) -> Callable[[], Repair]:
        """Draw a move, and return the task that repairs it."""
        rng, slots = self._rng, self._slots_to_empty()
        setup = setups[min(rng.integers(len(setups), size=2))]  # favours the better probes
        setup = setup._replace(
            fill=setup.fill * rng.uniform(0.97, 1.03), caution=setup.caution * rng.uniform(0, 2)
        )
        # Now and then an ad counts for far more or less, which multipliers would never suggest.
        is_full = rng.random() < params.CHANCE_OF_FULL_NOISE
        noise = 1 if is_full else params.VALUE_NOISE * rng.random()
        values = self._values * (1 + noise * rng.uniform(-1, 1, len(self._values)))
        kept = self._dominance.with_dearest(current, slots).outside(slots)
        return partial(self._repairer.repair, kept, slots, values, setup)

    def _slots_to_empty(self) -> Ints:
        """The destroy operator: draw a few adjacent or nearby slots, in any order."""
        rng, count = self._rng, self._problem.slots
        most = params.MANY_SLOTS if rng.random() < params.CHANCE_OF_MANY else params.FEW_SLOTS
        size = min(count, int(rng.integers(2, most + 1)))
        span = min(count, size * rng.choice([1, 3]))
        start = np.clip(rng.integers(-1, count - span + 2), 0, count - span)
        return np.asarray(start + rng.permutation(span)[:size])


def _search_values(problem: Problem) -> Floats:
    """Return the ads' values, with a modest one for a required ad, whose own would drown all."""
    required = problem.required_count
    values, loads = np.maximum(problem.values, 0.5), problem.areas * problem.times
    dearest = (values / loads)[required:].max(initial=1e-9)
    values[:required] = params.PLAN_REQUIRED_RATE * dearest * loads[:required]
    return values
