"""The eight ways to turn a banner, for an algorithm that always works from the top left."""

from typing import NamedTuple

from allocation.packing.geometry.boxes import Box
from allocation.packing.runtime.jit import helper


class Orientation(NamedTuple):
    """A banner's own size, and how it is turned. Transposing comes last."""

    width: int
    height: int
    mirrored: bool  # left for right
    flipped: bool  # top for bottom
    transposed: bool  # x for y


@helper
def turned(orientation: Orientation, box: Box) -> Box:
    """Return where a box of the banner lies once that is turned."""
    return _transposed(orientation, _reflected(orientation, box))


@helper
def turned_back(orientation: Orientation, box: Box) -> Box:
    """Return where a box of the turned banner lies on the banner itself."""
    return _reflected(orientation, _transposed(orientation, box))


@helper
def _reflected(orientation: Orientation, box: Box) -> Box:
    left, top, right, bottom = box
    if orientation.mirrored:
        left, right = orientation.width - right, orientation.width - left
    if orientation.flipped:
        top, bottom = orientation.height - bottom, orientation.height - top
    return Box(left, top, right, bottom)


@helper
def _transposed(orientation: Orientation, box: Box) -> Box:
    return Box(box.top, box.left, box.bottom, box.right) if orientation.transposed else box
