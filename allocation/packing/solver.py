"""The one path through the solver: the phases that apply, and then the report."""

from dataclasses import replace

from allocation.packing.algorithms import Algorithm
from allocation.packing.phases import PHASES
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.report import report
from allocation.packing.result import Plan, RequiredAdsError
from allocation.packing.search.runner import Runner
from allocation.packing.settings import SearchSettings
from allocation.packing.sold import SoldSpace
from allocation.packing.state import SolverState
from allocation.packing.traits import Traits


def solve(
    table: AdTable, sold: SoldSpace, algorithm: Algorithm, traits: Traits, settings: SearchSettings
) -> Plan:
    """Return the plan for a table's ads, or raise `RequiredAdsError` if it lacks a required one."""
    with Runner(settings) as runner:
        state = SolverState(table, sold, algorithm, traits, runner)
        for phase in PHASES:
            if phase.applies(state.traits):
                phase.step(state)
                runner.end_phase()
    if missing := state.reduction.missing_required(state.solution):
        is_proven = state.required_ads_cannot_fit()
        raise RequiredAdsError(missing, is_proven, beside_sold=bool(state.reduction.fixed.size))
    plan = report(
        state.reduction, algorithm.name, state.solution, state.obstructions, state.upper_bound
    )
    return replace(
        plan, moves_needed=state.moves_needed, proven_without_room=state.proven_without_room
    )
