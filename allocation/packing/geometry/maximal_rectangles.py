"""The uncovered part of the banner, as the list of its maximal rectangles.

This is the free-space structure of the MaxRects algorithms (Jylänki, 2010).

Invariant: an ad fits at a position exactly when one rectangle of the list contains it there.
Rectangles too small for any remaining ad are dropped.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import (
    BOX,
    Box,
    area_of,
    as_box,
    box_records,
    holds,
    overlaps,
    store,
)
from allocation.packing.runtime.arrays import Bools, Ints, Records
from allocation.packing.runtime.jit import helper, kernel

OUT_OF_ROOM = -1
_NO_HEIGHT = -(2**30)


class RectangleList(NamedTuple):
    """A kernel's arrays for the free rectangles, of which it counts those in use itself."""

    boxes: Records
    remainders: Records  # scratch: what is left of the rectangles that a cover cuts
    neighbours: Records  # scratch: the rectangles that only touch it

    @classmethod
    def with_room(cls, room: int) -> "RectangleList":
        return cls(np.empty(room, BOX), np.empty(room, BOX), np.empty(room, BOX))


def maximal_rectangles(width: int, height: int, covered: Records) -> Records:
    """Return the maximal rectangles of a banner that lie under none of the `covered` boxes."""
    if not len(covered):  # this needs no kernel, and so no wait for one
        return box_records([Box(0, 0, width, height)])
    room = 4 * len(covered) + 8
    while True:
        space = RectangleList.with_room(room)
        space.boxes[:1] = box_records([Box(0, 0, width, height)])
        count = _cover_all(space, covered)
        if count != OUT_OF_ROOM:
            return space.boxes[:count]
        room *= 4


@lru_cache(maxsize=16)
def disjoint_rectangles(width: int, height: int, covered: tuple[Box, ...]) -> tuple[Box, ...]:
    """Cut the uncovered part into rectangles, by taking the largest one again and again."""
    if not covered:
        return (Box(0, 0, width, height),)
    room = 4 * len(covered) + 8
    while True:
        space, taken = RectangleList.with_room(room), np.empty(room, BOX)
        space.boxes[:1] = box_records([Box(0, 0, width, height)])
        count = _take_largest(space, _cover_all(space, box_records(covered)), taken)
        if count != OUT_OF_ROOM:
            return tuple(map(Box._make, taken[:count].tolist()))
        room *= 4


@kernel
def _take_largest(space: RectangleList, count: int, taken: Records) -> int:
    """Cover the largest rectangle until none is left, and return how many were taken."""
    for done in range(len(taken)):
        if count <= 0:
            return OUT_OF_ROOM if count == OUT_OF_ROOM else done
        largest = as_box(space.boxes[0])
        for index in range(count):
            box = as_box(space.boxes[index])
            if area_of(box) > area_of(largest):
                largest = box
        store(taken[done], largest)
        count = cover(space, count, largest, 1, 1)
    return OUT_OF_ROOM


def holds_any(free: Records, widths: Ints, heights: Ints) -> Bools:
    """For each of these rectangles, whether it holds one of the sizes."""
    return _reaches(-widths, -heights, free["left"] - free["right"], free["top"] - free["bottom"])


def has_room(free: Records, widths: Ints, heights: Ints) -> Bools:
    """For each size, whether one of these rectangles holds it."""
    return _reaches(free["right"] - free["left"], free["bottom"] - free["top"], widths, heights)


def _reaches(widths: Ints, heights: Ints, least_widths: Ints, least_heights: Ints) -> Bools:
    """For each least size, whether one of the sizes is at least as wide and as tall."""
    order = np.argsort(widths)
    tallest_from = np.maximum.accumulate(np.append(heights[order], _NO_HEIGHT)[::-1])[::-1]
    tallest_wide_enough = tallest_from[np.searchsorted(widths[order], least_widths)]
    return np.greater_equal(tallest_wide_enough, least_heights)


@kernel
def _cover_all(space: RectangleList, covered: Records) -> int:
    count = 1
    for box in covered:
        count = cover(space, count, as_box(box), 1, 1)
        if count == OUT_OF_ROOM:
            break
    return count


@helper
def cover(space: RectangleList, count: int, used: Box, min_width: int, min_height: int) -> int:
    """Take `used` out of the first `count` rectangles, and return their new number.

    That is `OUT_OF_ROOM` if the arrays are too short for the result.
    A remainder of a cut rectangle lies along `used`, so only another remainder or a rectangle that
    touches `used` can contain it. That makes the cost one pass over the list.
    """
    boxes, remainders, neighbours = space
    remainder_count = neighbour_count = 0
    for index in range(count - 1, -1, -1):
        box = as_box(boxes[index])
        if not _touches(box, used):
            continue
        if not overlaps(box, used):
            store(neighbours[neighbour_count], box)
            neighbour_count += 1
            continue
        if count + remainder_count + 4 > len(boxes):
            return OUT_OF_ROOM
        count -= 1
        boxes[index] = boxes[count]
        for remainder in (
            Box(box.left, box.top, used.left, box.bottom),
            Box(used.right, box.top, box.right, box.bottom),
            Box(box.left, box.top, box.right, used.top),
            Box(box.left, used.bottom, box.right, box.bottom),
        ):
            if holds(remainder, min_width, min_height):
                store(remainders[remainder_count], remainder)
                remainder_count += 1

    first_new = count
    for index in range(remainder_count):
        remainder = as_box(remainders[index])
        if not (
            _inside_any(remainder, remainders, index + 1, remainder_count)
            or _inside_any(remainder, boxes, first_new, count)
            or _inside_any(remainder, neighbours, 0, neighbour_count)
        ):
            store(boxes[count], remainder)
            count += 1
    return count


@helper
def _touches(a: Box, b: Box) -> bool:
    return (a.left <= b.right) & (b.left <= a.right) & (a.top <= b.bottom) & (b.top <= a.bottom)


@helper
def _inside_any(box: Box, others: Records, start: int, stop: int) -> bool:
    for index in range(start, stop):
        other = others[index]
        if (
            (other.left <= box.left)
            & (other.top <= box.top)
            & (other.right >= box.right)
            & (other.bottom >= box.bottom)
        ):
            return True
    return False
