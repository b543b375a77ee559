"""Fills some slots anew, one after another, each by a beam.

The beam's value for an ad is what the ad gains from this slot, given the prices of the slots that
are still open. So a booking that is half made, or has no slot to spare, outbids the others.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.lagrangian import (
    Demand,
    Multipliers,
    reduced_profits,
    subgradient_steps,
)
from allocation.packing.problem.problem import Bools, Floats, Ints, Problem
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.search.beam.evaluation import BeamParams
from allocation.packing.search.beam.oriented import OrientedBeams

SLOT_WORK = 400_000  # the Python around one slot's beam
_MOST_STEPS = 120_000  # of pricing, before each slot
_MOST_ROUNDS = 25
_STEP_PER_ROUND = 0.0024  # as a share of a typical price: few rounds must not overshoot
_RESOLD = 0.3  # of the room that a dropped booking leaves in the other slots
_ALWAYS_OFFERED = 120
_OFFERED_AREA = 8  # in banners
_GRAIN = 2**24  # the beam's value for the dearest ad


class RepairParams(NamedTuple):
    style: BeamParams
    beam_width: int
    fill: float  # the share of a slot that prices take to be usable
    caution: float  # the share of an ad's surplus that putting it off is taken to risk


class Repair(NamedTuple):
    tactic: RepairParams
    slots: Ints
    showings: Solution  # in those slots
    beam_work: int
    other_work: int


@dataclass(frozen=True)
class Repairer:
    campaign: Campaign
    room: int
    multipliers: Multipliers  # with all slots open
    stop: Bools

    def sweep(
        self, standing: Solution, slots: Ints, values: Floats, tactic: RepairParams
    ) -> Repair:
        """`standing` is what the other slots hold. Slots are filled in the order given."""
        campaign, counts = self.campaign, standing.counts(self.campaign)
        values = values - _RESOLD * self.multipliers.rate * campaign.problem.areas * counts
        wanted, still_open = campaign.times - counts, np.sort(slots)
        prices, parts, beam_work, other_work = self.multipliers.prices[still_open], [], 0, 0
        for slot in slots.tolist():
            if self.stop[0]:
                break
            now = int(np.searchsorted(still_open, slot))
            ads, demand = Demand.of(campaign, values, wanted, still_open)
            gains, steps = self._gains(
                demand, Multipliers.of(tactic.fill * self.room, prices), now, tactic
            )
            is_due = (ads < campaign.problem.required_count) & (
                demand.times == demand.end - demand.start
            )
            offered, problem = self._offer(ads, gains, is_due & (gains > 0))
            packing, work = OrientedBeams(problem, self.room).beam(
                tactic.style, tactic.beam_width, self.stop
            )
            parts.append(Solution.of(packing, offered, slot))
            wanted[parts[-1].ads] -= 1
            beam_work, other_work = beam_work + work, other_work + SLOT_WORK + steps
            prices, still_open = prices[still_open != slot], still_open[still_open != slot]
        return Repair(tactic, slots, Solution.joined(parts), beam_work, other_work)

    def _gains(
        self, demand: Demand, multipliers: Multipliers, now: int, tactic: RepairParams
    ) -> tuple[Floats, int]:
        """Adjusts the multipliers's prices to the demand that is left. Also returns the work done."""
        steps, rate = demand.steps, self.multipliers.rate
        rounds = (
            min(_MOST_ROUNDS, 1 + _MOST_STEPS // steps)
            if rate and len(multipliers.prices) > 1
            else 0
        )
        subgradient_steps(demand, multipliers, rounds, _STEP_PER_ROUND * rate * rounds)
        taken, passed = np.zeros((2, len(demand.values)))
        reduced_profits(demand, multipliers, now, taken, passed)
        return taken - passed * (1 - tactic.caution / (demand.end - demand.start)), steps * (
            rounds + 1
        )

    def _offer(self, ads: Ints, gains: Floats, is_due: Bools) -> tuple[Ints, Problem]:
        """The ads that gain most for their size, and the problem of packing them."""
        areas = self.campaign.problem.areas[ads]
        ranked = np.lexsort((-gains / areas, ~is_due))[: int((gains > 0).sum())]
        enough = int(np.searchsorted(areas[ranked].cumsum(), _OFFERED_AREA * self.room))
        ranked, due = ranked[: max(_ALWAYS_OFFERED, enough)], int(is_due.sum())
        scale = _GRAIN / gains.max(initial=1e-9)
        values = (gains[ranked] * scale).astype(np.int64) + 1
        values[:due] = values.sum()
        problem = self.campaign.problem.subset(ads[ranked])
        return ads[ranked], replace(
            problem,
            values=values,
            required_count=min(due, len(ranked)),
            zone_duals=problem.zone_duals
            and problem.zone_duals.scaled_to(gains[ranked], float(scale)),
        )


def outside(plan: Solution, slots: Ints) -> Solution:
    return plan.where(~np.isin(plan.slots, slots, kind="table"))
