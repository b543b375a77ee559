"""How the phases of a run divide its budget."""

from typing import NamedTuple

from allocation.packing.bounds.bar_relaxation import has_few_sizes
from allocation.packing.problem.problem import Problem
from allocation.packing.search import params
from allocation.packing.settings import SearchSettings
from allocation.packing.traits import Traits


class Shares(NamedTuple):
    """The points at which phases end, from 0 to 1. A phase that ends early leaves its time over."""

    packing: float
    annealing: float
    bounding: float

    @classmethod
    def of(cls, traits: Traits, problem: Problem, settings: SearchSettings) -> "Shares":
        """Divide the budget among the phases that a run with these traits has."""
        needs_time_to_finish = traits.anneals and problem.slots > 1 and settings.time_limit
        bounding = params.END_BEFORE_FINISHING if needs_time_to_finish else 1
        annealing = bounding - bar_share(problem)
        if traits.has_start:
            packing = params.FEWEST_SLOTS_SHARE
        else:
            packing = min(annealing, _beam_share(problem) if traits.anneals else 1)
        return cls(packing, annealing, bounding)


def counting_share(traits: Traits) -> float:
    """Return the share of the search for the fewest slots, which comes before the reduction."""
    return params.FEWEST_SLOTS_SHARE if traits.has_zones else 1


def bar_share(problem: Problem) -> float:
    """Return the share of the bar relaxation, which is solved only for a few sizes."""
    return params.BAR_SHARE * has_few_sizes(problem)


def _beam_share(problem: Problem) -> float:
    """Return the share of beams, which pack closely, before annealing gets the rest."""
    if not problem.zone_objective:
        return params.BEAM_SHARE
    load = (problem.areas * problem.times).sum()
    is_crowded = load > params.CROWDED * problem.free_areas.sum()
    needs_beams = is_crowded or (problem.times > 1).any()  # annealing adds no such booking
    return params.BEAM_SHARE if needs_beams else params.BEAM_SHARE_WITH_ROOM
