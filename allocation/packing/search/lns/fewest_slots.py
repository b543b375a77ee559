"""The search for the fewest slots that hold every ad, by large neighbourhood search.

It takes the last slot away, and then empties and repairs a few slots at a time until that slot's
ads are back in. Ads weigh more than their area if they span much of the banner, so those that are
left over tend to be the easiest to place.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from allocation.packing.bounds.knapsack import fewest_slots_bound
from allocation.packing.bounds.relaxations import Guided
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints
from allocation.packing.search import params
from allocation.packing.search.beam.offer import beam_records
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.chain import Chain, Moves, make_model
from allocation.packing.search.lns.dominance import Kinds
from allocation.packing.search.runner import Runner

_NO_LIMIT = 2**62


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
    """The state of that search."""

    def __init__(self, problem: Problem, runner: Runner) -> None:
        self._problem = replace(problem, required_count=0, objective=None)
        self._runner, self._rng, self._free_area = runner, runner.rng, problem.free_area
        spans = problem.widths / problem.width + problem.heights / problem.height
        self._weights = problem.areas * (1 + params.SPAN_WEIGHT * spans) * problem.times

    def without_last_slot(self, solution: Solution) -> Solution | None:
        """Return a solution with one slot less, or None if the budget runs out first."""
        problem = self._problem.within(solution.slots_used - 1)
        has_windows = problem.first.any() or (problem.last < problem.slots - 1).any()
        if not (has_windows or problem.occupancy):
            # Slots can then swap numbers, so the emptiest is the one to go.
            fullest_first = np.argsort(-problem.loads(solution), kind="stable")
            solution = solution._replace(slots=np.argsort(fullest_first)[solution.slots])
        kept = solution.where(solution.slots < problem.slots)
        [complete] = self._runner.run([partial(self._completed, problem, kept)])
        return complete

    def _completed(self, problem: Problem, solution: Solution) -> Solution | None:
        runner, guided = self._runner, Guided(problem)
        kinds, beams = Kinds.of_one_ad_each(problem), beam_records(params.BEAMS)
        no_prices = np.zeros((problem.slots, len(problem.group_flags())))
        model = make_model(guided, kinds, no_prices, beams, runner.stop)
        model.bookings["value"] = model.bookings["search_value"] = self._weights
        chain, is_first = Chain(guided, model), True
        chain.start_from(solution)
        no_penalties = np.zeros(len(problem))  # each appearance counts by itself
        while (missing := problem.times - problem.counts(solution)).any():
            if runner.must_stop or runner.budget.is_spent:
                return None
            moves, is_first = self._moves(problem, solution, missing, is_first), False
            outcome = chain.run(moves, no_penalties, _NO_LIMIT, int(self._rng.integers(2**63)))
            runner.budget.spend(outcome.work + params.DRAWING_WORK)
            solution = chain.solution
        return solution

    def _moves(self, problem: Problem, solution: Solution, missing: Ints, of_all: bool) -> Moves:
        """Draw moves that empty a slot that a missing ad could use, and likely the emptier ones."""
        rng, count = self._rng, 1 if of_all else params.MOVES_AT_ONCE
        ads = rng.choice(np.flatnonzero(missing), count)
        draws = rng.random((count, problem.slots)) / (
            1.01 - problem.loads(solution) / self._free_area
        )
        draws[np.arange(count), rng.integers(problem.first[ads], problem.last[ads] + 1)] = -1
        sizes = rng.integers(2, self._mostly_first(params.MOST_EMPTIED, count) + 1)
        return Moves.of(
            draws.argsort(axis=1),
            np.full(count, problem.slots) if of_all else np.minimum(sizes, problem.slots),
            beam=rng.integers(len(params.BEAMS), size=count),
            beam_width=self._mostly_first(params.REPAIR_WIDTHS, count),
            caution=1,
            noise=params.WEIGHT_NOISE * rng.random(count),
        )

    def _mostly_first(self, pair: tuple[int, int], count: int) -> Ints:
        return np.where(self._rng.random(count) < params.SELDOM, pair[1], pair[0])
