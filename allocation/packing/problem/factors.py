"""What ads pay where they are."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from allocation.packing.geometry.summed_area import Axis, Numbers, SummedAreaTable
from allocation.packing.model import MAX_SLOTS, Banner, Zone
from allocation.packing.problem.problem import Ints

_MOST_PLACES = 200_000


class Factors:
    """Factors are counted in whole units of 1/`denominator`, from the corner inside the margin."""

    def __init__(self, banner: Banner) -> None:
        margin = banner.margin
        self.denominator = math.lcm(*(zone.factor.as_integer_ratio()[1] for zone in banner.zones))
        # No ad lies on a reserved area, and bounds should not count on its zone.
        zones = [*banner.zones, *(Zone(*rect, Decimal(0)) for rect in banner.reserved)]
        columns = [(zone.x - margin, zone.x + zone.width - margin) for zone in zones]
        rows = [(zone.y - margin, zone.y + zone.height - margin) for zone in zones]
        across = _edges(columns, banner.width - 2 * margin)
        down = _edges(rows, banner.height - 2 * margin)
        factors = np.full((len(down) - 1, len(across) - 1), self.denominator, object)
        for zone, row, column in zip(zones, rows, columns, strict=True):
            cells = slice(*np.searchsorted(down, row)), slice(*np.searchsorted(across, column))
            factors[cells] = int(Fraction(zone.factor) * self.denominator)
        self.top: int = factors.max()
        if max(self.top, self.denominator) * banner.area * MAX_SLOTS < 2**60:
            factors = factors.astype(np.int64)
        self.factor_table = SummedAreaTable.of(Axis.of(across), Axis.of(down), factors)

    def bills(self, prices: Numbers, weights: Numbers, areas: Ints) -> Numbers:
        """Each price times its mean factor, to the nearest whole number. A half is rounded up."""
        largest = int(prices.max(initial=0) + 1) * int(areas.max(initial=1))
        kind = np.int64 if largest * max(self.top, self.denominator) < 2**60 else object
        plain = areas.astype(kind) * self.denominator
        return np.asarray((2 * prices.astype(kind) * weights.astype(kind) + plain) // (2 * plain))

    def most_weights(self, widths: Ints, heights: Ints) -> Numbers:
        """What lies under each size at its best place, or more if there are too many to try.

        A weight is linear along each axis until an edge of the ad meets an edge of a zone.
        """
        factor_table = self.factor_table
        if (
            4 * len(widths) * len(factor_table.across.edges) * len(factor_table.down.edges)
            > _MOST_PLACES
        ):
            return np.asarray((widths * heights).astype(factor_table.factors.dtype) * self.top)
        left, right = _stops(factor_table.across.edges, widths)[..., None]
        top, bottom = _stops(factor_table.down.edges, heights)[:, :, None]
        return np.asarray(factor_table.weights(left, top, right, bottom).max(axis=(1, 2)))


def _stops(edges: Ints, lengths: Ints) -> Ints:
    """For each length, its starts and ends when one of them lies on an edge."""
    lengths = lengths[:, None]
    starts = np.hstack([edges + 0 * lengths, edges - lengths]).clip(0, edges[-1] - lengths)
    return np.array([starts, starts + lengths])


def _edges(stretches: Iterable[tuple[int, int]], length: int) -> Ints:
    return np.unique(np.clip([(0, length), *stretches], 0, length))
