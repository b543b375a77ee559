"""The zones of a banner, as the factor of each of its pixels."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from allocation.packing.geometry.summed_area import Axis, SummedAreaTable
from allocation.packing.model import MAX_SLOTS, Banner, Zone
from allocation.packing.runtime.arrays import Ints, Numbers

_MOST_POSITIONS = 200_000  # that `best_sums` tries
_DEAREST_PATCHES = 8


class Factors:
    """Each pixel's factor in whole units of 1/`denominator`, from the corner inside the margin.

    An ad's *factor sum* is the sum of those under it. Without zones, every factor is 1.
    """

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
        self.highest: int = factors.max()
        if max(self.highest, self.denominator) * banner.area * MAX_SLOTS < 2**60:
            factors = factors.astype(np.int64)
        self.table = SummedAreaTable.of(Axis.of(across), Axis.of(down), factors)

    @cached_property
    def as_floats(self) -> SummedAreaTable:
        """The factors themselves, for a search that needs no exact sums."""
        return self.table.with_values((self.table.values / self.denominator).astype(float))

    @cached_property
    def dearest_patches(self) -> Ints:
        """The left, top, right and bottom of the few rectangles with the highest factors."""
        patches = sorted(self.table.patches(), reverse=True)[:_DEAREST_PATCHES]
        return np.array([box for _, box in patches])

    def best_sums(self, widths: Ints, heights: Ints) -> Numbers:
        """Return each size's factor sum at its best position, or more if there are too many to try.

        The sum is linear along each axis until an edge of the ad meets an edge of a zone, so only
        those positions are tried.
        """
        across, down = self.table.across.edges, self.table.down.edges
        if 4 * len(widths) * len(across) * len(down) > _MOST_POSITIONS:
            return np.asarray((widths * heights).astype(self.table.values.dtype) * self.highest)
        left, right = _aligned_stretches(across, widths)[..., None]
        top, bottom = _aligned_stretches(down, heights)[:, :, None]
        return np.asarray(self.table.sums(left, top, right, bottom).max(axis=(1, 2)))


def _aligned_stretches(edges: Ints, lengths: Ints) -> Ints:
    """For each length, return its starts and its ends when one of the two lies on an edge."""
    lengths = lengths[:, None]
    starting, ending = np.broadcast_arrays(edges, edges - lengths)
    starts = np.hstack([starting, ending]).clip(0, edges[-1] - lengths)
    return np.array([starts, starts + lengths])


def _edges(stretches: Iterable[tuple[int, int]], length: int) -> Ints:
    return np.unique(np.clip([(0, length), *stretches], 0, length))
