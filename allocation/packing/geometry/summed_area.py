"""A summed-area table (Crow, 1984), which sums the pixels under any box in constant time.

Zones cut a banner into a few cells of one value each, so the table has an entry for each cell and
not for each pixel.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import Box
from allocation.packing.runtime.arrays import Ints, Numbers
from allocation.packing.runtime.jit import helper


class Axis(NamedTuple):
    """How one side of the banner is cut into cells."""

    edges: Ints  # where the value may change, from 0 to the banner's end
    cells: Ints  # by coordinate: the index of the last edge at or before it, bar the final one

    @classmethod
    def of(cls, edges: Ints) -> "Axis":
        lengths = np.diff(edges)
        lengths[-1] += 1
        return cls(edges, np.arange(len(lengths)).repeat(lengths))


class SummedAreaTable(NamedTuple):
    """A value for each pixel, such as its zone's factor, and the means to sum those.

    For (x, y) in a cell, the pixels above and to the left of it sum to
    `base + per_x * x + per_y * y + values * x * y`. All four are by the cell's row and column.
    """

    across: Axis
    down: Axis
    values: Numbers
    base: Numbers
    per_x: Numbers
    per_y: Numbers

    @classmethod
    def of(cls, across: Axis, down: Axis, values: Numbers) -> "SummedAreaTable":
        values, x, y = values.copy(), across.edges[:-1], down.edges[:-1, None]
        widths, heights = np.diff(across.edges), np.diff(down.edges)[:, None]
        above, beside = (
            _sums_before(values * heights, axis=0),
            _sums_before(values * widths, axis=1),
        )
        base = _sums_before(above * widths, axis=1) - above * x - beside * y + values * x * y
        return cls(across, down, values, base, above - values * y, beside - values * x)

    def with_values(self, values: Numbers) -> "SummedAreaTable":
        return SummedAreaTable.of(self.across, self.down, values)

    @property
    def cell_areas(self) -> Ints:
        return np.outer(np.diff(self.down.edges), np.diff(self.across.edges))

    def patches(self) -> Iterator[tuple[float, Box]]:
        """Cover the banner with rectangles of one value each, joining neighbouring cells."""
        xs, ys = self.across.edges.tolist(), self.down.edges.tolist()
        tops: dict[tuple[float, int, int], int] = {}  # of open patches, by value, left and right
        for y, row in zip(ys, [*self.values.tolist(), []], strict=True):
            runs = [list(run) for _, run in groupby(range(len(row)), row.__getitem__)]
            strips = [(row[run[0]], xs[run[0]], xs[run[-1] + 1]) for run in runs]
            continued = {strip: tops.pop(strip, y) for strip in strips}
            for (value, left, right), top in tops.items():
                yield value, Box(left, top, right, y)
            tops = continued

    def sums(self, left: Ints, top: Ints, right: Ints, bottom: Ints) -> Numbers:
        """Return the sum of the pixels under each of these boxes."""
        lower = _sum_up_to(self, right, bottom) - _sum_up_to(self, left, bottom)
        return np.asarray(lower - _sum_up_to(self, right, top) + _sum_up_to(self, left, top))


def _sum_up_to(table: SummedAreaTable, x: Any, y: Any) -> Any:
    """Sum the pixels above and to the left of each point or, when compiled, of one point."""
    cell = table.down.cells[y], table.across.cells[x]
    along = table.per_x[cell] + table.values[cell] * y
    return table.base[cell] + along * x + table.per_y[cell] * y


_compiled_sum_up_to = helper(_sum_up_to)


@helper
def sum_under(table: SummedAreaTable, box: Box) -> float:
    """Return the sum of the pixels under one box, inside a kernel."""
    left, top, right, bottom = box
    lower = _compiled_sum_up_to(table, right, bottom) - _compiled_sum_up_to(table, left, bottom)
    return float(
        lower - _compiled_sum_up_to(table, right, top) + _compiled_sum_up_to(table, left, top)
    )


def _sums_before(amounts: Numbers, axis: int) -> Numbers:
    return np.asarray(amounts.cumsum(axis) - amounts)
