"""For each part, a tiny run that calls its kernels, and thereby compiles or loads them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from allocation.packing.bounds.relaxations import Relaxations
from allocation.packing.compiling import parts
from allocation.packing.exact.fitting import FeasibilityTest
from allocation.packing.heuristics.grasp import grasp
from allocation.packing.heuristics.scanning import orthogonal
from allocation.packing.model import Ad, Banner
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.reduction import Reduction
from allocation.packing.runtime.arrays import new_stop_flag
from allocation.packing.search.annealing.chains import anneal
from allocation.packing.search.beam.one_slot import OneSlotBeams
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.revenue import maximise_revenue
from allocation.packing.search.params import BeamParams
from allocation.packing.search.runner import Runner
from allocation.packing.settings import SearchSettings
from allocation.packing.sorting import DEFAULT_SORT

_BRIEFLY = SearchSettings(effort=1e-6)


def _problem(slots: int = 1, has_zones: bool = False, has_obstacle: bool = False) -> Problem:
    ads = [Ad(id, 3, 3, price=1 + id) for id in range(3)]
    zones, reserved = [(0, 0, 2, 2, 2)] * has_zones, [(3, 3, 1, 1)] * has_obstacle
    table = AdTable(ads, Banner(4, 4, zones=zones, reserved=reserved), DEFAULT_SORT, slots, ())
    return Reduction(table, slots).problem


def _heuristics() -> None:
    problem = _problem(has_obstacle=True)
    for pack in (orthogonal, grasp):
        pack(problem)


def _beam(has_zones: bool) -> None:
    guided = Relaxations(_problem(has_zones=has_zones)).guided
    OneSlotBeams(guided).run(BeamParams(), 1, new_stop_flag())


@contextmanager
def _brief_search(problem: Problem) -> Iterator[tuple[Incumbent, Runner]]:
    incumbent = Incumbent(problem, problem.trivial_bound)
    with Runner(_BRIEFLY) as runner:
        runner.begin_phase(incumbent)
        yield incumbent, runner


def _plan(has_zones: bool) -> None:
    with _brief_search(_problem(2, has_zones)) as (incumbent, runner):
        maximise_revenue(incumbent, Relaxations(incumbent.problem), runner)


def _annealing() -> None:
    with _brief_search(_problem(has_zones=True)) as (incumbent, runner):
        anneal(incumbent, runner)


def _exact() -> None:
    FeasibilityTest(_problem(), new_stop_flag()).fit([0], 100)


EXAMPLES: dict[parts.Part, Callable[[], None]] = {
    parts.HEURISTICS: _heuristics,
    parts.BEAM: partial(_beam, has_zones=False),
    parts.ZONED_BEAM: partial(_beam, has_zones=True),
    parts.PLAN: partial(_plan, has_zones=False),
    parts.ZONED_PLAN: partial(_plan, has_zones=True),
    parts.ANNEALING: _annealing,
    parts.EXACT: _exact,
}
