"""A problem arranged for beam search: ads grouped by size, and priced against the marginal ad."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.packing.problem.problem import Floats, Ints, Problem, Records

# A layout counts the ads that it holds by `tally`. Competitors share one, and each is a size alone.
# Indexes are unsigned, which spares the beam's inner loop numba's test for a negative one.
SIZE = np.dtype(
    [
        *((name, np.int32) for name in ("width", "height", "count")),
        *((name, np.uint32) for name in ("first_ad", "tally")),
    ]
)
_MAX_COUNT = np.iinfo(np.uint16).max
# Ads far down the ranking are never placed, and would only slow every step.
_ALWAYS_CONSIDERED, _CONSIDERED_PER_CHOSEN = 2000, 3
# A required ad ranks just above the dearest, with a credit so that even a tiny one is not put off.
# Any more, and the beam takes required ads first however badly they fit.
_REQUIRED_RATE, _REQUIRED_CREDIT = 1.05, 0.2


class SizeClasses(NamedTuple):
    """Ads are in order of width, then height, the dearest of a size first."""

    problem: Problem
    ads: Ints  # each ad's index in the problem that this was made from
    sizes: Records
    surplus: Floats  # what an ad pays over the marginal ad's rate, in pixels at that rate
    appeal: Floats  # 1 for an ad that area alone would choose, less for a cheaper one
    mean_width: float
    mean_area: float
    most_placed: int
    pixel: float  # what one is worth


def make_size_classes(problem: Problem, free_area: int) -> SizeClasses:
    areas, required = problem.areas, np.arange(len(problem)) < problem.required_count
    rates = np.maximum(problem.values, 0.5) / areas
    rates[required] = _REQUIRED_RATE * rates[~required].max() if not required.all() else 1
    ranked = np.argsort(-rates, kind="stable")
    chosen = ranked[: np.searchsorted(areas[ranked].cumsum(), free_area) + 1]
    marginal = rates[chosen[-1]]
    mean_rate = float(np.cumsum(rates[chosen] * areas[chosen])[-1] / areas[chosen].sum())
    pixel = max(marginal, mean_rate / 4)
    surplus = (rates - marginal) * areas / pixel
    mean_area = int(areas[chosen].sum()) / len(chosen)
    surplus[required] += _REQUIRED_CREDIT * mean_area
    appeal = 1 / (1 + 20 * np.maximum(0, 1 - rates / marginal))

    ads = ranked[: max(_ALWAYS_CONSIDERED, _CONSIDERED_PER_CHOSEN * len(chosen))]
    keys = -problem.values[ads], problem.groups[ads], problem.heights[ads], problem.widths[ads]
    ads = ads[np.lexsort(keys)]
    arranged = replace(problem.subset(ads), required_count=0)  # their values say it
    is_new = np.diff(arranged.widths * (problem.height + 1) + arranged.heights, prepend=-1) != 0
    if arranged.zone_duals:  # ads of one size that belong in different zones are two choices
        is_new |= np.diff(arranged.zone_duals.levels, prepend=-1) != 0
    firsts = np.flatnonzero(is_new | (arranged.groups > 0))
    counts, groups = np.diff(firsts, append=len(ads)), arranged.groups[firsts]
    sizes = np.empty(len(firsts), SIZE)
    sizes["width"], sizes["height"] = arranged.widths[firsts], arranged.heights[firsts]
    sizes["first_ad"], sizes["count"] = firsts, np.minimum(counts, _MAX_COUNT)
    sizes["tally"] = np.arange(len(sizes))
    if groups.any():
        _, leaders, members = np.unique(groups, return_index=True, return_inverse=True)
        sizes["tally"][groups > 0] = leaders[members][groups > 0]
    return SizeClasses(
        arranged,
        ads,
        sizes,
        surplus[ads],
        appeal[ads],
        mean_width=int(problem.widths[chosen].sum()) / len(chosen),
        mean_area=mean_area,
        most_placed=int(np.searchsorted(np.sort(areas[ads]).cumsum(), free_area, side="right")),
        pixel=float(pixel),
    )
