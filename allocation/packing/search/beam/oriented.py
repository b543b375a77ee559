"""A beam starts at the top left, so a style that starts elsewhere gets the problem turned."""

from allocation.packing.problem.problem import Bools, Packing, Problem
from allocation.packing.search.beam.evaluation import BeamParams, make_evaluation
from allocation.packing.search.beam.kernel import beam_search, most_beam_width
from allocation.packing.search.beam.size_classes import SizeClasses, make_size_classes


class OrientedBeams:
    def __init__(self, problem: Problem, free_area: int) -> None:
        self._problem, self._free_area = problem, free_area
        self._catalogues: dict[tuple[bool, bool, bool], SizeClasses] = {}

    def most_beam_width(self, style: BeamParams) -> int:
        return most_beam_width(self._size_classes(style))

    def beam(self, style: BeamParams, beam_width: int, stop: Bools) -> tuple[Packing, int]:
        """The best packing that one beam meets, and the work that it took."""
        problem, packing = self._problem, Packing.empty(self._problem)
        if stop[0] or not len(problem):
            return packing, 0
        size_classes = self._size_classes(style)
        beam_width = min(beam_width, most_beam_width(size_classes))
        found, work = beam_search(
            size_classes, make_evaluation(size_classes, style), beam_width, stop
        )
        packing.x[size_classes.ads], packing.y[size_classes.ads] = found.x, found.y
        if style.transposed:
            packing = packing.transposed()
        if style.upended:
            packing = packing.transposed().mirrored(problem.transposed()).transposed()
        return packing.mirrored(problem) if style.mirrored else packing, work

    def _size_classes(self, style: BeamParams) -> SizeClasses:
        turns = style.mirrored, style.upended, style.transposed
        if turns not in self._catalogues:
            view = self._problem.mirrored() if style.mirrored else self._problem
            if style.upended:
                view = view.transposed().mirrored().transposed()
            if style.transposed:
                view = view.transposed()
            self._catalogues[turns] = make_size_classes(view, self._free_area)
        return self._catalogues[turns]
