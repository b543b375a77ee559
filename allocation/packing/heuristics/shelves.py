"""A shelf heuristic, which packs very many ads well within milliseconds.

The dearest ads for their size are packed by decreasing height, as in next-fit decreasing height
(Coffman, Garey, Johnson and Tarjan, 1980). GRASP's kernel places them, and fills the holes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from allocation.packing.geometry.boxes import Box
from allocation.packing.geometry.maximal_rectangles import disjoint_rectangles
from allocation.packing.geometry.summed_area import SummedAreaTable
from allocation.packing.heuristics.grasp import grasp
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints

_LOOSE_FILL = 0.92  # any higher, and the last in order are lost: small ads, often the dearest
_SHELVINGS = 3  # each with as many ads as the last one had room for
_SPARE_ADS, _SPARE_PER_CHOSEN = 1000, 2  # for the holes

# Chooses ads for a region from the ranked ones, and returns them with the rectangles to fill.
_Preparation = Callable[[Problem, Ints, list[Box]], tuple[Ints, list[Box]]]


def shelves(problem: Problem, factors: SummedAreaTable | None = None) -> Solution:
    """Return the better of a packing with shelves and one without. High `factors` fill first."""
    ranked = np.argsort(-problem.values / problem.areas, kind="stable")
    regions = _regions(problem, factors)
    solutions = (_filled(problem, ranked, regions, prepare) for prepare in (_loose, _shelved))
    return max(solutions, key=problem.value)


def _filled(
    problem: Problem, ranked: Ints, regions: list[list[Box]], prepare: _Preparation
) -> Solution:
    """Give each region the dearest ads left, tallest first. The next best then fill the holes."""
    parts = []
    for region in regions:
        chosen, room = prepare(problem, ranked, region)
        spare = ranked[len(chosen) :][: _SPARE_ADS + _SPARE_PER_CHOSEN * len(chosen)]
        ads = np.concatenate([chosen, spare])
        placed = grasp(replace(problem.subset(ads), required_count=len(chosen)), room)
        parts.append(placed.renumbered(ads))
        is_out = problem.competes_with(parts[-1].ads)
        is_out[parts[-1].ads] = True
        ranked = ranked[~is_out[ranked]]
    return Solution.joined(parts).sorted()


def _tallest_first(problem: Problem, ranked: Ints, area: float) -> Ints:
    """Return the first ranked ads, up to this area, by decreasing height and then width."""
    chosen = ranked[: np.searchsorted(problem.areas[ranked].cumsum(), area, "right")]
    sizes = (problem.heights[chosen] << 24) + problem.widths[chosen]  # quicker than two keys
    return chosen[np.argsort(-sizes, kind="stable")]


def _loose(problem: Problem, ranked: Ints, region: list[Box]) -> tuple[Ints, list[Box]]:
    """Leave the region whole, and choose a little less than it can hold."""
    return _tallest_first(problem, ranked, _LOOSE_FILL * sum(box.area for box in region)), region


def _shelved(problem: Problem, ranked: Ints, region: list[Box]) -> tuple[Ints, list[Box]]:
    """Cut the region into shelves, each as high as the first of the ads that it is meant for."""
    area = sum(box.area for box in region)
    for _ in range(_SHELVINGS):
        chosen, cut, done = _tallest_first(problem, ranked, area), [], 0
        starts, heights = np.append(0, problem.widths[chosen].cumsum()), problem.heights[chosen]
        for left, top, right, bottom in region:
            while done < len(chosen) and top + heights[done] <= bottom:
                cut.append(Box(left, top, right, top + int(heights[done])))
                top = cut[-1].bottom
                done = int(np.searchsorted(starts, starts[done] + right - left))
            cut.append(Box(left, top, right, bottom))
        area = int(problem.areas[chosen[:done]].sum())
    return chosen, [shelf for shelf in cut if shelf.area]


def _regions(problem: Problem, factors: SummedAreaTable | None) -> list[list[Box]]:
    """Return the free rectangles of each factor, the highest first."""
    free = disjoint_rectangles(problem.width, problem.height, problem.solid_obstacles())
    if factors is None:
        return [list(free)]
    regions: dict[float, list[Box]] = {}
    for factor, patch in factors.patches():
        shared = (patch.intersection(box) for box in free)
        regions.setdefault(factor, []).extend(box for box in shared if box.area)
    return [regions[factor] for factor in sorted(regions, reverse=True)]
