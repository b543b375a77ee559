"""The search for the fewest slots that hold every ad, by large neighbourhood search.

It takes the last slot away, and then empties and repairs a few slots at a time until that slot's
ads are back in. An ad that is left without a position weighs more after each move, as in guided
local search, until it pushes out ads that are easier to place.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from allocation.packing.bounds.knapsack import fewest_slots_bound
from allocation.packing.bounds.lagrangian import Multipliers
from allocation.packing.bounds.relaxations import Guided
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.search import params
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.repair import Repairer
from allocation.packing.search.params import RepairSetup
from allocation.packing.search.runner import Runner


def minimise_slots(start: Solution, problem: Problem, runner: Runner) -> Solution:
    """Return a solution with every ad in as few slots as were found. `start` has every ad too."""
    least = max(fewest_slots_bound(problem), int((problem.first + problem.times).max()))
    if problem.occupancy:
        least = max(least, int(np.flatnonzero(problem.occupancy.loads)[-1]) + 1)
    search, solution = _Search(problem, runner), start
    while solution.slots_used > least and (shorter := search.without_last_slot(solution)):
        solution = shorter
        runner.reported = in_slots_used(problem, solution)
    return solution


def in_slots_used(problem: Problem, solution: Solution) -> Incumbent:
    """Return the solution as the incumbent of a problem with just the slots that it uses."""
    incumbent = Incumbent(problem.within(solution.slots_used), problem.trivial_bound)
    incumbent.offer(solution)
    return incumbent


class _Search:
    """The state of that search. The weights carry over from one number of slots to the next."""

    def __init__(self, problem: Problem, runner: Runner) -> None:
        self._problem = replace(problem, required_count=0, objective=None)
        self._runner, self._rng, self._free_area = runner, runner.rng, problem.free_area
        spans = problem.widths / problem.width + problem.heights / problem.height
        self._weights: Floats = problem.areas * (1 + params.SPAN_WEIGHT * spans)

    def without_last_slot(self, solution: Solution) -> Solution | None:
        """Return a solution with one slot less, or None if the budget runs out first."""
        problem = self._problem.within(solution.slots_used - 1)
        has_windows = problem.first.any() or (problem.last < problem.slots - 1).any()
        if not (has_windows or problem.occupancy):
            # Slots can then swap numbers, so the emptiest is the one to go.
            fullest_first = np.argsort(-problem.loads(solution), kind="stable")
            solution = solution._replace(slots=np.argsort(fullest_first)[solution.slots])
        kept = solution.where(solution.slots < problem.slots)
        # Narrow beams are mostly Python, so a second thread would only be in the way.
        [complete] = self._runner.run([partial(self._completed, problem, kept)])
        return complete

    def _completed(self, problem: Problem, solution: Solution) -> Solution | None:
        runner, rng, weights = self._runner, self._rng, self._weights
        repairer = Repairer(
            Guided(problem), Multipliers.zero(problem), problem.free_areas, runner.stop
        )
        is_first_move = True
        while (missing := problem.times - problem.counts(solution)).any():
            if runner.must_stop or runner.budget.is_spent:
                return None
            weights[missing > 0] *= params.WEIGHT_GROWTH
            weights *= self._free_area / weights.max()
            slots = self._slots_by_chance(problem, solution, missing)
            if not is_first_move:
                most_emptied = self._mostly_first(params.MOST_EMPTIED)
                slots = slots[: rng.integers(2, most_emptied + 1)]
            kept, is_first_move = solution.outside(slots), False
            noise = params.WEIGHT_NOISE * rng.random() * rng.random(len(weights))
            repair = repairer.repair(kept, slots, weights * (1 + noise), self._some_params())
            runner.budget.spend(repair.work)
            changed = Solution.joined([kept, repair.placed])
            if (weights * (problem.counts(changed) - problem.counts(solution))).sum() >= 0:
                solution = changed
        return solution

    def _slots_by_chance(self, problem: Problem, solution: Solution, missing: Ints) -> Ints:
        """Order all slots: first one that a missing ad could use, and emptier ones likely early."""
        ad = self._rng.choice(np.flatnonzero(missing))
        draws = self._rng.random(problem.slots) / (1.01 - problem.loads(solution) / self._free_area)
        draws[self._rng.integers(problem.first[ad], problem.last[ad] + 1)] = -1
        return np.argsort(draws)

    def _some_params(self) -> RepairSetup:
        beam = params.BEAMS[self._rng.integers(len(params.BEAMS))]
        return RepairSetup(beam, self._mostly_first(params.REPAIR_WIDTHS), fill=1, caution=1)

    def _mostly_first(self, pair: tuple[int, int]) -> int:
        return pair[1] if self._rng.random() < params.SELDOM else pair[0]
