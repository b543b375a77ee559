"""A Lagrangian relaxation of a plan, in which only area and competitors count.

Two kinds of constraint are moved into the objective: a slot's area, and the one place that each
group of competitors has in it. Their multipliers act as prices. Each ad then takes its cheapest
slots if its value covers them, and its *reduced profit* is what is left. For any multipliers, the
price of all capacity plus all reduced profits is an upper bound. Subgradient steps lower it, by
raising the price of what is overbooked and lowering the rest (Held, Wolfe and Crowder, 1974).
"""

import math
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import usable_area
from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Bools, Floats, Ints, Numbers, Records
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.runtime.quickselect import CHOICE, keep_best

_MOST_ITERATIONS = 400
_MOST_WORK = 10_000_000  # in all iterations
_FIRST_STEP = 0.2  # as a share of a typical multiplier
_AREA = 0  # the column of a slot's multipliers and loads that is for its area; others are by group
_NO_SLOT = -1
_NONE_CLOSED = np.zeros((0, 0), np.bool_)


class Demand(NamedTuple):
    """The ads that can still get all their appearances, in the slots that are still open."""

    values: Floats
    areas: Floats
    groups: Ints
    times: Ints  # still wanted
    start: Ints  # of its window, as an index of the open slots
    end: Ints  # … one past its last
    slot_counts: Ints  # the number of open slots that it may run in
    is_closed: Bools  # by open slot and ad, where sold ads are in its way; empty if none are sold
    required_count: int

    @classmethod
    def of(
        cls, problem: Problem, values: Floats, wanted: Ints, open_slots: Ints
    ) -> tuple[Ints, "Demand"]:
        """Return the problem's indexes of those ads, and their demand."""
        start = np.searchsorted(open_slots, problem.first)
        end = np.searchsorted(open_slots, problem.last, "right")
        ads, counts = np.flatnonzero((wanted > 0) & (wanted <= end - start)), end - start
        is_closed = _NONE_CLOSED
        if problem.occupancy:
            is_closed = problem.occupancy.is_closed[open_slots][:, ads]
            counts[ads] = len(open_slots) - is_closed.sum(axis=0)
            has_enough = wanted[ads] <= counts[ads]
            ads, is_closed = ads[has_enough], np.ascontiguousarray(is_closed[:, has_enough])
        required = int(np.searchsorted(ads, problem.required_count))
        terms = problem.groups[ads], wanted[ads], start[ads], end[ads], counts[ads], is_closed
        return ads, cls(values[ads], problem.areas[ads].astype(float), *terms, required)

    @property
    def work(self) -> int:
        """The cost of one subgradient step."""
        multipliers = self.groups.max(initial=0) * self.end.max(initial=0)
        return 1 + int((self.end - self.start).sum() + multipliers)


class Multipliers(NamedTuple):
    """The Lagrange multipliers of the open slots, with the scratch arrays that update them."""

    capacities: Floats  # the area of each open slot
    prices: Floats  # by open slot and column
    loads: Floats  # what the ads take of each
    choices: Records  # one ad's slots, each with minus its cost as the score

    @classmethod
    def of(cls, capacities: Numbers, prices: Floats) -> "Multipliers":
        scratch = np.zeros_like(prices), np.empty(len(prices), CHOICE)
        return cls(np.maximum(1.0, capacities), prices, *scratch)

    @classmethod
    def zero(cls, problem: Problem) -> "Multipliers":
        capacities = np.minimum(usable_area(problem), problem.free_areas)
        return cls.of(capacities, np.zeros((problem.slots, len(problem.group_flags()))))

    @property
    def pixel_price(self) -> float:
        """The mean price of a pixel."""
        return float(self.prices[:, _AREA].mean())


class LagrangianRelaxation(NamedTuple):
    """The least bound that the subgradient steps met, and the multipliers that they ended with."""

    bound: int  # below the required value if the required ads cannot fit
    multipliers: Multipliers


