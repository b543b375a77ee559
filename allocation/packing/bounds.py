"""Upper bounds on the value of any packing."""

import numpy as np

from allocation.packing.problem import Problem


def upper_bound(problem: Problem) -> int:
    """Fill the banner's area with the ads that pay most per pixel, the last one whole."""
    order = np.argsort(-problem.values / problem.areas, kind="stable")
    whole = np.searchsorted(problem.areas[order].cumsum(), problem.width * problem.height)
    return int(problem.values[order[: whole + 1]].sum())
