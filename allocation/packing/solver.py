"""The one path through the solver: reduce, search, finish, report."""

import math
from dataclasses import replace

import numpy as np

from allocation.packing.algorithms import Algorithm
from allocation.packing.best import best, fewest_slots, required_ads_cannot_fit
from allocation.packing.bounds.knapsack import is_overbooked
from allocation.packing.finishing.balancing import balanced
from allocation.packing.finishing.insertion import Insertion
from allocation.packing.finishing.stability import stabilised
from allocation.packing.heuristics.slot_by_slot import place_every_ad, slot_by_slot
from allocation.packing.model import MAX_SLOTS
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.report import report
from allocation.packing.result import Obstruction, Plan, RequiredAdsError
from allocation.packing.runtime.deadline import Deadline
from allocation.packing.search import params
from allocation.packing.search.rearranging.rearrangement import Rearrangement
from allocation.packing.search.runner import Runner
from allocation.packing.settings import SearchSettings
from allocation.packing.sold import SoldSpace

_GRACE_SECONDS = 0.02  # past a time limit, for the finishing passes
_SECONDS_PER_LAYOUT = 6e-4  # of the report


def solve(
    table: AdTable,
    slots: int | None,
    algorithm: Algorithm,
    settings: SearchSettings,
    sold: SoldSpace,
) -> Plan:
    """Return the plan for so many slots, or with None for the fewest that hold every ad."""
    start = None
    with Runner(settings) as runner:
        if slots is None:
            slots, start = _count_slots(table, algorithm, runner)
            slots = max(slots, table.sold.slots_used)
        reduction = Reduction(
            table, slots, ignores_zones=algorithm.from_paper, keeps_payers=start is not None
        )
        start = None if start is None else reduction.from_rows(start)
        solution, bound = _search(reduction.problem, algorithm, runner, start)
    solution, obstructions = _finish(reduction, algorithm, solution, _deadline(settings, slots))
    moves_needed = {}
    if table.sold.size and (sold.may_move or sold.counts_moves):
        rearrangement = Rearrangement(reduction, solution, sold)
        if sold.may_move:
            reduction, bound = rearrangement.reduction, None
            solution = rearrangement.rearranged(_repackings(settings, slots))
            insertion = Insertion(reduction.problem, solution, Deadline())
            solution, obstructions = insertion.solution, insertion.obstructions()
        else:
            moves_needed = rearrangement.moves_needed()
    if missing := reduction.missing_required(solution):
        is_proven = _is_proven_infeasible(reduction, bound, settings)
        raise RequiredAdsError(missing, is_proven, beside_sold=bool(reduction.fixed.size))
    plan = report(reduction, algorithm.name, solution, obstructions, bound)
    return replace(plan, moves_needed=moves_needed) if moves_needed else plan


def _repackings(settings: SearchSettings, slots: int) -> int:
    """Return the work for rearranging, which follows the search and is never timed."""
    effort = max(1, settings.time_limit or settings.effort)
    return int(params.REPACKINGS * math.sqrt(effort) * max(1, math.sqrt(slots) / 3))


def _count_slots(
    table: AdTable, algorithm: Algorithm, runner: Runner
) -> tuple[int, Solution | None]:
    """Return the fewest slots that hold every ad that pays, and such a solution, numbered by row.

    Where `best` finds none, as dates may clash, it returns enough slots for every ad's window and
    no solution. The usual search then decides which ads run.
    """
    reduction = Reduction(table, MAX_SLOTS, ignores_zones=True)
    problem = reduction.problem
    if algorithm.from_paper:
        solution = place_every_ad(problem, algorithm.heuristic)
    else:
        solution = fewest_slots(problem, runner, leaves_time_to_anneal=bool(table.banner.zones))
        if (is_left_out := ~problem.is_booked(solution)).any():
            return max(solution.slots_used, int(problem.last[is_left_out].max()) + 1), None
    return solution.slots_used, reduction.to_rows(solution)


def _search(
    problem: Problem, algorithm: Algorithm, runner: Runner, start: Solution | None
) -> tuple[Solution, int | None]:
    """Return a solution, and an upper bound if the algorithm has worked one out."""
    if algorithm.from_paper:
        solution = slot_by_slot(problem, algorithm.heuristic) if start is None else start
        return solution, None
    found = best(problem, runner, start)
    return found.solution, found.bound


def _finish(
    reduction: Reduction, algorithm: Algorithm, solution: Solution, deadline: Deadline
) -> tuple[Solution, dict[int, Obstruction]]:
    """Apply the finishing passes. The paper's heuristics keep the positions that they chose.

    Insertion comes last, so that no ad is left out for which a later run would find room.
    """
    problem, objective = reduction.problem, reduction.objective
    if not algorithm.from_paper:
        solution = balanced(problem, objective.without_losses(solution), deadline)
    while True:
        if not algorithm.from_paper:
            solution = stabilised(problem, objective.billing, solution, deadline)
        if not _needs_insertion(reduction, algorithm, solution):
            return solution, {}
        insertion = Insertion(problem, solution, deadline)
        has_grown, solution = insertion.solution.size > solution.size, insertion.solution
        if algorithm.from_paper or not has_grown or deadline.has_passed:
            return solution, insertion.obstructions()


def _needs_insertion(reduction: Reduction, algorithm: Algorithm, solution: Solution) -> bool:
    if reduction.problem.slots > 1 or reduction.fixed.size or reduction.objective.may_lose.any():
        return True
    # On one banner `best` leaves no room, but centring may open some.
    return not algorithm.from_paper and solution.size <= params.MANY_ADS


def _deadline(settings: SearchSettings, slots: int) -> Deadline:
    """Return the time after which the finishing passes do only what they must."""
    limit = (settings.time_limit or math.inf) + _GRACE_SECONDS - slots * _SECONDS_PER_LAYOUT
    return Deadline(settings.started + limit)


def _is_proven_infeasible(
    reduction: Reduction, bound: int | None, settings: SearchSettings
) -> bool:
    """Whether it is certain that no plan holds all required ads."""
    table, problem = reduction.table, reduction.problem
    if not (table.fits_banner & table.fits_plan)[table.required].all():
        return True
    if table.required[list(reduction.shut_out)].any():
        return True
    if bound is None:  # a heuristic proves nothing by itself
        return required_ads_cannot_fit(problem, settings)
    required = problem.subset(np.arange(problem.required_count))
    return bound < problem.required_value or is_overbooked(required)
