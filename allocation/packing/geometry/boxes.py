"""A rectangle given by its edges, as a tuple in Python and as a record in a kernel."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from allocation.packing.runtime.arrays import Records
from allocation.packing.runtime.jit import helper

BOX = np.dtype([(edge, np.int32) for edge in ("left", "top", "right", "bottom")])
NOT_PLACED = -1  # a kernel's x and y for an ad that has no position


class Box(NamedTuple):
    """A rectangle that includes its left and top edges, and not its right and bottom ones."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def area(self) -> int:
        return max(0, self.right - self.left) * max(0, self.bottom - self.top)

    def intersection(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))


def box_records(boxes: Sequence[Box]) -> Records:
    """Convert boxes to the array that a kernel takes."""
    return np.array([tuple(box) for box in boxes], BOX)


@helper
def as_box(record: Any) -> Box:
    """Read a record's edges. Adding 0 widens them to 64 bits."""
    return Box(record.left + 0, record.top + 0, record.right + 0, record.bottom + 0)


@helper
def store(record: Any, box: Box) -> None:
    """Write a box's edges into a record."""
    record.left, record.top, record.right, record.bottom = box


@helper
def area_of(box: Box) -> int:
    """Return `box.area`, which a kernel cannot call, for a box that is not inside out."""
    return (box.right - box.left) * (box.bottom - box.top)


@helper
def holds(box: Box, width: int, height: int) -> bool:
    """Whether a rectangle of this size fits inside the box."""
    return (box.right - box.left >= width) & (box.bottom - box.top >= height)


@helper
def overlaps(a: Box, b: Box) -> bool:
    return (a.left < b.right) & (b.left < a.right) & (a.top < b.bottom) & (b.top < a.bottom)
