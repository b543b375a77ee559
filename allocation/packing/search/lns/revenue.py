"""The search for the plan that earns most: large neighbourhood search (Shaw, 1998).

It opens by repairing all slots from empty, first with narrow beams, which show what a beam costs,
and then with wide ones. After that, each move empties a few nearby slots and repairs them, and is
undone if it lost. Incomplete bookings count for something until near the end; see state.py.

The moves run in rounds, with one chain of them on each core. In a long plan each chain has its own
slots, and the results are joined. In a short one, the chain that gained most is followed.
"""

import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.relaxations import Guided, Relaxations
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.search import params
from allocation.packing.search.beam.offer import beam_records
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.chain import Chain, Moves, Outcome, make_model
from allocation.packing.search.lns.dominance import Kinds
from allocation.packing.search.lns.shares import Share, split
from allocation.packing.search.params import BeamParams
from allocation.packing.search.runner import Runner


class _Cost(NamedTuple):
    """The work of repairing one slot."""

    per_width: float  # of the beam
    other: float

    def width_for(self, beam_work: float) -> int:
        """Return the width with which a beam takes so much work."""
        return max(1, int(beam_work / self.per_width))


def maximise_revenue(incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
    """Search a problem of several slots until the incumbent is optimal or the budget is spent."""
    if not (incumbent.is_settled or runner.must_stop):
        search = _Search(incumbent, relaxations, runner)
        cost = search.repair_all_slots(params.NARROW_WIDTH)
        search.open_widely(cost)
        search.improve(cost)


class _Search:
    """The state of that search."""

    def __init__(self, incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
        self._incumbent, self._runner = incumbent, runner
        self._budget, self._rng = runner.budget, runner.rng
        guided, prices = relaxations.guided, relaxations.lagrangian.prices
        problem = self._problem = guided.problem
        is_long = problem.slots >= params.LONG_PLAN_SLOTS
        self._params = params.LONG_PLAN if is_long else params.SHORT_PLAN
        # Among zones, the dearer of two ads of one size may not suit the other's position.
        self._kinds = Kinds.of_one_ad_each(problem) if guided.zones else Kinds.of(problem)
        beams = beam_records(_beams(guided))
        self._model = make_model(guided, self._kinds, prices, beams, runner.stop)
        self._values = self._model.bookings["search_value"] = _search_values(problem)
        chains = runner.settings.cores if self._budget.is_timed else params.CHAINS
        self._chains = [Chain(guided, self._model) for _ in range(chains)]

    @property
    def _is_finished(self) -> bool:
        return self._incumbent.is_settled or self._runner.must_stop or self._budget.is_spent

    # The opening

    def repair_all_slots(self, beam_width: int) -> _Cost:
        """Build a whole plan in each chain, with beams of different weights. Return their cost."""
        count, chains = self._problem.slots, len(self._chains)
        # The fewest ads can use the first and last slots, so those choose first.
        slots = np.argsort(-abs(2 * np.arange(count) - count + 1), kind="stable")
        make_move = partial(
            Moves.of, slots[None], count, beam_width=beam_width, caution=self._params.caution
        )
        moves = [make_move(beam=chain % params.USUAL_BEAMS) for chain in range(chains)]
        results = self._run(Solution.of(), [Share(slots)] * chains, moves, self._all_or_nothing, 0)
        for _, solution in results:
            self._incumbent.offer(self._whole(solution))
        beam_work = 1 + max(outcome.beam_work for outcome, _ in results)
        return _Cost(beam_work / beam_width / count, results[0][0].other_work / count)

    def open_widely(self, cost: _Cost) -> None:
        """Build whole plans again, if the budget allows far wider beams."""
        problem = self._problem
        work = params.WIDE_SHARE * self._budget.work_left / len(self._chains) / problem.slots
        in_bookings = self._values[problem.times > 1].sum() / self._values.sum()
        work /= max(1, work * in_bookings / params.MOST_WIDE_WORK)
        width = cost.width_for(work - cost.other)
        if width > 2 * params.NARROW_WIDTH and not self._is_finished:
            self.repair_all_slots(width)

    # The improvement

    def improve(self, cost: _Cost) -> None:
        """Empty and repair a few slots at a time."""
        if self._is_finished:
            return
        problem, budget, chains = self._problem, self._budget, len(self._chains)
        slot_work, whole = budget.work_left / problem.slots, budget.left
        beam_work = max(params.LEAST_BEAM_WORK, slot_work / chains / self._params.visits)
        round_work = max(params.LEAST_ROUND_WORK, budget.work_left / params.ROUNDS / chains)
        count = 1 + int(params.MOVES_PER_BEAM * round_work / beam_work)
        draw = partial(self._moves, cost.width_for(beam_work), count)
        penalties, current = _Penalties(problem, slot_work), self._incumbent.solution
        while not self._is_finished and (progress := 1 - budget.left / whole) < params.SOFT_SHARE:
            penalties.update(current, progress / params.SOFT_SHARE)
            current = self._round(current, draw, penalties.by_ad, round_work)
        while not self._is_finished:
            self._round(self._incumbent.solution, draw, self._all_or_nothing, round_work)

    def _round(
        self, start: Solution, draw: Callable[[Ints, float], Moves], penalties: Floats, work: float
    ) -> Solution:
        """Run all chains from one plan, and return the plan to go on from."""
        problem, count = self._problem, len(self._chains)
        is_split = count > 1 and problem.slots >= count * params.LEAST_SHARE
        shares = [Share(np.arange(problem.slots))] * count
        if is_split:
            shares = split(problem, self._kinds, start, count, self._rng)
        usual_fill = _usual_fill(problem, start) if self._params.gives_up else 0.0
        moves = [draw(share.slots, usual_fill) for share in shares]
        results = self._run(start, shares, moves, penalties, work)
        if is_split:
            pairs = zip(shares, results, strict=True)
            solution = Solution.joined([found.inside(share.slots) for share, (_, found) in pairs])
        else:
            _, solution = max(results, key=lambda result: result[0].gain)
        self._incumbent.offer(self._whole(solution), wins_ties=True)
        return solution

    def _moves(self, beam_width: int, count: int, slots: Ints, usual_fill: float) -> Moves:
        """Draw moves that each empty a few of these slots, adjacent or nearby, in any order."""
        rng, tuning, chances = self._rng, self._params, self._params.slots_emptied
        sizes = np.minimum(len(slots), 1 + rng.choice(len(chances), count, p=chances))
        spans = np.minimum(len(slots), sizes * np.where(sizes > 1, rng.choice([1, 4], count), 1))
        starts = rng.integers(len(slots), size=count) - rng.integers(spans)
        starts = starts.clip(0, len(slots) - spans)
        offsets = np.arange(spans.max())
        shuffled = (rng.random((count, len(offsets))) + (offsets >= spans[:, None])).argsort(axis=1)
        usual = rng.choice(params.USUAL_BEAMS, count, p=tuning.beams)
        is_wild = rng.random(count) < tuning.chance_of_wild_move
        return Moves.of(
            slots.take(starts[:, None] + shuffled, mode="clip"),
            sizes,
            beam=np.where(is_wild, rng.integers(len(self._model.beams), size=count), usual),
            beam_width=beam_width,
            expected_fill=np.where(is_wild, 0, usual_fill),
            caution=tuning.caution * rng.uniform(0, 2, count),
            noise=np.where(is_wild, 1, tuning.value_noise * rng.random(count)) * rng.random(count),
        )

    # What both use

    def _run(
        self,
        start: Solution,
        shares: Sequence[Share],
        moves: Sequence[Moves],
        penalties: Floats,
        work: float,
    ) -> list[tuple[Outcome, Solution]]:
        def run(chain: Chain, share: Share, moves: Moves, seed: int) -> tuple[Outcome, Solution]:
            chain.start_from(start, share.allowances)
            return chain.run(moves, penalties, int(work), seed), chain.solution

        seeds, started = self._rng.integers(2**63, size=len(moves)).tolist(), time.monotonic()
        tasks = [
            partial(run, *each) for each in zip(self._chains, shares, moves, seeds, strict=True)
        ]
        results = list(self._runner.run(tasks))
        self._budget.spend(sum(outcome.work for outcome, _ in results), since=started)
        return results

    @property
    def _all_or_nothing(self) -> Floats:
        """The penalties with which an incomplete booking counts nothing."""
        return self._problem.times.astype(float)

    def _whole(self, solution: Solution) -> Solution:
        return self._problem.whole_bookings(self._kinds.with_dearest(self._problem, solution))


class _Penalties:
    """The penalty of each booking: all rise with time, and one that stays incomplete faster."""

    def __init__(self, problem: Problem, slot_work: float) -> None:
        self._problem, self.by_ad, self._progress = problem, np.zeros(len(problem)), 0.0
        # The lower they start, the more bookings are begun, and the more work it takes to settle.
        self._first = float(np.clip(params.WORK_TO_SETTLE / slot_work, params.LEAST_PENALTY, 1))

    def update(self, solution: Solution, progress: float) -> None:
        """Raise the penalties, now that the search has gone this far from 0 to 1.

        None ever falls, or bookings that push each other out would go on doing so until the end.
        """
        counts, times = self._problem.counts(solution), self._problem.times
        is_incomplete = (counts > 0) & (counts < times)
        growth = 2 ** (params.PENALTY_DOUBLINGS * (progress - self._progress))
        changed, self._progress = self.by_ad * np.where(is_incomplete, growth, 1), progress
        least = self._first + (params.LAST_PENALTY - self._first) * progress * progress
        self.by_ad = np.maximum(changed, least)


def _usual_fill(problem: Problem, solution: Solution) -> float:
    """Return the share of a slot that beams have filled where they had enough ads."""
    fills = problem.loads(solution) / np.maximum(1, problem.free_areas)
    return float(np.median(fills[fills >= params.FULL_SHARE * fills.max()]))


def _beams(guided: Guided) -> list[BeamParams]:
    """Return the usual beams, and then each of them in every orientation."""
    is_wide = guided.problem.width > guided.problem.height
    usual = [beam._replace(transposed=is_wide) for beam in params.PLAN_BEAMS]
    if guided.zones:
        usual = params.PLAN_BEAMS_FOR_ZONES
    return usual + [
        beam._replace(transposed=transposed, mirrored=mirrored, flipped=flipped)
        for beam in usual
        for transposed, mirrored, flipped in product((False, True), repeat=3)
    ]


def _search_values(problem: Problem) -> Floats:
    """Return the ads' values, with a modest one for a required ad, whose own would drown all."""
    required = problem.required_count
    values, loads = np.maximum(problem.values, 0.5), problem.areas * problem.times
    dearest = (values / loads)[required:].max(initial=1e-9)
    values[:required] = params.PLAN_REQUIRED_RATE * dearest * loads[:required]
    return values
