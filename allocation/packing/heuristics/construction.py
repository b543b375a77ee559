"""The quick algorithms that a search starts from, so that it never earns less than they do."""

from collections.abc import Callable
from functools import partial

from allocation.packing.heuristics.grasp import grasp
from allocation.packing.heuristics.scanning import left_justified, orthogonal
from allocation.packing.heuristics.shelves import MANY_ADS, first_layout
from allocation.packing.problem.problem import Bools, Packing, Problem


def constructions(ads: int, stop: Bools) -> list[Callable[[Problem], Packing]]:
    """With many ads for a banner, the paper's heuristics are poor, and scans may take seconds."""
    if ads <= MANY_ADS:
        return [orthogonal, left_justified, grasp]
    return [first_layout, partial(orthogonal, stop=stop), partial(left_justified, stop=stop), grasp]
