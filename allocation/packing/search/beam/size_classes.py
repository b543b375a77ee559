"""A problem arranged for beam search: ads grouped by size, and priced against the marginal ad.

The *marginal ad* is the last that would get in if only area counted.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.relaxations import Guided
from allocation.packing.bounds.zone_duals import ZoneGuidance
from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Floats, Ints, Records
from allocation.packing.search import params

# A node counts its ads by `counter`. Competitors share one, and each is a class by itself.
# Indexes are unsigned, which spares the beam's inner loop numba's test for a negative one.
SIZE_CLASS = np.dtype(
    [
        *((name, np.int32) for name in ("width", "height", "count")),
        *((name, np.uint32) for name in ("first_ad", "counter")),
    ]
)
_MAX_COUNT = np.iinfo(np.uint16).max


class SizeClasses(NamedTuple):
    """The ads by width and then height, so that a beam chooses a size and takes its dearest ad."""

    problem: Problem  # with the ads in that order
    zones: ZoneGuidance | None
    ads: Ints  # each ad's index in the problem that this was made from
    sizes: Records
    surplus: Floats  # what an ad pays over the marginal ad's rate, in pixels at that rate
    likelihood: Floats  # 1 for an ad that area alone would choose, less for a cheaper one
    mean_width: float
    mean_area: float
    most_placed: int
    pixel_value: float


def make_size_classes(guided: Guided, free_area: int) -> SizeClasses:
    """Find the marginal ad, drop the ads far below it, and group the others by size."""
    problem = guided.problem
    areas, required = problem.areas, np.arange(len(problem)) < problem.required_count
    rates = np.maximum(problem.values, 0.5) / areas
    rates[required] = params.REQUIRED_RATE * rates[~required].max() if not required.all() else 1
    ranked = np.argsort(-rates, kind="stable")
    chosen = ranked[: np.searchsorted(areas[ranked].cumsum(), free_area) + 1]
    marginal = rates[chosen[-1]]
    mean_rate = float(np.cumsum(rates[chosen] * areas[chosen])[-1] / areas[chosen].sum())
    pixel_value = max(marginal, mean_rate / 4)
    surplus = (rates - marginal) * areas / pixel_value
    mean_area = int(areas[chosen].sum()) / len(chosen)
    surplus[required] += params.REQUIRED_CREDIT * mean_area
    likelihood = 1 / (1 + 20 * np.maximum(0, 1 - rates / marginal))

    ads = ranked[: max(params.ALWAYS_CONSIDERED, params.CONSIDERED_PER_CHOSEN * len(chosen))]
    keys = -problem.values[ads], problem.groups[ads], problem.heights[ads], problem.widths[ads]
    ads = ads[np.lexsort(keys)]
    arranged = replace(problem.subset(ads), required_count=0)  # their values say it
    zones = guided.zones.subset(ads) if guided.zones else None
    return SizeClasses(
        arranged,
        zones,
        ads,
        _classes(arranged, zones),
        surplus[ads],
        likelihood[ads],
        mean_width=int(problem.widths[chosen].sum()) / len(chosen),
        mean_area=mean_area,
        most_placed=int(np.searchsorted(np.sort(areas[ads]).cumsum(), free_area, side="right")),
        pixel_value=float(pixel_value),
    )


def _classes(arranged: Problem, zones: ZoneGuidance | None) -> Records:
    keys, is_new = arranged.widths * (arranged.height + 1) + arranged.heights, arranged.groups > 0
    is_new[:1] = True
    is_new[1:] |= keys[1:] != keys[:-1]
    if zones:  # ads of one size that belong in different zones are two choices
        is_new[1:] |= zones.levels[1:] != zones.levels[:-1]
    edges = np.concatenate([is_new.nonzero()[0], [len(arranged)]])
    firsts, numbers = edges[:-1], np.arange(len(edges) - 1)
    groups = arranged.groups[firsts]
    first_of_group = np.full(groups.max(initial=0) + 1, len(firsts))
    np.minimum.at(first_of_group, groups, numbers)
    sizes = np.empty(len(firsts), SIZE_CLASS)
    sizes["width"], sizes["height"] = arranged.widths[firsts], arranged.heights[firsts]
    sizes["first_ad"], sizes["count"] = firsts, np.minimum(edges[1:] - firsts, _MAX_COUNT)
    sizes["counter"] = np.where(groups > 0, first_of_group[groups], numbers)
    return sizes
