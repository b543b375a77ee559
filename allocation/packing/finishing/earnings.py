"""The test that keeps a finishing pass from lowering the revenue by moving ads among zones."""

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution


class Earnings:
    """Follows each ad's factor sum through a solution's changes. Without zones, all are fine."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self._objective = problem.zone_objective
        if self._objective:
            self._sums = self._objective.billing.factor_sums(solution)

    def accept(self, before: Solution, after: Solution) -> bool:
        """Record that some ads move, unless that earns less or makes one of them lose money.

        Both solutions hold the same ads in the same order, each once.
        """
        if not self._objective:
            return True
        billing, ads = self._objective.billing, before.ads
        old, new = (billing.factor_sums_at(ads, each.x, each.y) for each in (before, after))
        sums = self._sums[ads] + new - old
        gains_before = billing.gains(billing.amounts(ads, self._sums[ads]), ads)
        gains_after = billing.gains(billing.amounts(ads, sums), ads)
        makes_a_loss = np.any((gains_after < 0) & self._objective.may_lose[ads])
        if makes_a_loss or gains_after.sum() < gains_before.sum():
            return False
        self._sums[ads] = sums
        return True
