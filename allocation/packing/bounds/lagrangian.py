"""A Lagrangian relaxation of a plan, in which only area and competitors count.

Two kinds of constraint are moved into the objective: a slot's area, and the one place that each
group of competitors has in it. Their multipliers act as prices. Each ad then takes its cheapest
slots if its value covers them, and its *reduced profit* is what is left. For any multipliers, the
price of all capacity plus all reduced profits is an upper bound. Subgradient steps lower it, by
raising the price of what is overbooked and lowering the rest (Held, Wolfe and Crowder, 1974).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import usable_area
from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Bools, Floats, Ints, Records
from allocation.packing.runtime.choices import CHOICE, keep_best
from allocation.packing.runtime.jit import helper, kernel

_MOST_ITERATIONS = 400
_MOST_WORK = 10_000_000  # in all iterations
_FIRST_STEP = 0.2  # as a share of a typical multiplier
_AREA = 0  # the column of a slot's multipliers and loads that is for its area; others are by group
_NO_SLOT = -1
WANTING = np.dtype(
    [
        ("value", np.float64),  # of the appearances that it wants
        ("area", np.float64),
        *((name, np.int32) for name in ("ad", "group", "times")),
        *((name, np.int32) for name in ("start", "end")),  # its window, among the open slots
        ("slot_count", np.int32),  # the number of open slots that it may run in
        ("is_forced", np.bool_),  # it takes its slots at any price
    ],
    align=True,
)


class Demand(NamedTuple):
    """The ads that want appearances in the slots that are still open."""

    ads: Records
    open_slots: Ints  # in ascending order
    is_closed: Bools  # by slot and ad, where sold ads are in its way; empty if none are sold

    @classmethod
    def of(cls, problem: Problem, values: Floats) -> "Demand":
        """Return the demand for empty slots, of the ads that can get all their appearances."""
        ads = np.zeros(len(problem), WANTING)
        ads["value"], ads["area"], ads["ad"] = values, problem.areas, np.arange(len(problem))
        ads["group"], ads["times"] = problem.groups, problem.times
        ads["start"], ads["end"] = problem.first, np.minimum(problem.last + 1, problem.slots)
        ads["slot_count"] = problem.slot_counts()
        ads["is_forced"][: problem.required_count] = True
        has_enough = problem.times <= np.minimum(ads["slot_count"], ads["end"] - ads["start"])
        return cls(ads[has_enough], np.arange(problem.slots), problem.closed_slots())

    @property
    def work(self) -> int:
        """The cost of one subgradient step."""
        multipliers = int(self.ads["group"].max(initial=0)) * len(self.open_slots)
        return 1 + int((self.ads["end"] - self.ads["start"]).sum()) + multipliers


class _Multipliers(NamedTuple):
    """The Lagrange multipliers of the slots, with the scratch arrays that update them."""

    capacities: Floats  # the area of each slot
    prices: Floats  # by slot and column
    loads: Floats  # what the ads take of each
    choices: Records  # one ad's slots, each with minus its cost as the score

    @classmethod
    def zero(cls, problem: Problem) -> "_Multipliers":
        capacities = np.maximum(1.0, np.minimum(usable_area(problem), problem.free_areas))
        prices = np.zeros((problem.slots, len(problem.group_flags())))
        return cls(capacities, prices, np.zeros_like(prices), np.empty(problem.slots, CHOICE))


class LagrangianRelaxation(NamedTuple):
    """The least bound that the subgradient steps met, and the multipliers that they ended with."""

    bound: int  # below the required value if the required ads cannot fit
    prices: Floats


def lagrangian_relaxation(problem: Problem) -> LagrangianRelaxation:
    """Solve the dual, starting from the price of the first ad that area alone would leave out."""
    required, multipliers = problem.required_count, _Multipliers.zero(problem)
    values, loads = problem.values.astype(float), problem.areas * problem.times
    values[:required] = 0
    demand = Demand.of(problem, values)
    room = multipliers.capacities.sum() - loads[:required].sum()
    marginal = multipliers.prices[:, _AREA] = _marginal_rate(
        values[required:], loads[required:], room
    )
    least_price = 1 / float(multipliers.capacities.max())
    typical = max(marginal, float(np.median(values / loads)), least_price)
    iterations = min(_MOST_ITERATIONS, 10 + _MOST_WORK // demand.work)
    least = _subgradient_steps(demand, multipliers, iterations, _FIRST_STEP * typical)
    slack = 1e-10 * (values.sum() + abs(least))  # more than floats can be out by
    bound = min(math.floor(least + slack), int(problem.values[required:].sum()))
    return LagrangianRelaxation(problem.required_value + bound, multipliers.prices)


def _marginal_rate(values: Floats, loads: Ints, room: float) -> float:
    ranked = np.argsort(-values / loads, kind="stable")
    left_out = ranked[np.searchsorted(loads[ranked].cumsum(), room, "right") :]
    return float(values[left_out[0]] / loads[left_out[0]]) if len(left_out) else 0.0


@kernel
def _subgradient_steps(
    demand: Demand, multipliers: _Multipliers, iterations: int, step: float
) -> float:
    """Update the multipliers in ever smaller steps, and return the least bound met."""
    least, mean_area = np.inf, 0.0
    for index in range(len(demand.ads)):
        mean_area += demand.ads[index].area / len(demand.ads)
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
def _solve_relaxed(demand: Demand, multipliers: _Multipliers) -> float:
    """Load the slots with each ad that can pay, and return the sum of their reduced profits."""
    profits = 0.0
    for index in range(len(demand.ads)):
        ad = demand.ads[index]
        cost = cheapest_slots(
            demand, multipliers.prices, multipliers.choices, ad, ad.times + 0, _NO_SLOT
        )
        if ad.value > cost or ad.is_forced:
            profits += ad.value - cost
            for choice in range(ad.times):
                loads = multipliers.loads[multipliers.choices[choice].option]
                loads[_AREA] += ad.area
                loads[ad.group] += ad.group > 0
    return profits


@helper
def cheapest_slots(
    demand: Demand, prices: Floats, choices: Records, ad: Any, wanted: int, skipped: int
) -> float:
    """Bring the ad's `wanted` cheapest slots to the front of the choices, and return their cost.

    It must have that many, without the `skipped` slot.
    """
    count = 0
    for index in range(ad.start, ad.end if wanted else ad.start):
        slot = demand.open_slots[index]
        if slot == skipped or is_closed(demand.is_closed, slot, ad.ad):
            continue
        group_price = prices[slot, ad.group] if ad.group else 0.0
        score = -ad.area * prices[slot, _AREA] - group_price
        # Most ads want one slot, and then only the cheapest so far is kept.
        if not (wanted == count == 1 and score <= choices[0].score):
            choice = 0 if wanted == 1 else count
            choices[choice].score, choices[choice].option, count = score, slot, choice + 1
    if wanted < count:
        keep_best(choices, count, wanted)
    cost = 0.0
    for choice in range(wanted):
        cost -= choices[choice].score
    return cost


@helper
def is_closed(closed_slots: Bools, slot: int, ad: int) -> bool:
    """Look an ad up in the problem's `closed_slots`."""
    return len(closed_slots) > 0 and bool(closed_slots[slot, ad])
