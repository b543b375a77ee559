"""Ads that differ only in price can swap places, and the dearest of them should be those placed."""

import numpy as np

from allocation.packing.problem.problem import Ints
from allocation.packing.problem.solution import Campaign, Solution


class Dominance:
    """Only among ads that appear once."""

    def __init__(self, campaign: Campaign) -> None:
        problem, self._is_single = campaign.problem, campaign.times == 1
        terms = problem.widths, problem.heights, problem.groups, campaign.first, campaign.last
        _, kinds, self._counts = np.unique(
            np.column_stack([*terms, campaign.times]),
            axis=0,
            return_inverse=True,
            return_counts=True,
        )
        self._kinds = kinds.ravel()
        self._dearest_first = np.lexsort((-problem.values, self._kinds))
        self._starts = self._counts.cumsum() - self._counts

    def dearest(self, plan: Solution, slots: Ints) -> Solution:
        """The plan with the dearest of each kind in its places, the cheapest of those in `slots`.

        So a sweep over these slots weighs the very ads that the whole plan would lose.
        """
        singles = np.flatnonzero(self._is_single[plan.ads])
        is_inside = np.isin(plan.slots[singles], slots, kind="table")
        singles = singles[np.lexsort((is_inside, self._kinds[plan.ads[singles]]))]
        kinds = self._kinds[plan.ads[singles]]
        ranks = np.arange(len(kinds)) - np.searchsorted(kinds, kinds)
        ads, has_twin = plan.ads.copy(), ranks < self._counts[kinds]
        ads[singles] = -1
        ads[singles[has_twin]] = self._dearest_first[(self._starts[kinds] + ranks)[has_twin]]
        return plan._replace(ads=ads).where(ads >= 0)
