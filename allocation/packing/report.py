"""From a solution back to a `Plan`, with its money, its bound and each rejection's reason."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from allocation.money import total
from allocation.packing.bounds.bar_relaxation import Allowance, bar_bound
from allocation.packing.bounds.relaxations import Relaxations, checked_bound
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.billing import Billing
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Bill, Layout, Obstruction, Plan, Reason, Unplaced
from allocation.packing.runtime.arrays import Bools, Ints, Numbers
from allocation.packing.runtime.collector import collector_paused
from allocation.packing.search import params


@collector_paused()  # 50,000 new tuples would set off runs longer than making them
def report(
    reduction: Reduction,
    algorithm: str,
    solution: Solution,
    obstructions: Mapping[int, Obstruction],
    known_bound: int | None,
) -> Plan:
    """Bill a solution and describe it. `obstructions` are by the problem's ads, as it is."""
    table, billing, slots = reduction.table, reduction.table.billing, reduction.problem.slots
    by_row = reduction.to_rows(solution)
    with_sold = Solution.joined([by_row, reduction.fixed])
    booked, billed = billing.billed(with_sold)
    amounts = np.zeros_like(billing.prices)
    amounts[booked] = billed
    gains, sold_income = billing.gains(amounts), reduction.objective.sold.income
    allocated = total([billing.money(int(billed.sum())), sold_income])
    revenue = total([billing.revenue(int(gains[booked].sum()), slots), sold_income])
    obstructed = {int(reduction.rows[ad]): each for ad, each in obstructions.items()}
    obstructed |= reduction.shut_out
    unplaced = _unplaced(reduction, booked, obstructed)
    bound = _Bound(reduction, by_row, known_bound, revenue)
    unsold = by_row.where(~table.is_sold[by_row.ads])
    bills = _Bills.of(table, unsold, amounts) if billing.zones else {}

    def layout(number: int, slot: Solution) -> Layout:
        rows, value, earned = slot.ads, allocated, revenue
        if slots > 1:
            income = table.sold_income.get(number, Decimal(0))
            value = billing.money(_one_appearance(amounts[rows], table.times[rows]))
            earned = billing.revenue(_one_appearance(gains[rows], table.times[rows]), 1)
            value, earned = total([value, income]), total([earned, income])
        figures = unplaced, value, earned, partial(bound.on_part, earned), bills
        return Layout(table.banner, algorithm, table.placements(slot), *figures)

    by_slot = [reduction.to_rows(slot) for slot in solution.by_slot(slots)]
    if reduction.fixed.size:
        pairs = zip(reduction.fixed.by_slot(slots), by_slot, strict=True)
        by_slot = [Solution.joined(pair) for pair in pairs]
    layouts = tuple(layout(number, slot) for number, slot in enumerate(by_slot))
    is_plain = slots == 1 and not table.sold.size
    by_id = {} if is_plain else {table.ids[row]: each for row, each in obstructed.items()}
    return Plan(
        layouts, unplaced, allocated, revenue, by_id, partial(bound.on_part, revenue), bills
    )


def _one_appearance(amounts: Numbers, times: Ints) -> Fraction:
    """Return the sum of these bookings' amounts for one appearance each."""
    parts = (Fraction(int(amounts[times == n].sum()), n) for n in set(times.tolist()))
    return sum(parts, Fraction(0))


def _unplaced(
    reduction: Reduction, booked: Ints, obstructed: Mapping[int, Obstruction]
) -> tuple[Unplaced, ...]:
    """Give each row that is not booked its reason."""
    table, slots = reduction.table, reduction.problem.slots
    window = np.minimum(table.last, slots - 1) - table.first + 1
    with_competitor = np.zeros_like(window)  # how many slots of its window
    if slots == 1 and table.groups.any():
        with_competitor[:] = (table.groups > 0) & np.isin(table.groups, table.groups[booked])
    pays = reduction.can_pay.copy()
    for row, obstruction in obstructed.items():
        with_competitor[row] = len(obstruction.with_competitor)
        if window[row] - with_competitor[row] - len(obstruction.full) >= table.times[row]:
            pays[row] = False  # it has room, and would have been inserted if it paid there
    is_barred = table.times > window - with_competitor
    # The fewest slots may be too few for an ad that pays only in a dear zone.
    fits_plan = table.fits_plan & (table.fits_within(slots) | ~pays)
    is_possible = table.fits_banner & fits_plan
    reasons: dict[Reason, Bools] = {
        "outbid": is_possible & pays & ~is_barred,
        "competitor": is_possible & pays & is_barred,
        "below_banner_price": is_possible & ~pays,
        "outside_plan": table.fits_banner & ~fits_plan,
        "too_large": ~table.fits_banner,
    }
    unplaced: list[Unplaced] = []
    for reason, applies in reasons.items():
        applies[booked] = False
        unplaced += map(Unplaced._make, zip(table.ids_of(np.flatnonzero(applies)), repeat(reason)))
    return tuple(unplaced)


@dataclass(frozen=True)
class _Bound:
    """The upper bound as money, found on first use. It is no closure, so plans can be pickled."""

    reduction: Reduction
    by_row: Solution
    known: int | None  # as a value of that reduction's problem
    revenue: Decimal

    @cached_property
    def _on_whole(self) -> Decimal:
        reduction, slots = self.reduction, self.reduction.problem.slots
        if reduction.table.billing.zones and not reduction.problem.zone_objective:
            # The algorithm was blind to the zones, but the bound must hold for any other.
            reduction = Reduction(reduction.table, slots, keeps_payers=True)
        problem, objective = reduction.problem, reduction.objective
        value, bound = problem.value(reduction.from_rows(self.by_row)), self.known
        if value == problem.trivial_bound and (objective.is_exact or not problem.zone_objective):
            return self.revenue
        if bound is None:
            work = params.BAR_SHARE * params.FIXED_WORK
            bound = bar_bound(problem, Relaxations(problem).bound, value, Allowance(work))
        bound = checked_bound(problem, bound, max(value, problem.required_value))
        # Rounded values cannot tell apart two solutions that earn nearly the same.
        if bound == value and objective.is_exact:
            return self.revenue
        revenue = objective.revenue(bound, slots)
        assert revenue is not None, "the bound covers the required ads"
        return revenue

    def on_part(self, part: Decimal) -> Decimal:
        """Return the bound on a part of the revenue, if the rest stays as it is."""
        if part == self.revenue:
            return self._on_whole
        return total([self._on_whole, part, self.revenue.copy_negate()])


@dataclass(frozen=True, eq=False)
class _Bills(Mapping[int, Bill]):
    """The bills by id, each written out when asked for: thousands take longer than a search."""

    billing: Billing
    rows: dict[int, int]  # by id
    factor_sums: Numbers  # by row
    amounts: Numbers

    @classmethod
    def of(cls, table: AdTable, by_row: Solution, amounts: Numbers) -> "_Bills":
        rows = {table.ids[row]: row for row in by_row.ads.tolist()}
        return cls(table.billing, rows, table.billing.factor_sums(by_row), amounts)

    def __getitem__(self, id: int) -> Bill:
        row = self.rows[id]
        return self.billing.bill(row, int(self.factor_sums[row]), int(self.amounts[row]))

    def __iter__(self) -> Iterator[int]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)