def lagrangian_relaxation(problem: Problem) -> LagrangianRelaxation:
    """Solve the dual, starting from the price of the first ad that area alone would leave out."""
    required, multipliers = problem.required_count, Multipliers.zero(problem)
    values, loads = problem.values.astype(float), problem.areas * problem.times
    values[:required] = 0
    _, demand = Demand.of(problem, values, problem.times, np.arange(problem.slots))
    room = multipliers.capacities.sum() - loads[:required].sum()
    multipliers.prices[:, _AREA] = _marginal_rate(values[required:], loads[required:], room)
    least_price = 1 / float(multipliers.capacities.max())
    typical = max(multipliers.pixel_price, float(np.median(values / loads)), least_price)
    iterations = min(_MOST_ITERATIONS, 10 + _MOST_WORK // demand.work)
    least = subgradient_steps(demand, multipliers, iterations, _FIRST_STEP * typical)
    slack = 1e-10 * (values.sum() + abs(least))  # more than floats can be out by
    bound = min(math.floor(least + slack), int(problem.values[required:].sum()))
    return LagrangianRelaxation(problem.required_value + bound, multipliers)


def _marginal_rate(values: Floats, loads: Ints, room: float) -> float:
    ranked = np.argsort(-values / loads, kind="stable")
    left_out = ranked[np.searchsorted(loads[ranked].cumsum(), room, "right") :]
    return float(values[left_out[0]] / loads[left_out[0]]) if len(left_out) else 0.0


@kernel
def subgradient_steps(
    demand: Demand, multipliers: Multipliers, iterations: int, step: float
) -> float:
    """Update the multipliers in ever smaller steps, and return the least bound met."""
    least, mean_area = np.inf, demand.areas.sum() / max(1, len(demand.areas))
    for done in range(iterations):
        bound, share = _solve_relaxed(demand, multipliers), 1 - done / iterations
        for slot in range(len(multipliers.prices)):
            prices, loads = multipliers.prices[slot], multipliers.loads[slot]
            area = multipliers.capacities[slot]
            for column in range(len(prices)):
                is_area = column == _AREA
                capacity, scale = (area, 1.0) if is_area else (1.0, mean_area / 2)
                bound += capacity * prices[column]
                excess, loads[column] = min(1.0, loads[column] / capacity - 1), 0
                prices[column] = max(0.0, prices[column] + step * scale * share * share * excess)
        least = min(least, bound)
    return least


@helper
def _solve_relaxed(demand: Demand, multipliers: Multipliers) -> float:
    """Load the slots with each ad that can pay, and return the sum of their reduced profits."""
    profits = 0.0
    for ad in range(len(demand.values)):
        cost = _cheapest_slots(demand, multipliers, ad, demand.times[ad], _NO_SLOT)
        if demand.values[ad] > cost or ad < demand.required_count:
            profits += demand.values[ad] - cost
            for choice in multipliers.choices[: demand.times[ad]]:
                multipliers.loads[choice.option, _AREA] += demand.areas[ad]
                multipliers.loads[choice.option, demand.groups[ad]] += demand.groups[ad] > 0
    return profits


@helper
def _cheapest_slots(
    demand: Demand, multipliers: Multipliers, ad: int, wanted: int, skipped: int
) -> float:
    """Bring the ad's `wanted` cheapest slots to the front of the choices, and return their cost."""
    count, group, choices = 0, demand.groups[ad], multipliers.choices
    for slot in range(demand.start[ad], demand.end[ad]):
        if _is_closed(demand, slot, ad):
            continue
        group_price = multipliers.prices[slot, group] if group else 0.0
        score = -demand.areas[ad] * multipliers.prices[slot, _AREA] - group_price
        # Most ads want one slot, and then only the cheapest so far is kept.
        if slot != skipped and not (wanted == count == 1 and score <= choices[0].score):
            index = 0 if wanted == 1 else count
            choices[index].score, choices[index].option, count = score, slot, index + 1
    if count < wanted:
        return np.inf
    if 0 < wanted < count:
        keep_best(choices, count, wanted)
    cost = 0.0
    for choice in choices[:wanted]:
        cost -= choice.score
    return cost


@helper
def _is_closed(demand: Demand, slot: int, ad: int) -> bool:
    return len(demand.is_closed) > 0 and bool(demand.is_closed[slot, ad])


@kernel
def reduced_profits(
    demand: Demand, multipliers: Multipliers, slot: int, with_slot: Floats, without_slot: Floats
) -> None:
    """Write each ad's reduced profit if it gets this open slot for nothing, and if it lacks it."""
    for ad in range(len(demand.values)):
        if demand.start[ad] <= slot < demand.end[ad] and not _is_closed(demand, slot, ad):
            times = demand.times[ad]
            for profits, others in ((with_slot, times - 1), (without_slot, times)):
                cost = _cheapest_slots(demand, multipliers, ad, others, slot)
                profits[ad] = max(0.0, demand.values[ad] - cost)
