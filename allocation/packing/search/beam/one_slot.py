"""Beams on a problem of one slot, started from Python."""

import numpy as np

from allocation.packing.bounds.relaxations import Guided
from allocation.packing.geometry.boxes import box_records
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Records
from allocation.packing.search import params
from allocation.packing.search.beam.kernel import beam_search
from allocation.packing.search.beam.offer import OFFERED, Catalogue, Offer, beam_records
from allocation.packing.search.beam.workspace import Capacity
from allocation.packing.search.params import BeamParams


class OneSlotBeams:
    """Runs beams on a problem that has at least one ad. Several threads can share it."""

    def __init__(self, guided: Guided) -> None:
        problem, self._zones = guided
        self._catalogue, offered = Catalogue.of(guided), _offered(problem)
        obstacles = box_records(problem.solid_obstacles())
        self._offer = Offer(offered, problem.required_count, obstacles, problem.free_area, 1.0)
        sizes = self._catalogue.most_size_classes(offered["ad"])
        self._capacity = Capacity.of(problem, problem.areas[offered["ad"]], sizes, len(obstacles))

    @property
    def widest(self) -> int:
        """The greatest width that a beam can have."""
        return self._capacity.widest_beam

    def run(self, beam: BeamParams, beam_width: int, stop: Bools) -> tuple[Solution, int]:
        """Return the best solution that one beam meets, and the work that it took."""
        if stop[0]:
            return Solution.of(), 0
        beam_width = min(beam_width, self.widest)
        workspace, [record] = self._capacity.workspace(beam_width), beam_records([beam])
        count, work = beam_search(
            self._catalogue, self._zones, self._offer, record, beam_width, workspace, stop
        )
        ads, x, y = (workspace.placed[name][:count].astype(np.int64) for name in ("ad", "x", "y"))
        return Solution(ads, np.zeros_like(ads), x, y).sorted(), work


def _offered(problem: Problem) -> Records:
    """Rank the ads by their value for each pixel, and drop those far below the marginal ad."""
    areas, required = problem.areas, problem.required_count
    rates = np.maximum(problem.values, 0.5) / areas
    rates[:required] = params.REQUIRED_RATE * rates[required:].max() if required < len(rates) else 1
    ranked = np.argsort(-rates, kind="stable")
    chosen = int(np.searchsorted(areas[ranked].cumsum(), problem.free_area)) + 1
    ranked = ranked[: max(params.ALWAYS_CONSIDERED, params.CONSIDERED_PER_CHOSEN * chosen)]
    offered = np.empty(len(ranked), OFFERED)
    offered["ad"], offered["value"], offered["rate"] = ranked, problem.values[ranked], rates[ranked]
    return offered
