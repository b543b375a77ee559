"""The beam's evaluation function: the merit of a node's ads, less the waste that it promises.

Scores are in pixels: wasting one costs 1. Ads are priced against the *marginal ad*, the last that
would get in if only area counted. Only +, −, × and ÷ are used, which round alike on every machine.
"""

from typing import Any, NamedTuple

import numpy as np

from allocation.packing.geometry.skyline import Valley, valley_at
from allocation.packing.runtime.arrays import Floats, Records
from allocation.packing.runtime.jit import helper
from allocation.packing.search.beam.offer import Catalogue, Offer
from allocation.packing.search.beam.workspace import ClassArrays

_TABLE_LENGTH = 2048  # longer stretches are taken to fill without waste
_REQUIRED_CREDIT = 0.2  # in mean ad areas, so that even a tiny required ad is not put off


class Evaluation(NamedTuple):
    """The tables from which the kernel scores a node."""

    merits: Floats  # by ad
    valley_costs: Floats  # by width, for each pixel of depth
    floor_costs: Floats  # by distance to the far edge, for each pixel of width
    step_costs: Floats  # by difference in height
    narrowest: bool
    dual_cost: float  # among zones, the cost of wasting pixels whose duals sum to 1
    misfit_cost: float  # … and of an ad's earning 1 less, for lying in the wrong zone


class _Margin(NamedTuple):
    """What is known of the ads that area alone would choose."""

    rate: float  # of the marginal ad
    pixel_value: float
    mean_width: float
    mean_area: float


@helper
def make_evaluation(
    catalogue: Catalogue,
    offer: Offer,
    beam: Any,
    classes: ClassArrays,
    merits: Floats,
    tables: Floats,
) -> Evaluation:
    """Work out the tables for one beam's weights, and for the ads in the order of their classes."""
    width, height = _turned(beam, catalogue.width, catalogue.height)
    margin = _margin(catalogue.ads, offer, beam)
    valleys, floors, steps = tables[0, : width + 1], tables[1, : height + 1], tables[2]
    supply_x, supply_y = tables[3, : width + 1], tables[4, : height + 1]
    for length in range(tables.shape[1]):
        tables[3, length] = tables[4, length] = 0
    for index in range(len(offer.ads)):
        ad, rate = catalogue.ads[classes.ads[index].ad], classes.ads[index].rate
        ad_width, ad_height = _turned(beam, ad.width + 0, ad.height + 0)
        area = ad_width * ad_height
        surplus = (rate - margin.rate) * area / margin.pixel_value
        if classes.order[index].option < offer.required_count:
            surplus += _REQUIRED_CREDIT * margin.mean_area
        span = beam.wide * ad_width / width + beam.tall * ad_height / height
        merits[index] = min(surplus, beam.greed * surplus) / beam.waste + area * (beam.bulk + span)
        likelihood = 1 / (1 + 20 * max(0.0, 1 - rate / margin.rate))  # that it gets in
        supply_x[ad_width] += likelihood * beam.supply_x
        supply_y[ad_height] += likelihood * beam.supply_y

    _fill_gaps(supply_x, steps, valleys)
    _fill_gaps(supply_y, steps, floors)
    for length in range(width + 1):
        valleys[length] *= beam.valley
    for length in range(height + 1):
        steps[length] = floors[length] * (beam.step * margin.mean_width)
        steps[length] += beam.corner * margin.mean_area if length else 0.0
        floors[length] *= beam.floor
    dual_cost = offer.zone_scale / margin.pixel_value
    return Evaluation(
        merits, valleys, floors, steps, beam.narrowest, dual_cost, dual_cost / beam.waste
    )


@helper
def _turned(beam: Any, width: int, height: int) -> tuple[int, int]:
    return (height, width) if beam.transposed else (width, height)


@helper
def _margin(catalogue: Records, offer: Offer, beam: Any) -> _Margin:
    count = area = widths = 0
    value = rate = 0.0
    while count < len(offer.ads) and (area < offer.free_area or not count):
        ad, rate = catalogue[offer.ads[count].ad], offer.ads[count].rate
        area += ad.width * ad.height
        value += rate * (ad.width * ad.height)
        widths += ad.height if beam.transposed else ad.width
        count += 1
    return _Margin(rate, max(rate, value / area / 4), widths / count, area / count)


@helper
def _fill_gaps(supply: Floats, ways: Floats, gaps: Floats) -> None:
    """For each stretch, estimate the pixels that stay open when ads are lined up along it.

    `ways[n]` is the expected number of sets of ads whose lengths sum to n. With no such set, a
    pixel is lost and n − 1 is tried. Costs O(distinct lengths × stretches).
    """
    end = min(len(gaps), _TABLE_LENGTH)
    for total in range(len(gaps)):
        ways[total], gaps[total] = total == 0, 0
    for length in range(1, end):
        if supply[length]:
            ways[length] = min(ways[length] + supply[length], 1e6)
            again, longer = min(supply[length] / 2, 1.0), ways[length:]
            for rest in range(1, end - length):
                longer[rest] = min(longer[rest] + again * ways[rest], 1e6)
    for total in range(1, end):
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
