"""The arrays in which a beam works. Python allocates them, as a kernel cannot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.packing.geometry.boxes import BOX
from allocation.packing.geometry.skyline import SEGMENT
from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Floats, Ints, Records
from allocation.packing.runtime.choices import CHOICE
from allocation.packing.search.beam.offer import OFFERED

# A node counts its ads by `counter`. Competitors share one, and each is a class by itself.
# Indexes are unsigned, which spares the beam's inner loop numba's test for a negative one.
_SIZE_CLASS = np.dtype(
    [
        *((name, np.int32) for name in ("width", "height", "count")),
        *((name, np.uint32) for name in ("first_ad", "counter")),
    ]
)
_NODE = np.dtype(
    [
        ("value", np.int64),
        ("merit", np.float64),  # of its ads, less the pixels wasted so far
        ("ads_hash", np.uint64),
        ("length", np.int32),  # of its skyline
        ("valley", np.int32),  # the segment to fill next
        ("last_entry", np.int64),  # in the trail
    ]
)
_TRAIL_ENTRY = np.dtype([(name, np.int32) for name in ("previous", "ad", "x", "y")])
# Among zones, `premium` is what the ad earns at this position beyond its value.
PLACED = np.dtype([*((name, np.int32) for name in ("ad", "x", "y")), ("premium", np.float32)])
_MAX_BYTES = 150_000_000
_SEEN_PER_NODE = 16


class Layer(NamedTuple):
    """The nodes of one step, which all hold the same number of ads."""

    nodes: Records
    skylines: Records
    taken: NDArray[np.uint16]  # how many ads each node holds, by counter


class ClassArrays(NamedTuple):
    """The arrays in which the ads on offer are grouped by size."""

    order: Records
    ads: Records
    sizes: Records
    counters: Ints  # by group


class Workspace(NamedTuple):
    """All the arrays of one beam at a time. A kernel checks no index, so see `Capacity`."""

    classes: ClassArrays
    obstacles: Records
    merits: Floats
    tables: Floats  # by length in pixels: the evaluation's three costs, and its two supplies
    layer: Layer
    next_layer: Layer
    moves: Records
    seen: NDArray[np.uint64]  # hashes of the nodes built, so that another way to one is dropped
    trail: Records  # every placement made, each linked to the one before it
    placed: Records  # the result


class Capacity(NamedTuple):
    """The most that an offer may ask of a workspace. A larger one would write past its arrays."""

    offered: int
    sizes: int
    placed: int
    obstacles: int
    groups: int
    side: int

    @classmethod
    def of(cls, problem: Problem, offered_areas: Ints, sizes: int, obstacles: int) -> "Capacity":
        """Work it out for offers of at most so many size classes, among ads of these areas."""
        smallest_first = np.sort(offered_areas).cumsum()
        placed = int(np.searchsorted(smallest_first, problem.free_area, "right"))
        groups, side = len(problem.group_flags()), max(problem.width, problem.height)
        return cls(
            len(offered_areas), min(sizes, len(offered_areas)), placed, obstacles, groups, side
        )

    @property
    def widest_beam(self) -> int:
        """The greatest beam width whose arrays stay within the limit on memory."""
        layers = 2 * (2 * self.sizes + SEGMENT.itemsize * self._segments)
        return _MAX_BYTES // (layers + _TRAIL_ENTRY.itemsize * self.placed + 256)

    @property
    def _segments(self) -> int:
        """An ad adds at most one segment to a skyline, and an obstacle two."""
        return min(self.side, self.placed + 2 * self.obstacles) + 4

    def workspace(self, beam_width: int) -> Workspace:
        """Allocate the arrays for beams up to this width."""
        layer, next_layer = (
            Layer(
                np.empty(beam_width, _NODE),
                np.empty((beam_width, self._segments), SEGMENT),
                np.empty((beam_width, self.sizes), np.uint16),
            )
            for _ in range(2)
        )
        classes = ClassArrays(
            order=np.empty(self.offered, CHOICE),
            ads=np.empty(self.offered, OFFERED),
            sizes=np.empty(self.sizes, _SIZE_CLASS),
            counters=np.empty(self.groups, np.int64),
        )
        return Workspace(
            classes,
            obstacles=np.empty(self.obstacles, BOX),
            merits=np.empty(self.offered),
            tables=np.empty((5, self.side + 1)),
            layer=layer,
            next_layer=next_layer,
            moves=np.empty(2 * beam_width + 8, CHOICE),
            seen=np.empty(_SEEN_PER_NODE * beam_width, np.uint64),
            trail=np.empty(beam_width * self.placed + 1, _TRAIL_ENTRY),
            placed=np.empty(self.placed, PLACED),
        )
