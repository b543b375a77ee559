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
from allocation.packing.run import Run
from allocation.packing.traits import Traits


class Phase(NamedTuple):
    """A step of a run, the condition under which it is taken, and the kernels that it may call."""

    step: Callable[[Run], None]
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
        Run.count_slots_by_heuristic, lambda traits: traits.slots is None and not traits.searches
    ),
    Phase(
        Run.count_slots_by_search,
        lambda traits: traits.slots is None and traits.searches,
        lambda _: {HEURISTICS, BEAM, PLAN},
    ),
    Phase(Run.reduce, lambda _: True),
    Phase(Run.place_by_heuristic, lambda traits: not (traits.searches or traits.has_start)),
    Phase(Run.bound, lambda traits: traits.searches),
    Phase(
        Run.pack_one_banner,
        lambda traits: traits.packs and traits.slots == 1,
        _parts_for_one_banner,
    ),
    Phase(Run.pack_plan, lambda traits: traits.packs and traits.slots != 1, _parts_for_a_plan),
    Phase(Run.anneal, lambda traits: traits.anneals, lambda _: {ANNEALING}),
    Phase(Run.tighten_by_bars, lambda traits: traits.searches),
    Phase(Run.finish_search, lambda traits: traits.searches),
    Phase(Run.finish_heuristic, lambda traits: not traits.searches),
    Phase(Run.move_sold_ads, lambda traits: traits.moves_sold_ads, _parts_for_a_plain_slot),
    Phase(Run.count_moves, lambda traits: traits.counts_moves, _parts_for_a_plain_slot),
    Phase(
        Run.search_for_required_ads,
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
