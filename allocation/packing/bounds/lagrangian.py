"""Prices for the slots: the dual of the relaxation in which only area and competitors count.

A slot has a price for each pixel, and a fee for each group's one place in it. Each ad takes its
cheapest slots if it can pay for them. What the slots charge for all they have, plus what the ads
have left, is then a bound. Raising what is overbooked, and lowering the rest, brings it down to
the relaxation's value.
"""

import math
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import free_area, reachable
from allocation.packing.problem.problem import Floats, Ints, Records
from allocation.packing.problem.solution import Campaign
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.runtime.quickselect import MOVE, keep_best

_MOST_ROUNDS = 400
_MOST_STEPS = 10_000_000  # in all rounds
_FIRST_STEP = 0.2  # as a share of a typical price
_PIXELS = 0  # the column of a slot's prices and loads; the others are by group


class Demand(NamedTuple):
    """The ads that can still get all their appearances. `start` and `end` index the open slots."""

    values: Floats
    areas: Floats
    groups: Ints
    times: Ints  # still wanted
    start: Ints
    end: Ints
    required_count: int

    @classmethod
    def of(
        cls, campaign: Campaign, values: Floats, wanted: Ints, slots: Ints
    ) -> tuple[Ints, "Demand"]:
        """Also returns which ads those are."""
        start, end = (
            np.searchsorted(slots, campaign.first),
            np.searchsorted(slots, campaign.last, "right"),
        )
        ads, problem = np.flatnonzero((wanted > 0) & (wanted <= end - start)), campaign.problem
        required = int(np.searchsorted(ads, problem.required_count))
        terms = problem.groups[ads], wanted[ads], start[ads], end[ads]
        return ads, cls(values[ads], problem.areas[ads].astype(float), *terms, required)

    @property
    def steps(self) -> int:
        """The cost of one round."""
        return 1 + int(
            (self.end - self.start).sum() + self.groups.max(initial=0) * self.end.max(initial=0)
        )


class Multipliers(NamedTuple):
    room: float  # of a slot
    prices: Floats  # by open slot and column
    loads: Floats
    offers: Records  # one ad's slots, each with minus its cost as the score

    @classmethod
    def of(cls, room: float, prices: Floats) -> "Multipliers":
        return cls(float(room), prices, np.zeros_like(prices), np.empty(len(prices), MOVE))

    @property
    def rate(self) -> float:
        """The price of a typical pixel."""
        return float(self.prices[:, _PIXELS].mean())


class Relaxation(NamedTuple):
    bound: int  # below the required value if the required ads cannot fit
    multipliers: Multipliers


def free_multipliers(campaign: Campaign) -> Multipliers:
    problem = campaign.problem
    inside = reachable(problem.widths, problem.width) * reachable(problem.heights, problem.height)
    prices = np.zeros((campaign.slots, len(problem.no_group_taken())))
    return Multipliers.of(min(inside, free_area(problem)), prices)


def relax(campaign: Campaign) -> Relaxation:
    problem, required, multipliers = (
        campaign.problem,
        campaign.problem.required_count,
        free_multipliers(campaign),
    )
    values, loads = problem.values.astype(float), problem.areas * campaign.times
    values[:required] = 0
    _, demand = Demand.of(campaign, values, campaign.times, np.arange(campaign.slots))
    room = multipliers.room * campaign.slots - loads[:required].sum()
    multipliers.prices[:, _PIXELS] = _marginal_rate(values[required:], loads[required:], room)
    step = _FIRST_STEP * max(
        multipliers.rate, float(np.median(values / loads)), 1 / multipliers.room
    )
    least = subgradient_steps(
        demand, multipliers, min(_MOST_ROUNDS, 10 + _MOST_STEPS // demand.steps), step
    )
    slack = 1e-10 * (values.sum() + abs(least))  # more than floats can be out by
    bound = min(math.floor(least + slack), int(problem.values[required:].sum()))
    return Relaxation(problem.required_value + bound, multipliers)


def _marginal_rate(values: Floats, loads: Ints, room: float) -> float:
    ranked = np.argsort(-values / loads, kind="stable")
    left_out = ranked[np.searchsorted(loads[ranked].cumsum(), room, "right") :]
    return float(values[left_out[0]] / loads[left_out[0]]) if len(left_out) else 0.0


@kernel
def subgradient_steps(demand: Demand, multipliers: Multipliers, rounds: int, step: float) -> float:
    """Moves the prices in ever smaller steps, and returns the least bound met."""
    least, mean_area = np.inf, demand.areas.sum() / max(1, len(demand.areas))
    for done in range(rounds):
        bound, share = _book(demand, multipliers), 1 - done / rounds
        for slot in range(len(multipliers.prices)):
            prices, loads = multipliers.prices[slot], multipliers.loads[slot]
            for column in range(len(prices)):
                supply, scale = (
                    (multipliers.room, 1.0) if column == _PIXELS else (1.0, mean_area / 2)
                )
                bound += supply * prices[column]
                excess, loads[column] = min(1.0, loads[column] / supply - 1), 0
                prices[column] = max(0.0, prices[column] + step * scale * share * share * excess)
        least = min(least, bound)
    return least


@helper
def _book(demand: Demand, multipliers: Multipliers) -> float:
    """Loads the slots with each ad that can pay, and returns what those ads have left."""
    left = 0.0
    for ad in range(len(demand.values)):
        cost = _cheapest(demand, multipliers, ad, demand.times[ad], -1)
        if demand.values[ad] > cost or ad < demand.required_count:
            left += demand.values[ad] - cost
            for offer in multipliers.offers[: demand.times[ad]]:
                multipliers.loads[offer.parent, _PIXELS] += demand.areas[ad]
                multipliers.loads[offer.parent, demand.groups[ad]] += demand.groups[ad] > 0
    return left


@helper
def _cheapest(demand: Demand, multipliers: Multipliers, ad: int, wanted: int, closed: int) -> float:
    """Brings so many of the ad's slots to the front of the offers, and returns their cost."""
    count, group, offers = 0, demand.groups[ad], multipliers.offers
    for slot in range(demand.start[ad], demand.end[ad]):
        fee = multipliers.prices[slot, group] if group else 0.0
        score = -demand.areas[ad] * multipliers.prices[slot, _PIXELS] - fee
        if slot != closed and not (wanted == count == 1 and score <= offers[0].score):
            place = 0 if wanted == 1 else count
            offers[place].score, offers[place].parent, count = score, slot, place + 1
    if count < wanted:
        return np.inf
    if 0 < wanted < count:
        keep_best(offers, count, wanted)
    cost = 0.0
    for offer in offers[:wanted]:
        cost -= offer.score
    return cost


@kernel
def reduced_profits(
    demand: Demand, multipliers: Multipliers, now: int, taken: Floats, passed: Floats
) -> None:
    """What each ad has left after paying for its other slots, with slot `now` and without."""
    for ad in range(len(demand.values)):
        if demand.start[ad] <= now < demand.end[ad]:
            for left, wanted in ((taken, demand.times[ad] - 1), (passed, demand.times[ad])):
                left[ad] = max(
                    0.0, demand.values[ad] - _cheapest(demand, multipliers, ad, wanted, now)
                )
