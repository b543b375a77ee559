"""Zones as summed-area tables, which sum the factors under any box in constant time."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int64]
Numbers = NDArray[Any]  # floats for the search, whole numbers of any length for the bill


class Axis(NamedTuple):
    edges: _Ints  # where a factor may change, from 0 to the banner's end
    cells: _Ints  # by coordinate: the index of the last edge at or before it, bar the final one

    @classmethod
    def of(cls, edges: _Ints) -> "Axis":
        lengths = np.diff(edges)
        lengths[-1] += 1
        return cls(edges, np.arange(len(lengths)).repeat(lengths))

    def reversed(self) -> "Axis":
        return Axis.of(self.edges[-1] - self.edges[::-1])


class SummedAreaTable(NamedTuple):
    """The zones' edges cut the banner into cells of one factor each.

    For (x, y) in a cell, the factors above and to the left of it sum to
    `base + per_x * x + per_y * y + factors * x * y`. All four are by row and column.
    """

    across: Axis
    down: Axis
    factors: Numbers
    base: Numbers
    per_x: Numbers
    per_y: Numbers

    @classmethod
    def of(cls, across: Axis, down: Axis, factors: Numbers) -> "SummedAreaTable":
        factors, x, y = factors.copy(), across.edges[:-1], down.edges[:-1, None]
        widths, heights = np.diff(across.edges), np.diff(down.edges)[:, None]
        above, beside = _before(factors * heights, axis=0), _before(factors * widths, axis=1)
        base = _before(above * widths, axis=1) - above * x - beside * y + factors * x * y
        return cls(across, down, factors, base, above - factors * y, beside - factors * x)

    @property
    def cell_areas(self) -> _Ints:
        return np.outer(np.diff(self.down.edges), np.diff(self.across.edges))

    def patches(self) -> Iterator[tuple[float, int, int, int, int]]:
        """Rectangles of one factor that cover all: that factor, left, top, right and bottom."""
        xs, ys = self.across.edges.tolist(), self.down.edges.tolist()
        tops: dict[tuple[float, int, int], int] = {}
        for y, row in zip(ys, [*self.factors.tolist(), []], strict=True):
            runs = (list(run) for _, run in groupby(range(len(row)), row.__getitem__))
            above, strips = tops, ((row[run[0]], xs[run[0]], xs[run[-1] + 1]) for run in runs)
            tops = {strip: above.pop(strip, y) for strip in strips}
            yield from (
                (factor, left, top, right, y) for (factor, left, right), top in above.items()
            )

    def transposed(self) -> "SummedAreaTable":
        return SummedAreaTable.of(self.down, self.across, self.factors.T)

    def mirrored(self) -> "SummedAreaTable":
        return SummedAreaTable.of(self.across.reversed(), self.down, self.factors[:, ::-1])

    def weights(self, left: _Ints, top: _Ints, right: _Ints, bottom: _Ints) -> Numbers:
        """For each box, the sum of its pixels' factors."""
        corners = (right, bottom), (left, bottom), (right, top), (left, top)
        a, b, c, d = (sum_up_to(self, x, y) for x, y in corners)
        return np.asarray(a - b - c + d)


def sum_up_to(factor_table: SummedAreaTable, x: Any, y: Any) -> Any:
    """For arrays of points or, compiled, for one."""
    cell = factor_table.down.cells[y], factor_table.across.cells[x]
    along = factor_table.per_x[cell] + factor_table.factors[cell] * y
    return factor_table.base[cell] + along * x + factor_table.per_y[cell] * y


def _before(amounts: Numbers, axis: int) -> Numbers:
    return np.asarray(amounts.cumsum(axis) - amounts)


class ZoneDuals(NamedTuple):
    """What a beam knows of zones. The rent of a pixel is what another ad would pay for it.

    An ad's value assumes the zone in which it pays most over the rent: its `peak`. Any other place
    takes away from that. Rents count from their mean, for which the marginal ad stands.
    """

    factors: SummedAreaTable
    duals: SummedAreaTable
    rates: NDArray[np.float64]  # by ad: what a pixel pays at a factor of 1
    peaks: NDArray[np.float64]
    levels: _Ints  # by ad: which of the factors has its peak
    scale: float = 1.0  # from these amounts to the problem's values

    def subset(self, ads: _Ints) -> "ZoneDuals":
        return self._replace(rates=self.rates[ads], peaks=self.peaks[ads], levels=self.levels[ads])

    def scaled_to(self, gains: NDArray[np.float64], scale: float) -> "ZoneDuals":
        """For values of `scale` times these gains.

        Gains far below the peaks would be lost in a poor place, and the beam would stop early.
        """
        share = float(np.median(gains / np.maximum(1, self.peaks))) if len(gains) else 1
        return self._replace(scale=scale * min(1.0, 2 * share))

    def transposed(self) -> "ZoneDuals":
        return self._replace(factors=self.factors.transposed(), duals=self.duals.transposed())

    def mirrored(self) -> "ZoneDuals":
        return self._replace(factors=self.factors.mirrored(), duals=self.duals.mirrored())
