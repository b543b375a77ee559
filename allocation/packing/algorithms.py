"""The table of algorithms that the form, the API, the command line and the study read."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from allocation.packing.heuristics.slot_by_slot import Heuristic


@dataclass(frozen=True)
class Algorithm:
    """Either `best`, or a construction heuristic from the paper."""

    name: str
    label: str
    _heuristic: str = ""  # by its module and name, so that reading the table does not import numba

    @property
    def from_paper(self) -> bool:
        return bool(self._heuristic)

    @property
    def heuristic(self) -> "Heuristic":
        function: Heuristic = resolve_name(f"allocation.packing.heuristics.{self._heuristic}")
        return function


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("best", "Best"),
        Algorithm("orthogonal", "Orthogonal", "scanning:orthogonal"),
        Algorithm("left-justified", "Left justified", "scanning:left_justified"),
        Algorithm("grasp", "GRASP constructive", "grasp:grasp"),
    )
}
DEFAULT_ALGORITHM = "best"
PAPER_ALGORITHMS = tuple(name for name, entry in ALGORITHMS.items() if entry.from_paper)


def find_algorithm(name: str) -> Algorithm:
    """Return the algorithm of this name, or raise a `ValueError` that lists the names."""
    if name not in ALGORITHMS:
        raise ValueError(f"“{name}” is not an algorithm. Choose from {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]
