"""Dominance among ads that differ only in price: the dearest of them should be those placed."""

from typing import NamedTuple

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints


class Kinds(NamedTuple):
    """The ads sorted into *kinds*, within which they can swap positions.

    A search only counts the positions of each kind. An ad that appears several times is a kind by
    itself.
    """

    ads: Ints  # by kind, and the dearest first
    starts: Ints  # by ad: where its kind starts among those
    ranks: Ints  # by ad: its place within its kind

    @classmethod
    def of(cls, problem: Problem) -> "Kinds":
        own = np.where(problem.times > 1, np.arange(len(problem)), -1)
        terms = problem.widths, problem.heights, problem.groups, problem.first, problem.last, own
        _, kinds, sizes = np.unique(
            np.column_stack(terms), axis=0, return_inverse=True, return_counts=True
        )
        ads, starts = np.lexsort((-problem.values, kinds.ravel())), sizes.cumsum() - sizes
        return cls(ads, starts[kinds.ravel()], np.argsort(ads) - starts[kinds.ravel()])

    @classmethod
    def of_one_ad_each(cls, problem: Problem) -> "Kinds":
        """Return kinds for a search in which no ad dominates another."""
        ads = np.arange(len(problem))
        return cls(ads, ads, np.zeros_like(ads))

    def with_dearest(self, problem: Problem, solution: Solution) -> Solution:
        """Give each kind's positions to its dearest ads."""
        singles = np.flatnonzero(problem.times[solution.ads] == 1)
        singles = singles[np.argsort(self.starts[solution.ads[singles]], kind="stable")]
        starts, ads = self.starts[solution.ads[singles]], solution.ads.copy()
        ads[singles] = self.ads[starts + np.arange(len(starts)) - np.searchsorted(starts, starts)]
        return solution._replace(ads=ads)
