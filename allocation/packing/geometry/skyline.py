"""A skyline: the outline of a banner that is filled from the top down.

Invariant: segment i covers x from its own `x` to the next segment's, and everything above its `y`
is used up. Neighbours differ in `y`. The first and last segments are walls of full height, so a
finished skyline has a single segment.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.runtime.arrays import Records
from allocation.packing.runtime.jit import helper

SEGMENT = np.dtype([("x", np.int32), ("y", np.int32)])


class Valley(NamedTuple):
    """A segment that is less filled than both its neighbours, which reach this much further."""

    segment: int
    x: int
    y: int
    width: int
    left_depth: int
    right_depth: int


@helper
def start(skyline: Records, width: int, height: int) -> int:
    """Write the skyline of an empty banner, and return its length."""
    skyline[0].x, skyline[0].y = 0, height
    skyline[1].x, skyline[1].y = 0, 0
    skyline[2].x, skyline[2].y = width, height
    return 3


@helper
def valley_at(skyline: Records, index: int) -> Valley:
    """Describe a segment as a valley. It truly is one only if both depths are above 0."""
    x, y = skyline[index].x + 0, skyline[index].y + 0  # to 64 bits
    after = skyline[index + 1]
    return Valley(index + 0, x, y, after.x - x, skyline[index - 1].y - y, after.y - y)


@helper
def next_valley(skyline: Records, length: int, narrowest: bool) -> Valley:
    """Return the narrowest valley, where a mistake shows soonest, or else the least filled one."""
    chosen, least = 1, 2**62
    for index in range(1, length - 1):
        valley = valley_at(skyline, index)
        rank = valley.width if narrowest else valley.y
        if (valley.left_depth > 0) & (valley.right_depth > 0) & (rank < least):
            chosen, least = index, rank
    return valley_at(skyline, chosen)


@helper
def fill(skyline: Records, length: int, valley: Valley, left: int, right: int, y: int) -> int:
    """Use up the valley from `left` to `right` as far as `y`. Returns the new length."""
    index = valley.segment
    before, after = int(left > valley.x), int(right < valley.x + valley.width)
    joins_left = int(not before and skyline[index - 1].y == y)
    joins_right = int(not after and skyline[index + 1].y == y)
    growth = before + after - joins_left - joins_right
    tail = index + 1 + joins_right
    if growth > 0:
        for moved in range(length - 1, tail - 1, -1):
            skyline[moved + growth] = skyline[moved]
    elif growth < 0:
        for moved in range(tail, length):
            skyline[moved + growth] = skyline[moved]
    if not joins_left:
        skyline[index + before].x, skyline[index + before].y = left, y
    if after:
        skyline[tail + growth - 1].x, skyline[tail + growth - 1].y = right, valley.y
    return length + growth
