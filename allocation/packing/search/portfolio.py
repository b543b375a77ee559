"""The search for one banner: a portfolio of beams in rounds, interleaved with branch and bound.

No weights suit every list of ads. So many beams run narrow; the best and mutations of them go on to
the next round, with wider beams, as in successive halving. Between rounds, branch and bound gets
some work to lower the bound, if the problem is small enough for that to succeed.
"""

import time
from functools import cached_property, partial
from typing import NamedTuple

from allocation.packing.bounds.relaxations import Guided
from allocation.packing.exact.branch_and_bound import BranchAndBound
from allocation.packing.search import params
from allocation.packing.search.beam.one_slot import OneSlotBeams
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.params import BeamParams
from allocation.packing.search.runner import Runner


class _Trial(NamedTuple):
    """What came of one beam."""

    beam: BeamParams
    value: int
    work_per_width: float


def beam_portfolio(incumbent: Incumbent, guided: Guided, runner: Runner) -> None:
    """Search a one-slot problem until the incumbent is optimal or the budget is spent."""
    if not (incumbent.is_settled or runner.must_stop):
        _Portfolio(incumbent, guided, runner).search()


class _Portfolio:
    """The state of that search."""

    def __init__(self, incumbent: Incumbent, guided: Guided, runner: Runner) -> None:
        self._incumbent, self._runner, self._budget = incumbent, runner, runner.budget
        self._beams = OneSlotBeams(guided)
        self._opening = params.BEAMS_FOR_ZONES if guided.zones else params.BEAMS
        self._rng = runner.rng

    @property
    def _is_finished(self) -> bool:
        return self._incumbent.is_settled or self._runner.must_stop

    def search(self) -> None:
        trials = self._run_beams(self._opening[:2], beam_width=1)  # shows what a beam costs
        beams, beam_work = self._opening, float(params.FIRST_BEAM_WORK)
        while not self._is_finished:
            unit, left = max(trial.work_per_width for trial in trials), self._budget.work_left
            if left < 2 * (unit + params.BEAM_SETUP_WORK):
                break
            beam_work = max(beam_work, unit)
            if left < 2 * beam_work * len(beams):  # the last round gets all that is left
                beams = beams[: self._last_round_size(affordable=int(left / unit))]
                beam_work = left / len(beams)
            trials = self._run_beams(beams, max(1, min(int(beam_work / unit), self._beams.widest)))
            self._run_branch_and_bound(beam_work * len(beams))
            beams = self._next_beams(trials)
            beam_work = min(beam_work * params.ROUND_GROWTH, left)

    def _last_round_size(self, affordable: int) -> int:
        cores = self._runner.settings.cores if self._budget.is_timed else 0
        in_pairs = affordable // 2 * 2
        return min(max(params.LAST_ROUND_BEAMS, cores), in_pairs)

    def _run_beams(self, beams: list[BeamParams], beam_width: int) -> list[_Trial]:
        tasks = [partial(self._beams.run, beam, beam_width, self._runner.stop) for beam in beams]
        trials, spent, started = [], 0, time.monotonic()
        for beam, (solution, work) in zip(beams, self._runner.run(tasks), strict=False):
            trials.append(_Trial(beam, self._incumbent.offer(solution), work / beam_width))
            spent += work + params.BEAM_SETUP_WORK
            if self._incumbent.is_settled:
                break
        self._budget.spend(spent, since=started)
        return trials

    def _next_beams(self, trials: list[_Trial]) -> list[BeamParams]:
        """Return the best beams, then mutations of the two best and of one from the opening."""
        ranked = [trial.beam for trial in sorted(trials, key=lambda trial: -trial.value)]
        parents = [*ranked[:2], self._opening[self._rng.integers(len(self._opening))]]
        mutations = (self._mutated(parents[n % len(parents)]) for n in range(params.MUTATED_BEAMS))
        return [*ranked[: params.KEPT_BEAMS], *mutations]

    def _mutated(self, beam: BeamParams) -> BeamParams:
        """Move each weight by up to a factor of 2 either way."""
        changed = {
            name: weight * (1 + self._rng.random()) / (1 + self._rng.random())
            for name, weight in beam._asdict().items()
            if not isinstance(weight, bool)
        }
        return beam._replace(**changed)

    def _run_branch_and_bound(self, round_work: float) -> None:
        incumbent = self._incumbent
        share = params.exact_share(len(incumbent.problem), incumbent.solution.size)
        work = int(min(share * round_work, self._budget.work_left / 2))
        if work <= 0 or self._is_finished or incumbent.problem.zone_objective:
            return
        [(better, done)] = self._runner.run([partial(self._exact.advance, incumbent.value, work)])
        if better is not None:
            incumbent.offer(better)
        incumbent.tighten(self._exact.bound)
        self._budget.spend(2 * done)  # it runs alone, where beams run two at a time

    @cached_property
    def _exact(self) -> BranchAndBound:
        return BranchAndBound(self._incumbent.problem, self._runner.stop)
