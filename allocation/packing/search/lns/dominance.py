"""Dominance among ads that differ only in price: the dearest of them should be those placed."""

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints


class Dominance:
    """Sorts the ads that appear once into *kinds*, within which they can swap positions."""

    def __init__(self, problem: Problem) -> None:
        self._is_single = problem.times == 1
        terms = problem.widths, problem.heights, problem.groups, problem.first, problem.last
        _, kinds, self._counts = np.unique(
            np.column_stack([*terms, problem.times]),
            axis=0,
            return_inverse=True,
            return_counts=True,
        )
        self._kinds = kinds.ravel()
        self._dearest_first = np.lexsort((-problem.values, self._kinds))
        self._starts = self._counts.cumsum() - self._counts

    def with_dearest(self, solution: Solution, slots: Ints) -> Solution:
        """Give each kind's positions to its dearest ads, with the cheapest of those in `slots`.

        A repair of these slots then weighs the very ads that the whole plan would lose.
        """
        singles = np.flatnonzero(self._is_single[solution.ads])
        is_inside = np.isin(solution.slots[singles], slots, kind="table")
        singles = singles[np.lexsort((is_inside, self._kinds[solution.ads[singles]]))]
        kinds = self._kinds[solution.ads[singles]]
        ranks = np.arange(len(kinds)) - np.searchsorted(kinds, kinds)
        # Two repairs from one solution may both have placed an ad, leaving a position too many.
        ads, has_an_ad = solution.ads.copy(), ranks < self._counts[kinds]
        ads[singles] = -1
        ads[singles[has_an_ad]] = self._dearest_first[(self._starts[kinds] + ranks)[has_an_ad]]
        return solution._replace(ads=ads).where(ads >= 0)
