"""From the showings of each slot back to a `Plan`, with its money and its reasons."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from allocation.packing.algorithms import ALGORITHMS
from allocation.packing.money import total
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.problem import Bools, Ints
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Layout, Obstruction, Plan, Reason, Unplaced


@contextmanager
def _collector_paused() -> Iterator[None]:
    """50,000 new tuples would set off full collections, which take longer than making them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def to_plan(
    reduction: Reduction,
    algorithm: str,
    slots: Sequence[Solution],
    obstructions: dict[int, Obstruction],
    known_bound: int | None,
) -> Plan:
    """`obstructions` is by an ad's place in the problem."""
    table, order = reduction.table, reduction.order
    found = Solution.joined(slots)._replace(bound=known_bound)
    booked, amounts = found.counts(reduction.campaign) > 0, reduction.amounts(found)
    gains, times = amounts * table.banner.area - table.costs[order], table.times[order]
    revenue = table.earned(int(gains[booked].sum()), len(slots))
    allocated = table.money(int(amounts[booked].sum()))
    by_bid = {int(order[ad]): each for ad, each in obstructions.items()}
    pays = table.pays if ALGORITHMS[algorithm].from_paper else reduction.can_pay()
    unplaced = _unplaced(table, pays, order[booked], by_bid, len(slots))
    bound, bills = _Bound(reduction, found, revenue, len(slots)), reduction.bills(found)

    def layout(slot: Solution) -> Layout:
        worth, earned = allocated, revenue
        if len(slots) > 1:
            worth = table.money(_shares(amounts[slot.ads], times[slot.ads]))
            earned = table.earned(_shares(gains[slot.ads], times[slot.ads]), 1)
        figures = unplaced, worth, earned, partial(bound.around, earned), bills
        return Layout(table.banner, algorithm, reduction.placements(slot), *figures)

    by_id = {table.ids[bid]: each for bid, each in by_bid.items() if len(slots) > 1}
    figures = unplaced, allocated, revenue, by_id, partial(bound.around, revenue), bills
    return Plan(tuple(map(layout, slots)), *figures)


def _shares(amounts: Ints, times: Ints) -> Fraction:
    """What one appearance of each of these ads comes to."""
    parts = (Fraction(int(amounts[times == n].sum()), n) for n in set(times.tolist()))
    return sum(parts, Fraction(0))


def _unplaced(
    table: AdTable, pays: Bools, booked: Ints, obstructions: dict[int, Obstruction], slots: int
) -> tuple[Unplaced, ...]:
    left_out, groups = np.ones(len(table.ids), np.bool_), table.groups
    left_out[booked] = False
    barred = np.zeros(len(table.ids), np.int64)  # slots in which a competitor runs
    if slots == 1 and groups.any():
        barred[groups > 0] = np.isin(groups[groups > 0], groups[booked])
    pays = pays.copy()
    for bid, obstruction in obstructions.items():
        barred[bid] = len(obstruction.with_competitor)
        with_room = table.last[bid] - table.first[bid] + 1 - barred[bid] - len(obstruction.full)
        if with_room >= table.times[bid] and table.last[bid] < slots:
            pays[bid] = False  # it would have been added, had it paid its way there
    is_barred = table.times > table.last - table.first + 1 - barred
    # The fewest slots may be too few for an ad that pays only in a dear zone.
    in_plan = table.in_plan & ~(pays & (table.first + table.times > slots))
    possible = table.fits & in_plan
    reasons: dict[Reason, Bools] = {
        "outbid": possible & pays & ~is_barred,
        "competitor": possible & pays & is_barred,
        "below_banner_price": possible & ~pays,
        "outside_plan": table.fits & ~in_plan,
        "too_large": ~table.fits,
    }
    unplaced: list[Unplaced] = []
    for reason, applies in reasons.items():
        ids = table.ids_of(np.flatnonzero(left_out & applies))
        unplaced += map(Unplaced._make, zip(ids, repeat(reason)))
    return tuple(unplaced)


@dataclass(frozen=True)
class _Bound:
    """Found on first use. Not a closure, so that plans can be pickled."""

    reduction: Reduction
    found: Solution
    revenue: Decimal
    slots: int

    @cached_property
    def _whole(self) -> Decimal:
        bound = self.reduction.bound(self.found, self.slots)
        if self.reduction.is_reached(bound, self.found):
            return self.revenue
        return self.reduction.revenue(bound, self.slots) or self.revenue

    def around(self, part: Decimal) -> Decimal:
        """The bound on a part of the revenue, if the rest stays as it is."""
        if part == self.revenue:
            return self._whole
        return total([self._whole, part, self.revenue.copy_negate()])
