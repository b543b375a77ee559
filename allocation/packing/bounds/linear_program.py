"""A linear program that grows by columns, solved by HiGHS."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np

from allocation.packing.runtime.arrays import Floats, Ints, Numbers
from allocation.packing.runtime.deadline import Deadline

_OPTIONS: dict[str, int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 4,  # primal, as new columns leave the last basis feasible
}


class Optimum(NamedTuple):
    """A linear program's value and duals, and the simplex iterations that they took."""

    value: float
    duals: Floats  # by row, and none below 0
    pivots: int


class LinearProgram:
    """Maximises over columns from 0 up. Each row has an upper limit, and is added first."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.limits: Floats = np.zeros(0)  # by row

    @property
    def column_count(self) -> int:
        return self._highs.getNumCol()

    def add_rows(self, limits: Numbers) -> Ints:
        """Add a row for each limit, and return their numbers in the same shape."""
        first, count, none = len(self.limits), limits.size, np.zeros(0, np.int32)
        lower, upper = np.full(count, -np.inf), limits.astype(float).ravel()
        self._highs.addRows(count, lower, upper, 0, none, none, np.zeros(0))
        self.limits = np.append(self.limits, upper)
        return np.arange(first, first + count).reshape(limits.shape)

    def add_columns(self, values: Floats, rows: Ints, entries: Numbers) -> None:
        """Add a column for each value, with that row of `rows` and `entries` for its entries."""
        is_entry, count = entries != 0, len(values)
        sizes = is_entry.sum(axis=1)
        self._highs.addCols(
            count,
            values,
            np.zeros(count),
            np.full(count, np.inf),
            int(sizes.sum()),
            (sizes.cumsum() - sizes).astype(np.int32),
            rows[is_entry].astype(np.int32),
            entries[is_entry].astype(float),
        )

    def solve(self, most_pivots: int, deadline: Deadline) -> Optimum | None:
        """Go on from the last optimum to the new one. Return None if a limit comes first."""
        if deadline.has_passed:
            return None
        highs, seconds = self._highs, max(0.0, deadline.at - time.monotonic())
        highs.setOptionValue("simplex_iteration_limit", min(most_pivots, highspy.kHighsIInf))
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock runs on
        # HiGHS keeps a thread pool for each calling thread, and fails a run that asks for another
        # size than the first did. On our caller's thread, its runs and ours would fail each other.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(highs.run).result()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        info, duals = highs.getInfo(), np.maximum(0, np.array(highs.getSolution().row_dual))
        return Optimum(info.objective_function_value, duals, info.simplex_iteration_count)
