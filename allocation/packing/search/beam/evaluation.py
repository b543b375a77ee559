"""How a beam ranks unfinished layouts: the merit of their ads, less the waste that they promise.

Scores are in pixels: wasting one costs 1. Only +, −, × and ÷ are used, which round alike on
every machine.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.skyline import Valley, valley_at
from allocation.packing.problem.problem import Floats, Ints, Records
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.search.beam.size_classes import SizeClasses

_TABLE_LENGTH = 2048  # longer stretches are taken to fill without waste


class BeamParams(NamedTuple):
    """The weights of one beam. No setting suits every upload, so the search tries many."""

    greed: float = 0.5  # credit for placing a dear ad now rather than later
    bulk: float = 0.03  # credit for an ad's area: small ads are worth saving for the end
    wide: float = 0.05  # extra credit for spanning the banner's width
    tall: float = 0.05
    waste: float = 1.0  # the cost of a wasted pixel, against ads that pay little
    valley: float = 0.7  # the weight of waste expected in valleys
    floor: float = 0.7  # … at the far edge
    step: float = 0.1  # … where neighbours end at different heights
    corner: float = 0.02  # the cost of any such step, in mean ad areas
    supply_x: float = 0.2  # the chance that a given ad is at hand to fill a given width
    supply_y: float = 0.2
    narrowest: bool = True
    transposed: bool = False
    mirrored: bool = False  # zones make it matter from which corner a beam starts
    upended: bool = False


class Evaluation(NamedTuple):
    merits: Floats  # by ad
    valley_costs: Floats  # by width, for each pixel of depth
    floor_costs: Floats  # by distance to the far edge, for each pixel of width
    step_costs: Floats  # by difference in height
    narrowest: bool
    rent: float  # the cost of a unit of rent that is lost
    misfit: float  # … and of one that an ad earns less, for lying in the wrong zone


def make_evaluation(size_classes: SizeClasses, style: BeamParams) -> Evaluation:
    problem, surplus = size_classes.problem, size_classes.surplus
    span = (
        style.wide * problem.widths / problem.width + style.tall * problem.heights / problem.height
    )
    merits = np.minimum(surplus, style.greed * surplus) / style.waste
    merits += problem.areas * (style.bulk + span)
    across = _expected_gaps(problem.widths, size_classes.appeal * style.supply_x, problem.width)
    down = _expected_gaps(problem.heights, size_classes.appeal * style.supply_y, problem.height)
    steps = down * (style.step * size_classes.mean_width) + style.corner * size_classes.mean_area
    steps[0] = 0
    costs = across * style.valley, down * style.floor, steps
    rent = problem.zone_duals.scale / size_classes.pixel if problem.zone_duals else 0.0
    return Evaluation(merits, *costs, style.narrowest, rent, rent / style.waste)


def _expected_gaps(lengths: Ints, chances: Floats, longest: int) -> Floats:
    gaps = np.zeros(longest + 1)
    supply = np.bincount(lengths, chances).astype(np.float64)
    _fill_gaps(supply, np.zeros(min(longest + 1, _TABLE_LENGTH)), gaps)
    return gaps


@kernel
def _fill_gaps(supply: Floats, ways: Floats, gaps: Floats) -> None:
    """For each stretch, the pixels likely to stay open when ads are lined up along it.

    `ways[n]` is the expected number of sets of ads whose lengths sum to n. With no such set, a
    pixel is lost and n − 1 is tried. Costs O(distinct lengths × stretches).
    """
    ways[0] = 1
    for length in range(1, min(len(supply), len(ways))):
        if supply[length]:
            once, again = supply[length], min(supply[length] / 2, 1.0)
            for total in range(length, len(ways)):
                ways[total] = min(
                    ways[total] + (once if total == length else again) * ways[total - length], 1e6
                )
    for total in range(1, len(ways)):
        gaps[total] = (1 + gaps[total - 1]) / (1 + ways[total] * (1 + ways[total]))


@helper
def _cost(costs: Floats, length: int) -> float:
    return float(costs[np.uint64(length)])  # numba tests a signed index for being negative


@helper
def expected_waste(evaluation: Evaluation, skyline: Records, length: int, height: int) -> float:
    waste = 0.0
    for index in range(1, length - 1):
        segment = valley_at(skyline, index)
        waste += segment.width * _cost(evaluation.floor_costs, height - segment.y)
        waste += _cost(evaluation.valley_costs, segment.width) * max(
            0, min(segment.left_depth, segment.right_depth)
        )
        if index > 1:
            waste += _cost(evaluation.step_costs, abs(segment.left_depth))
    return waste


@helper
def waste_around(
    evaluation: Evaluation, valley: Valley, room: int, width: int, height: int
) -> float:
    """The part of `expected_waste` that this valley decides, with an ad against its deeper side.

    `room` is the distance to the far edge. An ad of no height leaves the valley as it is.
    """
    near, far = (
        max(valley.left_depth, valley.right_depth),
        min(valley.left_depth, valley.right_depth),
    )
    rest = valley.width - width
    waste: float = width * _cost(evaluation.floor_costs, room - height) + rest * _cost(
        evaluation.floor_costs, room
    )
    if near < room:
        waste += _cost(evaluation.step_costs, abs(near - height))
    if rest:
        waste += _cost(evaluation.step_costs, height) + _cost(evaluation.valley_costs, rest) * min(
            height, far
        )
        return waste + (_cost(evaluation.step_costs, far) if far < room else 0.0)
    waste += _cost(evaluation.valley_costs, width) * max(0, far - height)
    return waste + (_cost(evaluation.step_costs, abs(far - height)) if far < room else 0.0)
