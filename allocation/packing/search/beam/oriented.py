"""Beams from any corner and along either axis. The kernel always starts at the top left."""

from allocation.packing.bounds.relaxations import Guided
from allocation.packing.problem.solution import Solution
from allocation.packing.problem.symmetry import mirrored, transposed
from allocation.packing.runtime.arrays import Bools
from allocation.packing.search.beam.evaluation import make_evaluation
from allocation.packing.search.beam.kernel import beam_search, widest_beam
from allocation.packing.search.beam.size_classes import SizeClasses, make_size_classes
from allocation.packing.search.params import BeamParams


class OrientedBeams:
    """Runs beams on one slot, by turning the problem for the kernel and each solution back."""

    def __init__(self, guided: Guided, free_area: int) -> None:
        self._guided, self._free_area = guided, free_area
        self._classes: dict[tuple[bool, bool, bool], SizeClasses] = {}  # by orientation

    def widest(self, beam: BeamParams) -> int:
        """Return the greatest width that this beam can have."""
        return widest_beam(self._classes_for(beam))

    def run(self, beam: BeamParams, beam_width: int, stop: Bools) -> tuple[Solution, int]:
        """Return the best solution that one beam meets, and the work that it took."""
        problem = self._guided.problem
        if stop[0] or not len(problem):
            return Solution.of(), 0
        classes = self._classes_for(beam)
        beam_width = min(beam_width, widest_beam(classes))
        found, work = beam_search(classes, make_evaluation(classes, beam), beam_width, stop)
        ads, slots, x, y = found.renumbered(classes.ads).sorted()
        if beam.transposed:
            x, y = y, x
        if beam.flipped:
            y = problem.height - y - problem.heights[ads]
        if beam.mirrored:
            x = problem.width - x - problem.widths[ads]
        return Solution(ads, slots, x, y), work

    def _classes_for(self, beam: BeamParams) -> SizeClasses:
        orientation = beam.mirrored, beam.flipped, beam.transposed
        if orientation not in self._classes:
            guided = _mirrored(self._guided) if beam.mirrored else self._guided
            if beam.flipped:
                guided = _transposed(_mirrored(_transposed(guided)))
            if beam.transposed:
                guided = _transposed(guided)
            self._classes[orientation] = make_size_classes(guided, self._free_area)
        return self._classes[orientation]


def _transposed(guided: Guided) -> Guided:
    return Guided(transposed(guided.problem), guided.zones.transposed() if guided.zones else None)


def _mirrored(guided: Guided) -> Guided:
    return Guided(mirrored(guided.problem), guided.zones.mirrored() if guided.zones else None)
