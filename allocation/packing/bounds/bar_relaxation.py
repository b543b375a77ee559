"""The bar relaxation (Scheithauer, 1999), which is tight where ads come in a few sizes.

Each row of pixels in a slot is a one-dimensional packing of widths, and an ad needs as many rows as
it is tall. The same holds for columns. A linear program chooses shares of such *bars* and of whole
bookings, and gets both by column generation (Gilmore and Gomory, 1961). Neighbouring slots are
pooled into *periods*, which loses nothing if they are open to the same ads.

The bound does not rest on the solver's accuracy. Its duals serve as Lagrange multipliers, and any
multipliers give a valid bound.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.bars import Bars
from allocation.packing.bounds.zone_duals import values_by_level
from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Bools, Floats, Ints, Numbers, new_stop_flag
from allocation.packing.runtime.deadline import Deadline

_MOST_SIZES = 32  # more of them add up to nearly any length, and area bounds as well as bars
_MOST_CELLS = 25_000  # ads × periods, unless there is only one period
_CLOSE_ENOUGH = 5e-4  # to the bound, as a share: a solution's value, or the linear program's
_REQUIRED_RATE = 10  # times that of the dearest other ad
_LEAST_GAIN = 1e-7  # for which a column is added, in values of a typical ad
# In the units of the search's work:
_ROUND_WORK, _CELL_WORK, _PIVOT_WORK_PER_ROW = 250_000, 40, 20
_LEAST_ROUNDS = 10  # that the work must be enough for


def has_few_sizes(problem: Problem) -> bool:
    """Whether this relaxation is likely to be tighter than those that count area."""
    return len(np.unique(_sizes(problem))) <= _MOST_SIZES


class Allowance(NamedTuple):
    """When the relaxation must end: after so much work, at a time, or once a flag is raised."""

    work: float
    deadline: Deadline = Deadline()
    stop: Bools = new_stop_flag()


def bar_bound(problem: Problem, known: int, value: int, allowance: Allowance) -> int:
    """Return the least of a known bound and those met within the allowance.

    `value` is that of a solution. If the known bound is close to it, nothing is tried.
    """
    optional_part = known - problem.required_value
    if optional_part < 0 or known - value <= _CLOSE_ENOUGH * optional_part:
        return known
    cells = int((allowance.work / _LEAST_ROUNDS - _ROUND_WORK) / _CELL_WORK)
    is_affordable = len(problem) <= cells and len(problem) * problem.slots <= allowance.work
    if not (is_affordable and has_few_sizes(problem)):
        return known
    periods = _periods(problem, min(cells, _MOST_CELLS))
    return _Relaxation(problem, periods).tightened(known, allowance)


def _sizes(problem: Problem) -> Ints:
    return problem.widths * (problem.height + 1) + problem.heights


class _Options(NamedTuple):
    """What the ads earn at each level of the zones. Without zones there is one, of no limit."""

    values: Floats  # by ad and level
    pixels: Numbers  # by ad: what its whole booking takes of a level
    supply: Floats  # by level
    forced_count: int  # the first so many ads are in every plan, and their values count nothing

    @classmethod
    def of(cls, problem: Problem) -> "_Options":
        if objective := problem.zone_objective:
            return cls(*values_by_level(problem, objective), forced_count=0)
        values = problem.values.astype(float)[:, None]
        values[: problem.required_count] = 0
        return cls(values, np.zeros(len(problem)), np.zeros(1), problem.required_count)


def _periods(problem: Problem, most_cells: int) -> Ints:
    """Return the first slot of each period, and the end. Periods begin and end with windows."""
    edges = np.unique(np.concatenate([[0, problem.slots], problem.first, problem.last + 1]))
    edges = edges[edges <= problem.slots]
    most = max(1, most_cells // len(problem))
    return edges[np.unique(np.linspace(0, len(edges) - 1, most + 1).round().astype(np.int64))]


class _Relaxation:
    """The linear program. It counts areas in banners, and values in those of a typical ad."""

    def __init__(self, problem: Problem, edges: Ints) -> None:
        from allocation.packing.bounds.linear_program import LinearProgram  # most runs need none

        self._problem, self._options = problem, _Options.of(problem)
        self._unit = max(1.0, float(self._options.values.mean()))
        slots, banner = np.diff(edges), problem.width * problem.height
        may_run = np.array([problem.may_run_in(slot) for slot in range(problem.slots)])
        self._room = np.add.reduceat(may_run, edges[:-1], dtype=np.int64).T  # by ad and period
        self._pixels, self._loads = self._options.pixels / banner, problem.areas / banner

        _, of_size, size_of, copies = np.unique(
            _sizes(problem), return_index=True, return_inverse=True, return_counts=True
        )
        self._bars = (
            Bars(problem.width, problem.widths[of_size], copies),
            Bars(problem.height, problem.heights[of_size], copies),
        )
        program = self._program = LinearProgram()
        area_rows = program.add_rows(np.add.reduceat(problem.free_areas, edges[:-1]) / banner)
        group_rows = program.add_rows(np.outer(~problem.group_flags(), slots))
        self._level_rows = program.add_rows(self._options.supply / banner)
        self._limits = program.limits  # of the rows whose duals are the multipliers
        self._slots, self._bar_rows = slots, program.add_rows(np.array([slots, slots]))
        self._size_rows = program.add_rows(np.zeros((2, len(slots), len(copies))))
        self._ad_rows = program.add_rows(np.ones(len(problem)))

        # By ad, period and resource: the rows that one appearance draws on, and how much.
        by_size = self._size_rows.transpose(0, 2, 1)[:, size_of]
        rows = np.broadcast_arrays(area_rows, group_rows[problem.groups], *by_size)
        crossed = problem.heights / problem.height, problem.widths / problem.width
        self._rows = np.stack(rows, axis=-1)
        self._uses = np.column_stack([self._loads, problem.groups > 0, *crossed])[:, None]
        self._add_first_columns()

    def _add_first_columns(self) -> None:
        """Begin with bars of one size, and with each ad spread evenly over its window."""
        for axis, bars in enumerate(self._bars):
            periods = np.arange(len(self._slots)).repeat(len(bars.copies))
            self._add_bars(axis, periods, np.tile(np.diag(bars.copies), (len(self._slots), 1)))
        times, room = self._problem.times, self._room.sum(axis=1)
        ads = np.flatnonzero(times <= room)
        evenly = self._room[ads] * (times[ads] / room[ads])[:, None]
        self._add_bookings(ads, self._options.values[ads].argmax(axis=1), evenly)

    def _add_bars(self, axis: int, periods: Ints, counts: Ints) -> None:
        rows = np.column_stack([self._bar_rows[axis, periods], self._size_rows[axis, periods]])
        entries = np.column_stack([np.ones(len(periods)), -counts])
        self._program.add_columns(np.zeros(len(periods)), rows, entries)

    def _add_bookings(self, ads: Ints, levels: Ints, appearances: Numbers) -> None:
        """Add a column for each of these ads, at its level and with its appearances by period."""
        width = self._rows[0].size
        uses = (appearances[:, :, None] * self._uses[ads]).reshape(-1, width)
        rows = self._ad_rows[ads], self._level_rows[levels], self._rows[ads].reshape(-1, width)
        entries = np.ones(len(ads)), self._pixels[ads], uses
        values = self._options.values[ads, levels] / self._unit + self._bonuses[ads]
        self._program.add_columns(values, np.column_stack(rows), np.column_stack(entries))

    @cached_property
    def _bonuses(self) -> Floats:
        """What gets the forced ads into the program's solution, which could not start with them."""
        loads, count = self._loads * self._problem.times, self._options.forced_count
        dearest = max(1.0, (self._options.values.max(axis=1) / self._unit / loads).max())
        return np.where(np.arange(len(loads)) < count, _REQUIRED_RATE * dearest * loads, 0)

    def tightened(self, bound: int, allowance: Allowance) -> int:
        """Add columns until none gains, or until the program shows that no more can be won."""
        program, required_value = self._program, self._problem.required_value
        work, deadline, stop = allowance
        pricing = self._room.size * _CELL_WORK + sum(
            bars.work(len(self._slots)) for bars in self._bars
        )
        pivot_work = _PIVOT_WORK_PER_ROW * len(program.limits)
        while (work := work - _ROUND_WORK - pricing) > 0 and bound >= required_value:
            if stop[0] or not (solved := program.solve(int(work / pivot_work), deadline)):
                break
            work -= solved.pivots * pivot_work
            columns = program.column_count
            parts = [*self._price_bars(solved.duals), *self._price_bookings(solved.duals)]
            parts.append(float(self._limits @ solved.duals[: len(self._limits)]))
            slack = 1e-9 * (
                sum(map(abs, parts)) + len(self._problem)
            )  # more than floats can be out by
            bound = min(bound, required_value + math.floor((sum(parts) + slack) * self._unit))
            reached = (solved.value - self._bonuses.sum()) * self._unit * (1 + _CLOSE_ENOUGH)
            if program.column_count == columns or bound - required_value <= reached:
                break
        return bound

    def _price_bars(self, duals: Floats) -> Iterator[float]:
        """Add each period's best bar. Yield, by axis, what slots full of those would be worth."""
        for axis, bars in enumerate(self._bars):
            values, counts = bars.best(duals[self._size_rows[axis]])
            periods = np.flatnonzero(values > duals[self._bar_rows[axis]] + _LEAST_GAIN)
            self._add_bars(axis, periods, counts[periods])
            yield float(values @ self._slots)

    def _price_bookings(self, duals: Floats) -> tuple[float, float]:
        """Add each ad's best booking. Return the reduced profits of the forced and other ads."""
        times, forced = self._problem.times, self._options.forced_count
        prices = (duals[self._rows] * self._uses).sum(axis=2)
        cheapest_first = prices.argsort(axis=1, kind="stable")
        room = np.take_along_axis(self._room, cheapest_first, axis=1)
        appearances = np.zeros_like(room)
        taken = (times[:, None] - room.cumsum(axis=1) + room).clip(0, room)
        np.put_along_axis(appearances, cheapest_first, taken, axis=1)
        by_level = self._options.values / self._unit - np.outer(
            self._pixels, duals[self._level_rows]
        )
        profits = by_level.max(axis=1) - (prices * appearances).sum(axis=1)
        profits[appearances.sum(axis=1) < times] = 0  # it cannot be booked
        gains = profits + self._bonuses - duals[self._ad_rows]
        ads = np.flatnonzero((gains > _LEAST_GAIN) & (appearances.sum(axis=1) == times))
        self._add_bookings(ads, by_level[ads].argmax(axis=1), appearances[ads])
        return float(profits[:forced].sum()), float(np.maximum(0, profits[forced:]).sum())
