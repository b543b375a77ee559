"""The table of algorithms that the form, the API, the command line and the study read."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from allocation.packing.problem.problem import Packing, Problem
from allocation.packing.settings import Search


@dataclass(frozen=True)
class Algorithm:
    label: str
    from_paper: bool
    _function: str  # by name, so that reading the table does not import numba

    def pack(self, problem: Problem, search: Search) -> Packing:
        function: Callable[..., Packing] = resolve_name(f"allocation.packing.{self._function}")
        return function(problem) if self.from_paper else function(problem, search)


ALGORITHMS = {
    "best": Algorithm("Best", False, "search.portfolio:best"),
    "orthogonal": Algorithm("Orthogonal", True, "heuristics.scanning:orthogonal"),
    "left-justified": Algorithm("Left justified", True, "heuristics.scanning:left_justified"),
    "grasp": Algorithm("GRASP constructive", True, "heuristics.grasp:grasp"),
}
DEFAULT_ALGORITHM = "best"
PAPER_ALGORITHMS = tuple(name for name, entry in ALGORITHMS.items() if entry.from_paper)


def find_algorithm(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise ValueError(f"“{name}” is not an algorithm. Choose from {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]
