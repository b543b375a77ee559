"""How the phases of a run divide its budget."""

import math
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
    finishing: float  # what follows is for rearranging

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
        finishing = 1 - _rearranging_share(traits, problem, settings)
        return cls(packing * finishing, annealing * finishing, bounding * finishing, finishing)


def rearranging_work(traits: Traits, problem: Problem, settings: SearchSettings) -> float:
    """Return the most work for moving sold ads or counting the moves, on top of the effort."""
    if traits.counts_moves:
        return params.MOVE_COUNTING_WORK
    effort = max(1, settings.time_limit or settings.effort)
    return params.REARRANGING_WORK * math.sqrt(effort) * max(1, math.sqrt(problem.slots) / 3)


def counting_share(traits: Traits, settings: SearchSettings) -> float:
    """Return the share of the search for the fewest slots, which comes before the reduction."""
    share = params.FEWEST_SLOTS_SHARE if traits.has_zones else 1
    return share * (1 - _most_for_rearranging(traits, settings))


def bar_share(problem: Problem) -> float:
    """Return the share of the bar relaxation, which is solved only for a few sizes."""
    return params.BAR_SHARE * has_few_sizes(problem)


def _rearranging_share(traits: Traits, problem: Problem, settings: SearchSettings) -> float:
    """Return the share of a time limit that is kept back for rearranging."""
    seconds = rearranging_work(traits, problem, settings) / params.WORK_PER_SECOND
    return min(_most_for_rearranging(traits, settings), seconds / (settings.time_limit or 1))


def _most_for_rearranging(traits: Traits, settings: SearchSettings) -> float:
    if not (traits.rearranges and settings.time_limit):
        return 0
    return params.MOVE_COUNTING_SHARE if traits.counts_moves else params.REARRANGING_SHARE


def _beam_share(problem: Problem) -> float:
    """Return the share of beams, which pack closely, before annealing gets the rest."""
    if not problem.zone_objective:
        return params.BEAM_SHARE
    load = (problem.areas * problem.times).sum()
    is_crowded = load > params.CROWDED * problem.free_areas.sum()
    needs_beams = is_crowded or (problem.times > 1).any()  # annealing adds no such booking
    return params.BEAM_SHARE if needs_beams else params.BEAM_SHARE_WITH_ROOM
