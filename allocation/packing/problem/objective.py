"""The whole number that searches maximise, and its relation to money."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from allocation.money import total
from allocation.packing.problem.billing import Billing
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Floats, Ints, Numbers

_MAX_TOTAL_VALUE = 2**44  # leaves room in 64 bits for 500,000 required ads worth this much each


class SoldTotals(NamedTuple):
    """What the sold ads add to every solution."""

    income: Decimal
    cost: int  # of those that are no ads of the problem
    boxes: Ints  # their left, top, right and bottom edges, without the gap


class Objective:
    """Turns gains into *values*, which fit 64 bits, and a solution's value back into revenue.

    - A gain counts in steps of `step`: exactly where that fits, and else rounded up, so that bounds
      stay valid.
    - A step is worth `per_step`, and an ad whose price is 0 is worth 1. Such ads then take any room
      that nobody pays for.
    - A required ad has a bonus above all gains together. The gain that it has wherever it lies is
      no choice of the search, and is left out.
    - Among zones, an ad that loses money where it lies is worth 0, as it is taken out in the end.
      That does not hold for the ads that `must_stay`.
    """

    def __init__(
        self, billing: Billing, required_count: int, must_stay: Bools, sold: SoldTotals
    ) -> None:
        self.sold = sold
        self.billing, self.must_stay, self._required_count = billing, must_stay, required_count
        required, optional = slice(required_count), slice(required_count, None)
        self.is_free_of_charge = billing.prices == 0
        self.is_free_of_charge[required] = False
        self.per_step = 1 + int(self.is_free_of_charge.sum())

        least_amounts = np.zeros_like(billing.prices) if billing.zones else billing.prices
        least_gains = billing.gains(least_amounts)
        self.may_lose = ~must_stay & (least_gains < 0)
        self._sure_gains = least_gains.copy()
        self._sure_gains[optional] = 0
        best_gains = billing.gains(billing.best_amounts()) - self._sure_gains
        self.can_pay = must_stay | (best_gains >= 0)
        best_gains = np.maximum(0, best_gains)

        if billing.zones:  # a gain is some cents less the cost
            step = math.gcd(billing.cent * billing.banner.area, *billing.costs[optional].tolist())
        else:
            step = math.gcd(*best_gains.tolist())
        most_losses = -np.minimum(0, least_gains[optional][must_stay[optional]]).sum()
        self._choose_step(step or 1, int(best_gains.sum() + most_losses))

        self.values = self._whole_values(best_gains) + self.is_free_of_charge
        self._bonus = int(self.values.sum()) + 1
        self.required_gains = int(self.values[required].sum())  # on top of their bonus, at most
        self.values[required] = self._bonus

    def _choose_step(self, exact_step: int, span: int) -> None:
        self.is_exact = span // exact_step * self.per_step <= _MAX_TOTAL_VALUE
        self.step = exact_step if self.is_exact else span * self.per_step // _MAX_TOTAL_VALUE + 1

    def _whole_values(self, gains: Numbers) -> Ints:
        steps_rounded_up = -(-gains // self.step)
        return np.asarray(steps_rounded_up.astype(np.int64) * self.per_step)

    def float_values(self, gains: Numbers) -> Floats:
        """Convert gains to values without rounding, for a relaxation."""
        return np.asarray((gains / self.step).astype(float) * self.per_step)

    def value(self, solution: Solution) -> int:
        """Return the value of a solution in which every booking is complete."""
        ads, amounts = self.billing.billed(solution)
        gains = self.billing.gains(amounts, ads) - self._sure_gains[ads]
        gains[(gains < 0) & self.may_lose[ads]] = 0
        values = self._whole_values(gains) + self.is_free_of_charge[ads]
        return int(values.sum()) + self._bonus * int((ads < self._required_count).sum())

    def revenue(self, value: int, slots: int) -> Decimal | None:
        """Return what a solution of this value earns, or None if it lacks a required ad."""
        if (beyond_bonuses := value - self._bonus * self._required_count) < 0:
            return None
        gain = beyond_bonuses // self.per_step * self.step
        gain += int(self._sure_gains.sum()) - self.sold.cost
        return total([self.billing.revenue(gain, slots), self.sold.income])

    def without_losses(self, solution: Solution) -> Solution:
        """Take out the ads that lose money where they lie, unless they must stay."""
        if not self.may_lose.any():
            return solution
        ads, amounts = self.billing.billed(solution)
        losing = ads[(self.billing.gains(amounts, ads) < 0) & self.may_lose[ads]]
        return solution.where(~np.isin(solution.ads, losing))
