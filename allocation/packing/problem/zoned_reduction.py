"""The reduction for a banner with zones, on which an ad's worth depends on its place."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from allocation.packing.bounds.zone_duals import Rents
from allocation.packing.geometry.summed_area import Axis, Numbers, SummedAreaTable, ZoneDuals
from allocation.packing.money import to_decimal
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.factors import Factors
from allocation.packing.problem.problem import Bools, Floats, Ints, Problem
from allocation.packing.problem.reduction import Reduction, plain_bound
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.result import Bill

_USABLE = 0.97  # of each zone, as duals assume


class ZonedReduction(Reduction):
    """The blind problem's ads keep their numbers. Those that pay only in a dear zone follow.

    An optional ad that loses money where it lies is worth 0: it is taken out in the end. With
    `keeps_all`, the blind problem's ads stay, and their losses count.
    """

    def __init__(self, table: AdTable, keeps_all: bool = False) -> None:
        self.tariff, self.keeps_all = Factors(table.banner), keeps_all
        super().__init__(table)

    @cached_property
    def is_kept(self) -> Bools:
        """By ad of the problem: whether it stays, whatever it pays."""
        return np.asarray((self.table.pays if self.keeps_all else self.table.required)[self.order])

    @cached_property
    def may_lose(self) -> Bools:
        return np.asarray(~self.is_kept & (self.costs > 0))

    def can_pay(self) -> Bools:
        can_pay = np.zeros_like(self.table.pays)
        can_pay[self.order] = self.is_kept | (self._gains_at_best >= 0)
        return np.asarray(can_pay)

    def _chosen(self) -> Ints:
        table = self.table
        others = table.ranked[~table.pays[table.ranked]]
        can_pay = self._most_amounts(others) * table.banner.area >= table.costs[others]
        return np.concatenate([super()._chosen(), others[can_pay]])

    def _problem(self) -> Problem:
        table, required = self.table, self.required_count
        # What a required ad costs is lost whatever happens, and left out here.
        self.costs = table.costs[self.order]
        self._fixed_gain = -int(self.costs[:required].sum())
        self.costs[:required] = 0
        every = np.arange(len(self.order))
        self._gains_at_best = self._gains(every, self._most_amounts(self.order))
        self._most_gains = np.maximum(0, self._gains_at_best)
        divisor = math.gcd(table.cent * table.banner.area, *self.costs.tolist())
        self._choose_step(divisor, int(self._most_gains.sum() + self.costs[self.is_kept].sum()))

        zone_duals = self._zone_duals()
        values = zone_duals.peaks * table.times[self.order] - self._as_values(self.costs)
        values = np.where(self.is_gift, 1, np.maximum(1, values)).astype(np.int64)
        most_worth = self._values(self._most_gains).sum() + self.per_step
        values[:required] = max(values.sum() + 1, most_worth)
        return replace(self._problem_with(values), zone_duals=zone_duals, worth=self._worth)

    def _most_amounts(self, ads: Ints) -> Ints:
        table = self.table
        weights = self.tariff.most_weights(table.widths[ads], table.heights[ads]) * table.times[ads]
        return self._billed(ads, weights)

    def _billed(self, ads: Ints, weights: Numbers) -> Ints:
        table = self.table
        cents = self.tariff.bills(table.prices[ads] // table.cent, weights, table.areas[ads])
        return np.asarray(cents.astype(table.prices.dtype) * table.cent)

    def _gains(self, ads: Ints, amounts: Ints) -> Ints:
        return np.asarray(amounts * self.table.banner.area - self.costs[ads])

    def _as_values(self, gains: Ints) -> Floats:
        return np.asarray((gains / self.step).astype(float) * self.per_step)

    def weights_at(self, ads: Ints, x: Ints, y: Ints) -> Numbers:
        """For each of these appearances."""
        table, rows = self.table, self.order[ads]
        return self.tariff.factor_table.weights(
            x, y, x + table.widths[rows], y + table.heights[rows]
        )

    def weights(self, ads: Ints, x: Ints, y: Ints) -> Numbers:
        """For each ad of the problem, over all its appearances."""
        weights = np.zeros(len(self.order), self.tariff.factor_table.factors.dtype)
        np.add.at(weights, ads, self.weights_at(ads, x, y))
        return weights

    def _booked_gains(self, ads: Ints, x: Ints, y: Ints) -> tuple[Ints, Ints]:
        """Each of these ads once, and what it gains over all its appearances."""
        booked = np.flatnonzero(np.bincount(ads))
        amounts = self._billed(self.order[booked], self.weights(ads, x, y)[booked])
        return booked, self._gains(booked, amounts)

    def _worth(self, ads: Ints, x: Ints, y: Ints) -> int:
        booked, gains = self._booked_gains(ads, x, y)
        gains[(gains < 0) & self.may_lose[booked]] = 0
        values = self._values(gains) + self.is_gift[booked]
        return int(values.sum() + self.problem.values[booked[booked < self.required_count]].sum())

    def amounts(self, found: Solution) -> Ints:
        return self._billed(self.order, self.weights(found.ads, found.x, found.y))

    def without_losses(self, found: Solution) -> Solution:
        booked, gains = self._booked_gains(found.ads, found.x, found.y)
        return found.where(~np.isin(found.ads, booked[(gains < 0) & self.may_lose[booked]]))

    def bills(self, found: Solution) -> Mapping[int, Bill]:
        table, booked = self.table, np.flatnonzero(np.bincount(found.ads))
        rows, weights = self.order[booked], self.weights(found.ads, found.x, found.y)[booked]
        figures = np.array([weights, table.areas[rows], self._billed(rows, weights)], object)
        indexes = {id: index for index, id in enumerate(table.ids_of(rows))}
        return _Bills(table, self.tariff.denominator, indexes, figures)

    @cached_property
    def _factor_table(self) -> SummedAreaTable:
        across, down, factors, *_ = self.tariff.factor_table
        return SummedAreaTable.of(across, down, (factors / self.tariff.denominator).astype(float))

    def _multipliers(
        self, factor_table: SummedAreaTable, share: float, loads: Ints
    ) -> tuple[Floats, Rents]:
        """Each ad's value for a pixel at a factor of 1, and the duals."""
        table = self.table
        rates = self._as_values(table.prices[self.order] * table.banner.area) / loads
        cost = table.base_price * self.per_step / self.step
        return rates, Rents.of(factor_table, share, rates, loads, cost)

    def _zone_duals(self) -> ZoneDuals:
        """In the problem's pixels, of which an ad's gap is part."""
        table, gap, factor_table = self.table, self.table.banner.gap, self._factor_table
        across, down = (_widened(axis, gap) for axis in (factor_table.across, factor_table.down))
        factor_table = SummedAreaTable.of(across, down, factor_table.factors)
        areas = (table.widths[self.order] + gap) * (table.heights[self.order] + gap)
        rates, duals = self._multipliers(
            factor_table, _USABLE * table.slots, areas * table.times[self.order]
        )
        levels, surplus = duals.choices(rates)
        mean = duals.total / duals.supply.sum()
        from_mean = SummedAreaTable.of(across, down, duals.duals[duals.cells] - mean)
        return ZoneDuals(factor_table, from_mean, rates, (surplus + mean) * areas, levels)

    def bound(self, found: Solution, slots: int) -> int:
        return self.zone_bound(slots) if found.bound is None else found.bound

    def is_reached(self, bound: int, found: Solution) -> bool:
        return self.is_exact and bound <= found.value(self.campaign)

    def hopeful(self, slots: int) -> Campaign:
        """The campaign in which each optional ad is worth what it gains at its best place."""
        values, required = self._values(self._most_gains) + self.is_gift, self.required_count
        values[:required] = self.problem.values[:required]
        return replace(self.campaign.within(slots), problem=replace(self.problem, values=values))

    def zone_bound(self, slots: int) -> int:
        """The lower of two bounds: each ad at its best place, and ads cut up into pixels."""
        problem, required = self.problem, self.required_count
        if not len(problem):
            return 0
        on_top = int(self._values(self._most_gains[:required]).sum())
        if (bound := plain_bound(self.hopeful(slots))) < problem.required_value:
            return bound
        return min(bound + on_top, problem.required_value + self._bound_in_pixels(slots))

    def _bound_in_pixels(self, slots: int) -> int:
        """Any duals give a bound: all of them, plus what each ad has left at its best level."""
        table, loads = self.table, self.table.areas[self.order]
        rates, duals = self._multipliers(self._factor_table, slots, loads)
        most_over_rent = duals.choices(rates)[1] * loads
        rounding = (table.cent * table.banner.area / 2 / self.step + 1) * self.per_step
        left = np.maximum(0, most_over_rent - self._as_values(self.costs) + rounding)
        return math.ceil((duals.total + float(left.sum())) * (1 + 1e-9))


def _widened(axis: Axis, gap: int) -> Axis:
    edges = axis.edges + gap // 2
    edges[0], edges[-1] = 0, axis.edges[-1] + gap
    return Axis.of(edges)


@dataclass(frozen=True, eq=False)
class _Bills(Mapping[int, Bill]):
    """Each is written out when asked for: for thousands, that takes longer than a quick search."""

    table: AdTable
    denominator: int
    indexes: dict[int, int]  # by id
    figures: Numbers  # each ad's weight, area and amount

    def __getitem__(self, id: int) -> Bill:
        weight, area, amount = self.figures[:, self.indexes[id]]
        factor = to_decimal(Fraction(weight, area * self.denominator), 1)
        return Bill(factor, self.table.money(amount))

    def __iter__(self) -> Iterator[int]:
        return iter(self.indexes)

    def __len__(self) -> int:
        return len(self.indexes)
