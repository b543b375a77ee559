"""A good layout of very many ads within milliseconds, for when no beam has time to finish."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from allocation.packing.geometry.maximal_rectangles import disjoint_rectangles
from allocation.packing.heuristics.grasp import grasp
from allocation.packing.problem.problem import Box, Ints, Packing, Problem

MANY_ADS = 1000
_LOOSE_FILL = 0.92  # any higher, and the last in order are lost: small ads, often the dearest
_SHELVINGS = 3  # each with as many ads as the last one had room for
_SPARE_PER_CHOSEN = 2

_Preparation = Callable[[Problem, Ints, list[Box]], tuple[Ints, list[Box]]]


def first_layout(problem: Problem) -> Packing:
    ranked, regions = np.argsort(-problem.values / problem.areas, kind="stable"), _regions(problem)
    packings = (_filled(problem, ranked, regions, prepare) for prepare in (_loose, _shelved))
    return max(packings, key=lambda packing: packing.value(problem))


def _filled(
    problem: Problem, ranked: Ints, regions: list[list[Box]], prepare: _Preparation
) -> Packing:
    """Each region gets the dearest ads left, tallest first. The next best then fill the holes."""
    packing = Packing.empty(problem)
    for region in regions:
        chosen, room = prepare(problem, ranked, region)
        spare = ranked[len(chosen) :][: MANY_ADS + _SPARE_PER_CHOSEN * len(chosen)]
        ads = np.concatenate([chosen, spare])
        found = grasp(replace(problem.subset(ads), required_count=len(chosen)), room)
        packing.x[ads], packing.y[ads] = found.x, found.y
        ranked = ranked[~(packing.placed | problem.competitors_of(packing.placed))[ranked]]
    return packing


def _tallest_first(problem: Problem, ranked: Ints, area: float) -> Ints:
    """The dearest ads, up to this area."""
    chosen = ranked[: np.searchsorted(problem.areas[ranked].cumsum(), area, "right")]
    return chosen[
        np.argsort(-(problem.heights[chosen] << 24) - problem.widths[chosen], kind="stable")
    ]


def _loose(problem: Problem, ranked: Ints, region: list[Box]) -> tuple[Ints, list[Box]]:
    return _tallest_first(problem, ranked, _LOOSE_FILL * sum(box.area for box in region)), region


def _shelved(problem: Problem, ranked: Ints, region: list[Box]) -> tuple[Ints, list[Box]]:
    """Cuts the region into shelves, each as high as the first of the ads that it is meant for."""
    area = sum(box.area for box in region)
    for _ in range(_SHELVINGS):
        chosen, shelves, done = _tallest_first(problem, ranked, area), [], 0
        starts, heights = np.append(0, problem.widths[chosen].cumsum()), problem.heights[chosen]
        for left, top, right, bottom in region:
            while done < len(chosen) and top + heights[done] <= bottom:
                shelves.append(Box(left, top, right, top + int(heights[done])))
                top = shelves[-1].bottom
                done = int(np.searchsorted(starts, starts[done] + right - left))
            shelves.append(Box(left, top, right, bottom))
        area = int(problem.areas[chosen[:done]].sum())
    return chosen, [shelf for shelf in shelves if shelf.area]


def _regions(problem: Problem) -> list[list[Box]]:
    """The free rectangles of each factor, the highest first."""
    free = disjoint_rectangles(problem.width, problem.height, problem.solid_obstacles())
    if not problem.zone_duals:
        return [list(free)]
    regions: dict[float, list[Box]] = {}
    for factor, *edges in problem.zone_duals.factors.patches():
        shared = (Box(*edges).within(box) for box in free)
        regions.setdefault(factor, []).extend(box for box in shared if box.area)
    return [regions[factor] for factor in sorted(regions, reverse=True)]
