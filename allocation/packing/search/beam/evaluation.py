"""The beam's evaluation function: the merit of a node's ads, less the waste that it promises.

Scores are in pixels: wasting one costs 1. Only +, −, × and ÷ are used, which round alike on
every machine.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.skyline import Valley, valley_at
from allocation.packing.runtime.arrays import Floats, Ints, Records
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.search.beam.size_classes import SizeClasses
from allocation.packing.search.params import BeamParams

_TABLE_LENGTH = 2048  # longer stretches are taken to fill without waste


class Evaluation(NamedTuple):
    """The tables from which the kernel scores a node."""

    merits: Floats  # by ad
    valley_costs: Floats  # by width, for each pixel of depth
    floor_costs: Floats  # by distance to the far edge, for each pixel of width
    step_costs: Floats  # by difference in height
    narrowest: bool
    dual_cost: float  # among zones, the cost of wasting pixels whose duals sum to 1
    misfit_cost: float  # … and of an ad's earning 1 less, for lying in the wrong zone


def make_evaluation(classes: SizeClasses, beam: BeamParams) -> Evaluation:
    """Work out the tables for one beam's weights."""
    problem, surplus = classes.problem, classes.surplus
    span = beam.wide * problem.widths / problem.width + beam.tall * problem.heights / problem.height
    merits = np.minimum(surplus, beam.greed * surplus) / beam.waste
    merits += problem.areas * (beam.bulk + span)
    across = _expected_gaps(problem.widths, classes.likelihood * beam.supply_x, problem.width)
    down = _expected_gaps(problem.heights, classes.likelihood * beam.supply_y, problem.height)
    steps = down * (beam.step * classes.mean_width) + beam.corner * classes.mean_area
    steps[0] = 0
    costs = across * beam.valley, down * beam.floor, steps
    dual_cost = classes.zones.scale / classes.pixel_value if classes.zones else 0.0
    return Evaluation(merits, *costs, beam.narrowest, dual_cost, dual_cost / beam.waste)


def _expected_gaps(lengths: Ints, chances: Floats, longest: int) -> Floats:
    gaps = np.zeros(longest + 1)
    supply = np.bincount(lengths, chances).astype(np.float64)
    _fill_gaps(supply, np.zeros(min(longest + 1, _TABLE_LENGTH)), gaps)
    return gaps


@kernel
def _fill_gaps(supply: Floats, ways: Floats, gaps: Floats) -> None:
    """For each stretch, estimate the pixels that stay open when ads are lined up along it.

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
    """Estimate the pixels that will be wasted beyond this skyline."""
    waste = 0.0
    for index in range(1, length - 1):
        segment = valley_at(skyline, index)
        depth = max(0, min(segment.left_depth, segment.right_depth))
        waste += segment.width * _cost(evaluation.floor_costs, height - segment.y)
        waste += _cost(evaluation.valley_costs, segment.width) * depth
        if index > 1:
            waste += _cost(evaluation.step_costs, abs(segment.left_depth))
    return waste


@helper
def waste_around(
    evaluation: Evaluation, valley: Valley, room: int, width: int, height: int
) -> float:
    """Return this valley's part of `expected_waste`, with an ad against its deeper side.

    `room` is the distance to the far edge. An ad of no height leaves the valley as it is.
    """
    floors, steps, valleys = evaluation.floor_costs, evaluation.step_costs, evaluation.valley_costs
    near = max(valley.left_depth, valley.right_depth)
    far = min(valley.left_depth, valley.right_depth)
    rest = valley.width - width
    waste: float = width * _cost(floors, room - height) + rest * _cost(floors, room)
    if near < room:
        waste += _cost(steps, abs(near - height))
    if rest:
        waste += _cost(steps, height) + _cost(valleys, rest) * min(height, far)
        return waste + (_cost(steps, far) if far < room else 0.0)
    waste += _cost(valleys, width) * max(0, far - height)
    return waste + (_cost(steps, abs(far - height)) if far < room else 0.0)
