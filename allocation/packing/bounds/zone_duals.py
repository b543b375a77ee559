"""The linear relaxation for zones, in which ads may be cut into pixels.

It is a transportation problem whose optimum gives the dearest ads the highest factors. Its *dual*
for each factor is what a pixel there earns from the last ad that gets in. The duals give an upper
bound, and tell a beam search in which zone each ad belongs.
"""

import math
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.summed_area import Axis, SummedAreaTable
from allocation.packing.problem.objective import Objective
from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Floats, Ints

_USABLE = 0.97  # the share of each zone that a packing is expected to cover


class ZoneGuidance(NamedTuple):
    """What a beam search knows of zones. It works in the problem's pixels, which include gaps.

    An ad's value assumes the zone in which its reduced profit is highest: its `peak`. Any other
    position takes away from that. Duals count from their mean, for which the marginal ad stands.
    """

    factors: SummedAreaTable
    duals: SummedAreaTable
    rates: Floats  # by ad: what a pixel pays at a factor of 1
    peaks: Floats
    levels: Ints  # by ad: which of the distinct factors has its peak


def zone_guidance(problem: Problem, objective: Objective) -> tuple[Ints, ZoneGuidance]:
    """Return the values by which a search should choose among the ads, and their guidance."""
    gap, factors = objective.billing.banner.gap, objective.billing.factors.as_floats
    factors = SummedAreaTable.of(
        _widened(factors.across, gap), _widened(factors.down, gap), factors.values
    )
    duals = _Duals(objective, factors, _USABLE * problem.slots, problem.areas * problem.times)
    levels, profits = duals.best_levels()
    mean = duals.total / max(1, duals.supply.sum())
    peaks = (profits + mean) * problem.areas
    from_mean = factors.with_values(duals.by_level[duals.cell_levels] - mean)

    values = np.maximum(1, peaks * problem.times - _costs(problem, objective))
    values = np.where(objective.is_free_of_charge, 1, values).astype(np.int64)
    required = slice(problem.required_count)
    values[required] = np.maximum(values.sum() + 1, problem.values[required])
    return values, ZoneGuidance(factors, from_mean, duals.rates, peaks, levels)


def zone_bound(problem: Problem, objective: Objective) -> int:
    """Return the dual's value: that of all pixels, plus each ad's highest reduced profit."""
    billing = objective.billing
    duals = _Duals(objective, billing.factors.as_floats, problem.slots, billing.pixels)
    profits = duals.best_levels()[1] * billing.pixels + _offsets(problem, objective)
    gains = duals.total + float(np.maximum(0, profits).sum())
    return problem.required_value + math.ceil(gains * (1 + 1e-9))  # more than floats can be out by


def values_by_level(problem: Problem, objective: Objective) -> tuple[Floats, Ints, Floats]:
    """Return a bound on each ad's value at each level, its pixels, and each level's supply."""
    billing = objective.billing
    duals = _Duals(objective, billing.factors.as_floats, problem.slots, billing.pixels)
    values = np.outer(duals.rates * billing.pixels, duals.factors)
    return values + _offsets(problem, objective)[:, None], billing.pixels, duals.supply


def _offsets(problem: Problem, objective: Objective) -> Floats:
    """Return the most that an ad's value can be above its price times its mean factor."""
    half_a_cent = objective.billing.cent * objective.billing.banner.area / 2
    # Both a bill and its value may have been rounded up.
    rounding = (half_a_cent / objective.step + 1) * objective.per_step
    return np.asarray(rounding - _costs(problem, objective))


class _Duals:
    """The dual for each *level*: each distinct factor, the highest first."""

    def __init__(
        self, objective: Objective, factors: SummedAreaTable, banners: float, pixels: Ints
    ) -> None:
        """Solve the relaxation in which ads want so many `pixels` of so many `banners`."""
        billing = objective.billing
        self.rates = objective.float_values(billing.prices * billing.banner.area) / pixels
        negated, levels = np.unique(-factors.values, return_inverse=True)
        self.factors, self.cell_levels = -negated, levels.reshape(factors.values.shape)
        areas = np.bincount(levels.ravel(), factors.cell_areas.ravel().astype(float))
        self.supply = np.maximum(0, banners * areas - self._sold_pixels(objective))

        ranked = np.argsort(-self.rates, kind="stable")
        first_left_out = np.searchsorted(pixels[ranked].cumsum(), self.supply.cumsum(), "right")
        marginal_rates = np.append(self.rates[ranked], 0)[first_left_out]
        cost = billing.banner_price * objective.per_step / objective.step  # of a pixel
        self.by_level = np.zeros(len(self.supply))
        lower_factor = lower_dual = 0.0
        for level in reversed(range(len(self.supply))):
            # The marginal ad is as well off here as at the next lower level, or as left out.
            rate, factor = marginal_rates[level], self.factors[level]
            profit_lower_down = max(0, rate * lower_factor - cost - lower_dual)
            self.by_level[level] = max(0, rate * factor - cost - profit_lower_down)
            lower_factor, lower_dual = factor, self.by_level[level]

    def _sold_pixels(self, objective: Objective) -> Floats:
        """Return how many pixels of each level lie under sold ads."""
        table, boxes = objective.billing.factors.table, objective.sold.boxes
        pixels = np.zeros(len(self.factors))
        for level in range(len(pixels) if boxes.size else 0):
            at_level = table.with_values((self.cell_levels == level).astype(np.int64))
            pixels[level] = at_level.sums(*boxes).sum()
        return pixels

    @property
    def total(self) -> float:
        return float((self.by_level * self.supply).sum())

    def best_levels(self) -> tuple[Ints, Floats]:
        """Return the level at which each ad's reduced profit is highest, and that for a pixel."""
        levels = (self.rates[:, None] * self.factors - self.by_level).argmax(axis=1)
        return levels, self.rates * self.factors[levels] - self.by_level[levels]


def _costs(problem: Problem, objective: Objective) -> Floats:
    """Return the ads' costs as values. A required ad's is paid anyway, and counts nothing."""
    costs = objective.float_values(objective.billing.costs)
    costs[: problem.required_count] = 0
    return costs


def _widened(axis: Axis, gap: int) -> Axis:
    edges = axis.edges + gap // 2
    edges[0], edges[-1] = 0, axis.edges[-1] + gap
    return Axis.of(edges)
