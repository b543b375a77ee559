"""The search for the plan that earns most: large neighbourhood search (Shaw, 1998).

It opens by repairing all slots from empty, first with narrow beams to choose their weights and then
with wide ones. After that, each move empties a few nearby slots and repairs them. A move that loses
a little is accepted, by a threshold that falls to 0 (Dueck and Scheuer, 1990).

The moves run in rounds, with one chain of them on each core. In a long plan each chain has its own
slots, and the results are joined. In a short one, the chain that gained most is followed.
"""

import time
from collections.abc import Callable, Sequence
from functools import partial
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


class _Probe(NamedTuple):
    """What came of repairing all slots with a narrow beam."""

    beam: int
    value: int
    work_per_width: float  # of that beam, in one slot
    other_work: float  # in one slot

    def width_for(self, beam_work: float) -> int:
        """Return the width with which this beam would take so much work in one slot."""
        return max(1, int(beam_work / self.work_per_width))


def maximise_revenue(incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
    """Search a problem of several slots until the incumbent is optimal or the budget is spent."""
    if not (incumbent.is_settled or runner.must_stop):
        search = _Search(incumbent, relaxations, runner)
        probes = search.probe()
        search.open_widely(probes)
        search.improve(probes)


class _Search:
    """The state of that search."""

    def __init__(self, incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
        self._incumbent, self._runner = incumbent, runner
        self._budget, self._rng = runner.budget, runner.rng
        guided, multipliers = relaxations.guided, relaxations.lagrangian.multipliers
        problem = self._problem = guided.problem
        # Among zones, the dearer of two ads of one size may not suit the other's position.
        self._kinds = Kinds.of_one_ad_each(problem) if guided.zones else Kinds.of(problem)
        beams = beam_records(_beams(guided))
        self._model = make_model(guided, self._kinds, multipliers, beams, runner.stop)
        self._values = self._model.bookings["search_value"] = _search_values(problem)
        self._typical_value = float(np.median(self._values / problem.times))
        chains = runner.settings.cores if self._budget.is_timed else params.CHAINS
        self._chains = [Chain(guided, self._model) for _ in range(chains)]

    @property
    def _is_finished(self) -> bool:
        return self._incumbent.is_settled or self._runner.must_stop or self._budget.is_spent

    # The opening

    def probe(self) -> list[_Probe]:
        """Build a whole plan with as many beams as the work allows, and rank those beams."""
        waiting, batch = [*range(len(self._model.beams))], max(2, len(self._chains))
        probes = self._repair_all_slots(
            waiting[:batch], [params.PROBE_WIDTH] * batch, params.FIRST_FILL
        )
        work = (
            probes[0].other_work + params.PROBE_WIDTH * probes[0].work_per_width
        ) * self._problem.slots
        batches = int(params.PROBING_SHARE * self._budget.work_left / work / batch)
        more = waiting[batch:][: max(0, batches) * batch]
        if more and not self._is_finished:
            probes += self._repair_all_slots(more, [params.PROBE_WIDTH] * len(more), self._fill())
        return sorted(probes, key=lambda probe: -probe.value)

    def open_widely(self, probes: list[_Probe]) -> None:
        """Build a whole plan on each core, with the best beams and far wider."""
        best = probes[: len(self._chains)]
        work = params.WIDE_SHARE * self._budget.work_left / len(best) / self._problem.slots
        in_bookings = self._values[self._problem.times > 1].sum() / self._values.sum()
        work /= max(1, work * in_bookings / params.MOST_WIDE_WORK)
        widths = [probe.width_for(work - probe.other_work) for probe in best]
        if min(widths) > 2 * params.PROBE_WIDTH and not self._is_finished:
            self._repair_all_slots([probe.beam for probe in best], widths, self._fill())

    def _repair_all_slots(self, beams: list[int], widths: list[int], fill: float) -> list[_Probe]:
        count, probes = self._problem.slots, []
        # The fewest ads can use the first and last slots, so those choose first.
        slots = np.argsort(-abs(2 * np.arange(count) - count + 1), kind="stable")[None]
        make_move = partial(Moves.of, slots, np.array([count]), fill=fill, caution=params.CAUTION)
        setups = list(zip(beams, widths, strict=False))
        for start in range(0, len(setups), len(self._chains)):
            batch = setups[start : start + len(self._chains)]
            moves = [make_move(beam=beam, beam_width=width) for beam, width in batch]
            results = self._run(
                Solution.of(), [Share(slots[0])] * len(batch), moves, self._all_or_nothing, 0
            )
            for (beam, width), (outcome, solution) in zip(batch, results, strict=True):
                works = (1 + outcome.beam_work) / width / count, outcome.other_work / count
                probes.append(_Probe(beam, self._offer(solution), *works))
        return probes

    # The improvement

    def improve(self, probes: list[_Probe]) -> None:
        """Empty and repair a few slots at a time, with the beams of these probes."""
        if self._is_finished:
            return
        problem, budget = self._problem, self._budget
        slot_work, fill, whole = budget.work_left / problem.slots, self._fill(), budget.left
        beam_work = max(params.LEAST_BEAM_WORK, slot_work / len(self._chains) / params.VISITS)
        round_work = budget.work_left / params.ROUNDS / len(self._chains)
        round_work = max(round_work, params.LEAST_ROUND_WORK)
        count = 1 + int(round_work / beam_work)  # more than a chain gets through
        draw = partial(self._moves, probes, beam_work, fill, count)
        penalties, current = _Penalties(problem, slot_work), self._incumbent.solution
        while not self._is_finished and (progress := 1 - budget.left / whole) < params.SOFT_SHARE:
            penalties.update(current, progress / params.SOFT_SHARE)
            current = self._round(current, partial(draw, progress), penalties.by_ad, round_work)
        current = self._incumbent.solution
        while not self._is_finished:
            moves = partial(draw, 1 - budget.left / whole)
            current = self._whole(self._round(current, moves, self._all_or_nothing, round_work))

    def _round(
        self, start: Solution, draw: Callable[[Ints], Moves], penalties: Floats, work: float
    ) -> Solution:
        """Run all chains from one plan, and return the plan to go on from."""
        problem, count = self._problem, len(self._chains)
        is_split = count > 1 and problem.slots >= count * params.LEAST_SHARE
        shares = [Share(np.arange(problem.slots))] * count
        if is_split:
            shares = split(problem, self._kinds, start, count, self._rng)
        results = self._run(start, shares, [draw(share.slots) for share in shares], penalties, work)
        if is_split:
            pairs = zip(shares, results, strict=True)
            solution = Solution.joined([found.inside(share.slots) for share, (_, found) in pairs])
        else:
            _, solution = max(results, key=lambda result: result[0].gain)
        self._offer(solution)
        return solution

    def _moves(
        self,
        probes: list[_Probe],
        beam_work: float,
        fill: float,
        count: int,
        progress: float,
        slots: Ints,
    ) -> Moves:
        """Draw moves that each empty a few of these slots, adjacent or nearby, in any order."""
        rng, chances = self._rng, params.SLOTS_EMPTIED
        sizes = np.minimum(len(slots), 1 + rng.choice(len(chances), count, p=chances))
        spans = np.minimum(len(slots), sizes * rng.choice([1, 3], count))
        starts = rng.integers(-1, len(slots) - spans + 2).clip(0, len(slots) - spans)
        offsets = np.arange(spans.max())
        shuffled = (rng.random((count, len(offsets))) + (offsets >= spans[:, None])).argsort(axis=1)
        chosen = rng.integers(len(probes), size=(2, count)).min(axis=0)  # favours the better probes
        return Moves.of(
            slots.take(starts[:, None] + shuffled, mode="clip"),
            sizes,
            beam=np.array([probe.beam for probe in probes])[chosen],
            beam_width=np.array([probe.width_for(beam_work) for probe in probes])[chosen],
            fill=fill * rng.uniform(0.97, 1.03, count),
            caution=params.CAUTION * rng.uniform(0, 2, count),
            noise=params.VALUE_NOISE * rng.random(count) * rng.random(count),
            threshold=params.THRESHOLD * self._typical_value * (1 - progress) * rng.random(count),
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
            partial(run, *each) for each in zip(self._chains, shares, moves, seeds, strict=False)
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

    def _offer(self, solution: Solution) -> int:
        return self._incumbent.offer(self._whole(solution))

    def _fill(self) -> float:
        """Return a little more than the share that the incumbent's fuller slots hold."""
        best = self._incumbent.solution
        loads = self._problem.loads(best)[: best.slots_used]
        shares = loads / np.maximum(1, self._model.free_areas[: len(loads)])
        return float(np.clip(1.01 * np.quantile(shares, 0.7), 0.3, 1))


class _Penalties:
    """The penalty of each booking: all rise with time, and one that stays incomplete faster."""

    def __init__(self, problem: Problem, slot_work: float) -> None:
        self._problem, self.by_ad = problem, np.zeros(len(problem))
        # The lower they start, the more bookings are begun, and the more work it takes to settle.
        self._first = float(np.clip(params.WORK_TO_SETTLE / slot_work, params.LEAST_PENALTY, 1))

    def update(self, solution: Solution, progress: float) -> None:
        counts, times = self._problem.counts(solution), self._problem.times
        is_incomplete = (counts > 0) & (counts < times)
        changed = self.by_ad * np.where(is_incomplete, params.PENALTY_GROWTH, params.PENALTY_DECAY)
        least = self._first + (params.LAST_PENALTY - self._first) * progress * progress
        self.by_ad = np.maximum(changed, least)


def _beams(guided: Guided) -> list[BeamParams]:
    if guided.zones:
        return params.PLAN_BEAMS_FOR_ZONES
    is_wide = guided.problem.width > guided.problem.height
    return [beam._replace(transposed=beam.transposed != is_wide) for beam in params.PLAN_BEAMS]


def _search_values(problem: Problem) -> Floats:
    """Return the ads' values, with a modest one for a required ad, whose own would drown all."""
    required = problem.required_count
    values, loads = np.maximum(problem.values, 0.5), problem.areas * problem.times
    dearest = (values / loads)[required:].max(initial=1e-9)
    values[:required] = params.PLAN_REQUIRED_RATE * dearest * loads[:required]
    return values
