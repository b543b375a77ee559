"""The list of a run's phases, which decides both what is searched and what is compiled."""

from collections.abc import Callable
from typing import NamedTuple

from allocation.packing.compiling.parts import (
    ANNEALING,
    BEAM,
    EXACT,
    HEURISTICS,
    PLAN,
    ZONED_BEAM,
    ZONED_PLAN,
    Part,
)
from allocation.packing.state import SolverState
from allocation.packing.traits import Traits


class Phase(NamedTuple):
    """A step of a run, the condition under which it is taken, and the kernels that it may call."""

    step: Callable[[SolverState], None]
    applies: Callable[[Traits], bool]
    parts: Callable[[Traits], set[Part]] = lambda _: {HEURISTICS}


def _parts_for_a_plain_slot(_: Traits) -> set[Part]:
    return {HEURISTICS, BEAM, EXACT}


def _parts_for_one_banner(traits: Traits) -> set[Part]:
    if not traits.has_zones:
        return _parts_for_a_plain_slot(traits)
    if traits.has_required_ads:  # they are first packed alone, without the zones
        return {ZONED_BEAM} | _parts_for_a_plain_slot(traits)
    return {HEURISTICS, ZONED_BEAM}


def _parts_for_a_plan(traits: Traits) -> set[Part]:
    return {HEURISTICS, ZONED_BEAM, ZONED_PLAN} if traits.has_zones else {HEURISTICS, BEAM, PLAN}


PHASES = (
    Phase(
        SolverState.count_slots_by_heuristic,
        lambda traits: traits.slots is None and not traits.searches,
    ),
    Phase(
        SolverState.count_slots_by_search,
        lambda traits: traits.slots is None and traits.searches,
        lambda _: {HEURISTICS, BEAM, PLAN},
    ),
    Phase(SolverState.reduce, lambda _: True),
    Phase(SolverState.place_by_heuristic, lambda traits: not (traits.searches or traits.has_start)),
    Phase(SolverState.bound, lambda traits: traits.searches),
    Phase(
        SolverState.pack_one_banner,
        lambda traits: traits.packs and traits.slots == 1,
        _parts_for_one_banner,
    ),
    Phase(
        SolverState.pack_plan, lambda traits: traits.packs and traits.slots != 1, _parts_for_a_plan
    ),
    Phase(SolverState.anneal, lambda traits: traits.anneals, lambda _: {ANNEALING}),
    Phase(SolverState.tighten_by_bars, lambda traits: traits.searches),
    Phase(SolverState.finish_search, lambda traits: traits.searches),
    Phase(SolverState.finish_heuristic, lambda traits: not traits.searches),
    Phase(SolverState.move_sold_ads, lambda traits: traits.moves_sold_ads, _parts_for_a_plain_slot),
    Phase(SolverState.count_moves, lambda traits: traits.counts_moves, _parts_for_a_plain_slot),
    Phase(
        SolverState.search_for_required_ads,
        lambda traits: traits.has_required_ads and traits.slots == 1 and not traits.has_bound,
        _parts_for_a_plain_slot,
    ),
)


def parts_of(traits: Traits) -> frozenset[Part]:
    """Return the parts that the phases of a run with these traits may call."""
    cases = [traits]
    if traits.slots is None:  # counting may find that one slot is enough
        cases.append(traits._replace(slots=1))
    needs = (phase.parts(case) for case in cases for phase in PHASES if phase.applies(case))
    return frozenset[Part]().union(*needs)
