"""The algorithm `best`: construction heuristics, then the search that suits the problem."""

from dataclasses import replace
from functools import partial

import numpy as np

from allocation.packing.bounds.bar_relaxation import Allowance, bar_bound, has_few_sizes
from allocation.packing.bounds.knapsack import is_overbooked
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
from allocation.packing.search.annealing.chains import anneal
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.lns.fewest_slots import in_slots_used, minimise_slots
from allocation.packing.search.lns.revenue import maximise_revenue
from allocation.packing.search.portfolio import beam_portfolio
from allocation.packing.search.runner import Runner
from allocation.packing.settings import SearchSettings


def best(problem: Problem, runner: Runner, start: Solution | None = None) -> Incumbent:
    """Return the best solution found within the runner's budget, with an upper bound.

    A `start` takes the place of the packing phase. Annealing follows either among zones, and
    between sold ads, whose holes a skyline fits poorly. Last, the bar relaxation lowers the bound.
    """
    relaxations, incumbent = Relaxations(problem), Incumbent(problem, problem.trivial_bound)
    if start is not None:
        incumbent.offer(start)
    if not incumbent.is_settled:  # a start that holds every ad needs no bound
        incumbent.tighten(relaxations.bound)
    needs_time_to_finish = _anneals(problem) and problem.slots > 1 and runner.settings.time_limit
    end = params.END_BEFORE_FINISHING if needs_time_to_finish else 1
    search_end = end - params.BAR_SHARE * has_few_sizes(problem)
    if start is None:
        packing_end = min(search_end, _packing_share(problem))
        runner.begin_phase(incumbent, end=packing_end)
        _pack(incumbent, relaxations, runner)
    else:
        packing_end = params.FEWEST_SLOTS_SHARE
    if _anneals(problem):
        runner.begin_phase(incumbent, packing_end, search_end)
        anneal(incumbent, runner)
    runner.begin_phase(incumbent, search_end, end)
    if not (incumbent.is_settled or runner.must_stop):
        allowance = Allowance(runner.budget.nominal_work, runner.budget.deadline, runner.stop)
        [bound] = runner.run(
            [partial(bar_bound, problem, incumbent.bound, incumbent.value, allowance)]
        )
        incumbent.tighten(bound)
    return incumbent


def fewest_slots(problem: Problem, runner: Runner, leaves_time_to_anneal: bool) -> Solution:
    """Return a solution with every ad in as few slots as were found.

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
    end = params.FEWEST_SLOTS_SHARE if leaves_time_to_anneal else 1
    runner.begin_phase(in_slots_used(problem, start), end=end)
    return minimise_slots(start, problem, runner)


def _anneals(problem: Problem) -> bool:
    if problem.zone_objective:
        return True
    return bool(problem.objective and problem.occupancy and (problem.times == 1).any())


def _packing_share(problem: Problem) -> float:
    """Return the budget's share for beams, which pack closely, before annealing gets the rest."""
    if not _anneals(problem):
        return 1
    if not problem.zone_objective:
        return params.BEAM_SHARE
    load = (problem.areas * problem.times).sum()
    is_crowded = load > params.CROWDED * problem.free_areas.sum()
    needs_beams = is_crowded or (problem.times > 1).any()  # annealing adds no such booking
    return params.BEAM_SHARE if needs_beams else params.BEAM_SHARE_WITH_ROOM


def _pack(incumbent: Incumbent, relaxations: Relaxations, runner: Runner) -> None:
    """Construct solutions, and then search with beams."""
    problem = incumbent.problem
    _construct(incumbent, relaxations.guided, runner)
    if problem.slots > 1:
        maximise_revenue(incumbent, relaxations, runner)
        return
    is_more_than_required = problem.required_count < len(problem) or problem.zone_objective
    if incumbent.value < problem.required_value and is_more_than_required:
        _pack_required_first(incumbent, runner)
    beam_portfolio(incumbent, relaxations.guided, runner)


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
    _pack(found, relaxations, runner)
    if found.is_infeasible:
        incumbent.tighten(found.bound)
    others = np.delete(np.arange(len(problem)), required)
    others = others[~problem.competes_with(required)[others]]
    around = orthogonal(problem.in_slot(0, others, found.solution))
    incumbent.offer(Solution.joined([found.solution, around.renumbered(others)]))


def required_ads_cannot_fit(problem: Problem, settings: SearchSettings) -> bool:
    """Whether bounds, or on one banner a brief exact search, prove that they cannot."""
    required = problem.subset(np.arange(problem.required_count))
    if is_overbooked(required):
        return True
    if problem.slots > 1:
        return False
    brief = replace(settings, time_limit=None, effort=params.PROOF_EFFORT, on_progress=None)
    with Runner(brief) as runner:
        return best(required, runner).is_infeasible
