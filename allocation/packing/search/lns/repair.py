"""The repair operator: it fills emptied slots one after another, each by a beam search.

This is a Lagrangian heuristic. The beam's value for an ad is setup much its reduced profit rises if
it gets this slot, given the multipliers of the slots that are still open. So a booking that is half
made, or has no slot to spare, outbids the others.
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
from allocation.packing.bounds.relaxations import Guided
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Floats, Ints
from allocation.packing.search import params
from allocation.packing.search.beam.oriented import OrientedBeams
from allocation.packing.search.params import RepairSetup

_HIGHEST_VALUE = 2**24  # the beam's value for the dearest ad


class Repair(NamedTuple):
    """What one repair put into its slots, and the work that it took."""

    params: RepairSetup
    slots: Ints
    placed: Solution
    beam_work: int
    other_work: int

    @property
    def work(self) -> int:
        return self.beam_work + self.other_work


@dataclass(frozen=True)
class Repairer:
    """Repairs solutions of one problem. It keeps no state, so several threads can share it."""

    guided: Guided
    multipliers: Multipliers  # with all slots open
    free_areas: Ints  # by slot
    stop: Bools

    def repair(self, kept: Solution, slots: Ints, values: Floats, setup: RepairSetup) -> Repair:
        """Fill these slots in the order given. `kept` is what the other slots hold."""
        problem = self.guided.problem
        wanted, open_slots = problem.times - problem.counts(kept), np.sort(slots)
        prices, parts, beam_work, other_work = self.multipliers.prices[open_slots], [], 0, 0
        for slot in slots.tolist():
            if self.stop[0]:
                break
            ads, demand = Demand.of(problem, values, wanted, open_slots)
            multipliers = Multipliers.of(setup.fill * self.free_areas[open_slots], prices)
            other_work += params.SLOT_WORK + demand.work + self._update(multipliers, demand)
            profits = _profits_from(
                demand, multipliers, int(np.searchsorted(open_slots, slot)), setup
            )
            is_due = (ads < problem.required_count) & (demand.times == demand.slot_counts)
            offered, guided = self._slot_problem(slot, ads, profits, is_due & (profits > 0))
            beams = OrientedBeams(guided, int(self.free_areas[slot]))
            placed, work = beams.run(setup.beam, setup.beam_width, self.stop)
            parts.append(placed.renumbered(offered).moved_to_slot(slot))
            wanted[parts[-1].ads] -= 1
            beam_work += work
            prices, open_slots = prices[open_slots != slot], open_slots[open_slots != slot]
        return Repair(setup, slots, Solution.joined(parts), beam_work, other_work)

    def _update(self, multipliers: Multipliers, demand: Demand) -> int:
        """Adjust the open slots' multipliers to the demand that is left. Return the work done."""
        pixel_price, work = self.multipliers.pixel_price, demand.work
        if not pixel_price or len(multipliers.prices) == 1:
            return 0
        iterations = min(params.SUBGRADIENT_ITERATIONS, 1 + params.SUBGRADIENT_WORK // work)
        step = params.SUBGRADIENT_STEP * pixel_price * iterations
        subgradient_steps(demand, multipliers, iterations, step)
        return iterations * work

    def _slot_problem(
        self, slot: int, ads: Ints, profits: Floats, is_due: Bools
    ) -> tuple[Ints, Guided]:
        """Return the ads that profit most for their size, and the problem of packing them.

        An ad `is_due` if it is required and needs this very slot.
        """
        problem, zones = self.guided
        areas = problem.areas[ads]
        ranked = np.lexsort((-profits / areas, ~is_due))[: int((profits > 0).sum())]
        most_area = params.OFFERED_BANNERS * self.free_areas[slot]
        enough = np.searchsorted(areas[ranked].cumsum(), most_area)
        ranked, due = ranked[: max(params.ALWAYS_OFFERED, int(enough))], int(is_due.sum())
        offered, scale = ads[ranked], float(_HIGHEST_VALUE / profits.max(initial=1e-9))
        values = (profits[ranked] * scale).astype(np.int64) + 1
        values[:due] = values.sum()
        in_slot = replace(
            problem.in_slot(slot, offered), values=values, required_count=min(due, len(offered))
        )
        guidance = zones.subset(offered).scaled_to(profits[ranked], scale) if zones else None
        return offered, Guided(in_slot, guidance)


def _profits_from(
    demand: Demand, multipliers: Multipliers, slot: int, setup: RepairSetup
) -> Floats:
    """Return how much each ad's reduced profit rises if it gets this open slot."""
    with_slot, without_slot = np.zeros((2, len(demand.values)))
    reduced_profits(demand, multipliers, slot, with_slot, without_slot)
    # Passing up this slot is the more of a risk, the fewer others the ad has.
    return with_slot - without_slot * (1 - setup.caution / demand.slot_counts)
