"""Rounds of ever broader beams, in the styles that did best so far, between turns of the proof."""

import random
import time
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import free_area, upper_bound
from allocation.packing.exact.branch_and_bound import BranchAndBound
from allocation.packing.heuristics.construction import constructions
from allocation.packing.heuristics.scanning import orthogonal
from allocation.packing.heuristics.shelves import MANY_ADS, first_layout
from allocation.packing.problem.problem import Box, Packing, Problem
from allocation.packing.search.beam.evaluation import BeamParams
from allocation.packing.search.beam.oriented import OrientedBeams
from allocation.packing.search.budget import Budget
from allocation.packing.search.params import next_styles, opening_for
from allocation.packing.search.runner import Runner
from allocation.packing.settings import Search

_FIRST_BEAM_WORK = 150_000
_SETUP_WORK = 50_000  # the Python around one beam
_GROWTH = 3
_LAST_ROUND_BEAMS = 4


class _Trial(NamedTuple):
    style: BeamParams
    packing: Packing
    value: int
    beam_width: int
    work: int


def best(problem: Problem, search: Search) -> Packing:
    budget = Budget(search, len(problem))
    with Runner(search, budget) as runner:
        return _Portfolio(problem, search, budget, runner).run()


class _Portfolio:
    def __init__(self, problem: Problem, search: Search, budget: Budget, runner: Runner) -> None:
        self.problem, self.search, self.budget, self.runner = problem, search, budget, runner
        self.packing, self.value = Packing.empty(problem), -1
        self.bound = upper_bound(problem) if problem.zone_bound is None else problem.zone_bound

    def run(self) -> Packing:
        problem = self.problem
        if problem.worth and len(problem) <= MANY_ADS:
            self._offer(first_layout(problem))
        packers = constructions(len(problem), self.runner.stop)
        for packing in self.runner.run(partial(pack, problem) for pack in packers):
            self._offer(packing)
        has_more_to_it = problem.required_count < len(problem) or problem.worth
        if self.value < problem.required_value and has_more_to_it:
            self._place_required_first()
        if not self._finished:
            self._search_in_rounds()
        return self.packing._replace(bound=self.bound)

    @property
    def _finished(self) -> bool:
        return (
            self.bound <= self.value
            or self.bound < self.problem.required_value
            or self.runner.stopped
        )

    def _offer(self, packing: Packing | None) -> None:
        if packing and (value := packing.value(self.problem)) > self.value:
            self.packing, self.value = packing, value
            self.runner.best_value = max(self.runner.best_value, value)

    def _place_required_first(self) -> None:
        """Alone, the required ads are a far smaller problem, and one that can often be proved."""
        problem, count = self.problem, self.problem.required_count
        sold = _Portfolio(
            problem.subset(np.arange(count)), self.search, self.budget, self.runner
        ).run()
        if sold.bound is not None and sold.bound < problem.required_value:
            self.bound = sold.bound
        edges = sold.x, sold.y, sold.x + problem.widths[:count], sold.y + problem.heights[:count]
        taken = map(Box._make, np.column_stack(edges)[sold.placed].tolist())
        others = count + np.flatnonzero(~problem.competitors_of(np.arange(count))[count:])
        around = orthogonal(replace(problem.subset(others), obstacles=(*problem.obstacles, *taken)))
        packing = Packing.empty(problem)
        packing.x[:count], packing.y[:count] = sold.x, sold.y
        packing.x[others], packing.y[others] = around.x, around.y
        self._offer(packing)

    def _search_in_rounds(self) -> None:
        rng = random.Random(self.search.seed)
        opening = opening_for(self.problem)
        trials = self._beams(opening[:2], beam_width=1)  # shows what a unit of beam_width costs
        styles, beam_work = opening, float(_FIRST_BEAM_WORK)
        while not self._finished:
            unit = max(trial.work / trial.beam_width for trial in trials)
            left, beam_work = self.budget.work_left, max(beam_work, unit)
            if left < 2 * (unit + _SETUP_WORK):
                break
            if left < 2 * beam_work * len(styles):
                styles = styles[: self._last_round_size(affordable=int(left / unit))]
                beam_work = left / len(styles)
            beam_width = min(int(beam_work / unit), self._most_beam_width)
            trials = self._beams(styles, max(1, beam_width))
            self._prove(beam_work * len(styles))
            trials.sort(key=lambda trial: -trial.value)
            styles = next_styles([trial.style for trial in trials], opening, rng)
            beam_work = min(beam_work * _GROWTH, left)

    def _last_round_size(self, affordable: int) -> int:
        wanted = max(_LAST_ROUND_BEAMS, self.search.cores if self.budget.is_timed else 0)
        return min(wanted, affordable // 2 * 2)

    def _beams(self, styles: list[BeamParams], beam_width: int) -> list[_Trial]:
        tasks = [partial(self._beam, style, beam_width) for style in styles]
        trials, started = [], time.monotonic()
        for trial in self.runner.run(tasks):
            self._offer(trial.packing)
            self.budget.spend(trial.work + _SETUP_WORK)
            trials.append(trial)
            if self.value >= self.bound:
                break
        work = sum(trial.work + _SETUP_WORK for trial in trials)
        self.budget.note_speed(work, time.monotonic() - started)
        return trials

    def _beam(self, style: BeamParams, beam_width: int) -> _Trial:
        packing, work = self._views.beam(style, beam_width, self.runner.stop)
        return _Trial(style, packing, packing.value(self.problem), beam_width, work)

    def _prove(self, round_work: float) -> None:
        share = _proof_share(len(self.problem), int(self.packing.placed.sum()))
        work = int(min(share * round_work, self.budget.work_left / 2))
        if work > 0 and not (self._finished or self.problem.worth):  # it knows no zones
            [(better, done)] = self.runner.run([partial(self._proof.advance, self.value, work)])
            self._offer(better)
            self.budget.spend(2 * done)  # it runs alone, where beams run two at a time
            self.bound = min(self.bound, self._proof.bound)

    @cached_property
    def _views(self) -> OrientedBeams:
        return OrientedBeams(self.problem, free_area(self.problem))

    @cached_property
    def _most_beam_width(self) -> int:
        return min(map(self._views.most_beam_width, opening_for(self.problem)))

    @cached_property
    def _proof(self) -> BranchAndBound:
        return BranchAndBound(self.problem, self.runner.stop)


def _proof_share(ads: int, placed: int) -> float:
    """The proof's work for each unit of the beams', by its chance of finishing."""
    if ads <= 14:
        return 8
    if ads > 100 or placed > 18:
        return 0
    return 0.3 if placed <= 10 else 0.05
