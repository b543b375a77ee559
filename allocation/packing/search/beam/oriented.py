"""A beam starts at the top left, so a style that starts elsewhere gets the problem turned."""

from allocation.packing.problem.problem import Bools, Packing, Problem
from allocation.packing.search.beam.evaluation import Style, make_guide
from allocation.packing.search.beam.kernel import beam_search, most_breadth
from allocation.packing.search.beam.size_classes import Catalogue, make_catalogue


class Views:
    def __init__(self, problem: Problem, free_area: int) -> None:
        self._problem, self._free_area = problem, free_area
        self._catalogues: dict[tuple[bool, bool, bool], Catalogue] = {}

    def most_breadth(self, style: Style) -> int:
        return most_breadth(self._catalogue(style))

    def beam(self, style: Style, breadth: int, stop: Bools) -> tuple[Packing, int]:
        """The best packing that one beam meets, and the work that it took."""
        problem, packing = self._problem, Packing.empty(self._problem)
        if stop[0] or not len(problem):
            return packing, 0
        catalogue = self._catalogue(style)
        breadth = min(breadth, most_breadth(catalogue))
        found, work = beam_search(catalogue, make_guide(catalogue, style), breadth, stop)
        packing.x[catalogue.ads], packing.y[catalogue.ads] = found.x, found.y
        if style.transposed:
            packing = packing.transposed()
        if style.upended:
            packing = packing.transposed().mirrored(problem.transposed()).transposed()
        return packing.mirrored(problem) if style.mirrored else packing, work

    def _catalogue(self, style: Style) -> Catalogue:
        turns = style.mirrored, style.upended, style.transposed
        if turns not in self._catalogues:
            view = self._problem.mirrored() if style.mirrored else self._problem
            if style.upended:
                view = view.transposed().mirrored().transposed()
            if style.transposed:
                view = view.transposed()
            self._catalogues[turns] = make_catalogue(view, self._free_area)
        return self._catalogues[turns]
