"""The searches of the algorithm `best`, each of which starts from construction heuristics."""

from dataclasses import replace
from functools import partial

import numpy as np

from allocation.packing.bounds.bar_relaxation import Allowance, bar_bound
from allocation.packing.bounds.relaxations import Guided, Relaxations
from allocation.packing.finishing.insertion import Insertion
from allocation.packing.heuristics.grasp import grasp
from allocation.packing.heuristics.scanning import left_justified, orthogonal
from allocation.packing.heuristics.shelves import shelves
from allocation.packing.heuristics.slot_by_slot import Heuristic, place_every_ad, slot_by_slot
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools
from allocation.packing.search import params
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.fewest_slots import in_slots_used, minimise_slots
from allocation.packing.search.lns.revenue import maximise_revenue
from allocation.packing.search.portfolio import beam_portfolio
from allocation.packing.search.runner import Runner


def pack_one_banner(incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
    """Construct solutions for one slot, and then search with a portfolio of beams."""
    problem = incumbent.problem
    _construct(incumbent, relaxations.guided, runner)
    is_more_than_required = problem.required_count < len(problem) or problem.zone_objective
    if incumbent.value < problem.required_value and is_more_than_required:
        _pack_required_first(incumbent, runner)
    beam_portfolio(incumbent, relaxations.guided, runner)


def pack_plan(incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
    """Construct solutions for several slots, and improve them by large neighbourhood search."""
    _construct(incumbent, relaxations.guided, runner)
    maximise_revenue(incumbent, relaxations, runner)


def tighten_by_bars(incumbent: Incumbent, runner: Runner) -> None:
    """Lower the incumbent's upper bound with the bar relaxation, if that can still help."""
    if incumbent.is_settled or runner.must_stop:
        return
    allowance = Allowance(runner.budget.nominal_work, runner.budget.deadline, runner.stop)
    task = partial(bar_bound, incumbent.problem, incumbent.bound, incumbent.value, allowance)
    [bound] = runner.run([task])
    incumbent.tighten(bound)


def fewest_slots(problem: Problem, runner: Runner, end: float) -> Solution:
    """Return a solution with every ad in as few slots as were found by the share `end`.

    If no heuristic places every ad, it returns the orthogonal heuristic's incomplete solution.
    """
    starts = [place_every_ad(problem, pack) for pack in (orthogonal, left_justified)]
    largest_first = np.argsort(-problem.areas, kind="stable")
    by_area = replace(problem, required_count=0).subset(largest_first)
    starts.append(place_every_ad(by_area, orthogonal).renumbered(largest_first))
    complete = [start for start in starts if problem.is_booked(start).all()]
    if not (complete and len(problem)):
        return starts[0]
    start = min(complete, key=lambda each: each.slots_used)
    runner.begin_phase(in_slots_used(problem, start), end=end)
    return minimise_slots(start, problem, runner)


def _construct(incumbent: Incumbent, guided: Guided, runner: Runner) -> None:
    """Offer the heuristics' solutions, so that `best` never earns less than the paper's do."""
    problem, (first, *others) = incumbent.problem, _heuristics(guided, runner.stop)
    # The first runs to its end, so that there is a solution however short the time is.
    tasks = [partial(slot_by_slot, guided.problem, first)]
    tasks += [partial(slot_by_slot, guided.problem, pack, runner.stop) for pack in others]
    insert = partial(Insertion, problem, deadline=runner.budget.deadline)
    for solution in runner.run(tasks):
        # Asked for by name, a heuristic's plan gets insertion too.
        gets_insertion = problem.slots > 1 and not runner.must_stop
        incumbent.offer(insert(solution).solution if gets_insertion else solution)
    # Cheap ads may block a booking that pays only in a dear zone.
    if problem.zone_objective and len(problem) < problem.times.sum() <= params.FEW_APPEARANCES:
        incumbent.offer(insert(Solution.of()).solution)


def _heuristics(guided: Guided, stop: Bools) -> list[Heuristic]:
    problem, factors = guided.problem, guided.zones.factors if guided.zones else None
    on_shelves = partial(shelves, factors=factors)
    if len(problem) // problem.slots > params.MANY_ADS:
        scans = partial(orthogonal, stop=stop), partial(left_justified, stop=stop)
        return [on_shelves, *scans, grasp]
    from_paper: list[Heuristic] = [orthogonal, left_justified, grasp]
    return [on_shelves, *from_paper] if factors and problem.slots == 1 else from_paper


def _pack_required_first(incumbent: Incumbent, runner: Runner) -> None:
    """Pack the required ads alone, a far smaller problem that can often be solved exactly."""
    problem, required = incumbent.problem, np.arange(incumbent.problem.required_count)
    alone = problem.subset(required)
    relaxations = Relaxations(alone)
    found = Incumbent(alone, relaxations.bound)
    pack_one_banner(found, relaxations, runner)
    if found.is_infeasible:
        incumbent.tighten(found.bound)
    others = np.delete(np.arange(len(problem)), required)
    others = others[~problem.competes_with(required)[others]]
    around = orthogonal(problem.in_slot(0, others, found.solution))
    incumbent.offer(Solution.joined([found.solution, around.renumbered(others)]))
