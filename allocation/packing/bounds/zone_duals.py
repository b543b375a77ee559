"""The relaxation in which ads may be cut up, so that their dearest pixels take the dearest places.

Its dual gives each factor a rent: what a pixel there earns from the last ad that gets in.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.summed_area import SummedAreaTable
from allocation.packing.problem.problem import Floats, Ints


class Rents(NamedTuple):
    """By level: each distinct factor, the highest first."""

    factors: Floats
    supply: Floats  # of pixels
    duals: Floats
    cells: Ints  # each cell's level

    @classmethod
    def of(
        cls, factor_table: SummedAreaTable, share: float, rates: Floats, loads: Ints, cost: float
    ) -> "Rents":
        """Ads want `loads` pixels at their `rates`, and can use `share` times the factor_table.

        A pixel earns `cost` without an ad.
        """
        negated, cells = np.unique(-factor_table.factors, return_inverse=True)
        supply = share * np.bincount(cells.ravel(), factor_table.cell_areas.ravel()).astype(float)
        ranked = np.argsort(-rates, kind="stable")
        first_left_out = np.searchsorted(loads[ranked].cumsum(), supply.cumsum(), "right")
        marginal = np.append(rates[ranked], 0)[first_left_out]
        factors, duals = np.append(-negated, 0), np.zeros(len(supply) + 1)
        for level in reversed(range(len(supply))):
            lower_down = max(0, marginal[level] * factors[level + 1] - cost - duals[level + 1])
            duals[level] = max(0, marginal[level] * factors[level] - cost - lower_down)
        return cls(factors[:-1], supply, duals[:-1], cells.reshape(factor_table.factors.shape))

    @property
    def total(self) -> float:
        return float((self.duals * self.supply).sum())

    def choices(self, rates: Floats) -> tuple[Ints, Floats]:
        """The level at which each rate pays most over the rent, and how much for a pixel."""
        surplus = rates[:, None] * self.factors - self.duals
        levels = surplus.argmax(axis=1)
        return levels, rates * self.factors[levels] - self.duals[levels]
