"""The reduction from a table of ads to the plain problem, and the way back.

Each ad and the banner grow by the gap to the right and below, so that ads that touch are a gap
apart. The margin is cut off, reserved areas become obstacles, and money becomes values.
Sold ads become obstacles of their own slots.
"""

import numpy as np

from allocation.money import total
from allocation.packing.problem.ad_table import AdTable, inner_size, obstacles
from allocation.packing.problem.billing import Billing
from allocation.packing.problem.objective import Objective, SoldTotals
from allocation.packing.problem.occupancy import Occupancy, obstructions_of
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Obstruction
from allocation.packing.runtime.arrays import Bools, Ints


class Reduction:
    """A `problem` of the ads that can run and can pay, and the table's `rows` that those are.

    `can_pay` says for each row whether it is required, or earns as much as its pixels somewhere.
    `shut_out` holds, by row, the obstruction of each ad for which the sold ones leave no room.
    """

    def __init__(
        self,
        table: AdTable,
        slots: int,
        *,
        ignores_zones: bool = False,
        keeps_payers: bool = False,
        frees_sold: bool = False,
    ) -> None:
        """With `keeps_payers`, an ad that pays at its list price stays wherever it lies.

        With `frees_sold`, the sold appearances are ads of the problem, and else obstacles.
        """
        self.table, self._keeps_payers = table, keeps_payers or ignores_zones
        billing = table.billing.without_zones() if ignores_zones else table.billing
        pays_at_list_price = table.required | (billing.gains(billing.prices) >= 0)
        ranked = table.ranked if frees_sold else table.ranked[~table.is_sold[table.ranked]]
        candidates = _candidates(ranked, billing, pays_at_list_price)
        rows = candidates[table.fits_within(slots)[candidates]]
        self.fixed = Solution.of() if frees_sold else table.sold  # numbered by row

        common, occupancy = obstacles(table.banner), None
        self.shut_out: dict[int, Obstruction] = {}
        if self.fixed.size:
            occupancy = Occupancy.of(table, rows, slots)
            has_room = (~occupancy.is_closed).sum(axis=0) >= table.times[rows]
            self.shut_out = _obstructions(table, rows[~has_room], occupancy.subset(~has_room))
            rows, occupancy = rows[has_room], occupancy.subset(has_room)
            if slots == 1:  # algorithms for one banner know only the common obstacles
                common += occupancy.obstacles[0]
                occupancy = occupancy._replace(obstacles=[()])

        self.rows, required_count = rows, int(table.required[rows].sum())
        must_stay = (pays_at_list_price if keeps_payers else table.required)[rows]
        sold = _totals(table, self.fixed)
        self.objective = Objective(billing.subset(rows), required_count, must_stay, sold)
        self.can_pay = np.zeros(len(table.ids), np.bool_)
        self.can_pay[candidates] = True
        self.can_pay[rows] = self.objective.can_pay
        self.problem = Problem(
            *inner_size(table.banner),
            common,
            slots,
            required_count,
            widths=table.widths[rows] + table.banner.gap,
            heights=table.heights[rows] + table.banner.gap,
            values=self.objective.values,
            groups=table.groups[rows],
            times=table.times[rows],
            first=table.first[rows],
            last=np.minimum(table.last[rows], slots - 1),
            objective=self.objective,
            occupancy=occupancy,
        )

    def with_sold_freed(self) -> "Reduction":
        """Return a reduction that heeds the zones, with all of this one's ads and the sold ones."""
        slots = self.problem.slots
        return Reduction(self.table, slots, keeps_payers=self._keeps_payers, frees_sold=True)

    def to_rows(self, solution: Solution) -> Solution:
        """Number a solution's ads by the table's rows."""
        return solution.renumbered(self.rows)

    def from_rows(self, solution: Solution) -> Solution:
        """Number a solution's ads as the problem does, which must have them all."""
        numbers = np.full(len(self.table.ids), -1)
        numbers[self.rows] = np.arange(len(self.rows))
        return solution.renumbered(numbers)

    def missing_required(self, solution: Solution) -> tuple[int, ...]:
        """Return the ids of the required ads that a solution lacks."""
        is_missing = self.table.required & ~self.table.is_sold
        is_missing[self.rows[solution.ads]] = False
        return tuple(self.table.ids_of(np.flatnonzero(is_missing)))


def _candidates(ranked: Ints, billing: Billing, pays_at_list_price: Bools) -> Ints:
    """Return the rows that pay at their list price, and then those that pay only in a dear zone."""
    paying, others = ranked[pays_at_list_price[ranked]], ranked[~pays_at_list_price[ranked]]
    of_others = billing.subset(others)
    return np.concatenate([paying, others[of_others.gains(of_others.best_amounts()) >= 0]])


def _totals(table: AdTable, fixed: Solution) -> SoldTotals:
    rows, _, x, y = fixed
    boxes = np.array([x, y, x + table.widths[rows], y + table.heights[rows]])
    cost = int(table.billing.costs[rows].sum())
    return SoldTotals(total(table.sold_income.values()), cost, boxes)


def _obstructions(table: AdTable, rows: Ints, occupancy: Occupancy) -> dict[int, Obstruction]:
    numbers = np.arange(len(occupancy.loads))[:, None]
    is_wanted = (table.first[rows] <= numbers) & (numbers <= table.last[rows])
    found = obstructions_of(is_wanted, occupancy.is_closed, occupancy.has_competitor)
    return {int(rows[index]): each for index, each in found.items()}
