"""Statistics over cycles."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from statistics import correlation, fmean, stdev
from typing import Any

import numpy as np

from allocation.study.cycles import Cycle

Cycles = Sequence[Cycle]

_STUDENT_T = {1: 12.706, 2: 4.303, 3: 3.182}  # two-sided 95 %, by degrees of freedom


def grouped(cycles: Iterable[Cycle], *fields: str) -> dict[Any, list[Cycle]]:
    """Group the cycles by their value of one field, or by the tuple of their values of several."""
    groups, key = defaultdict(list), attrgetter(*fields)
    for cycle in cycles:
        groups[key(cycle)].append(cycle)
    return dict(groups)


def mean_profit(cycles: Cycles) -> float:
    """Return the cycles' mean profit per banner pixel."""
    return fmean(cycle.profit_per_pixel for cycle in cycles)


def profit_by(cycles: Cycles, field: str) -> dict[str, float]:
    """Return the mean profit per pixel for each value of `field`."""
    return {name: mean_profit(group) for name, group in grouped(cycles, field).items()}


def spread(cycles: Cycles, field: str) -> float:
    """Return how much more the best value of `field` earns per pixel than the worst, on average."""
    profits = profit_by(cycles, field).values()
    return max(profits) - min(profits)


def summary(values: Sequence[float]) -> list[float]:
    """Return the minimum, lower quartile, median, mean, upper quartile and maximum, as R does."""
    least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100]).tolist()
    return [least, lower, median, fmean(values), upper, most]


def waste_correlation(cycles: Cycles) -> float:
    """Return Pearson's correlation of the cycles' waste rate with their profit per pixel."""
    return correlation([c.waste_rate for c in cycles], [c.profit_per_pixel for c in cycles])


def over_seeds(cycles: Cycles, statistic: Callable[[Cycles], float]) -> str:
    """Format the statistic's mean over the seeds and, given several, its 95 % confidence interval.

    Cycles on the same ads are not independent, so a whole seed counts as one observation.
    """
    values = [statistic(group) for group in grouped(cycles, "seed").values()]
    if not (freedom := len(values) - 1):
        return f"{values[0]:.3f}"
    t = _STUDENT_T.get(freedom, 1.96 + 2.372 / freedom + 2.823 / freedom**2 + 2.9 / freedom**3)
    return f"{fmean(values):.3f} ± {t * stdev(values) / math.sqrt(len(values)):.3f}"
