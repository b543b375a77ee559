"""The paper's two scanning heuristics: left justified and orthogonal (Knoops et al.).

The paper walks over pixels until an ad fits. Both walks stop at the top-left corner of a maximal
free rectangle, so looking at those corners alone gives the same placements.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import NOT_PLACED, Box, as_box, box_records, holds
from allocation.packing.geometry.maximal_rectangles import (
    OUT_OF_ROOM,
    RectangleList,
    cover,
    maximal_rectangles,
)
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints, new_stop_flag
from allocation.packing.runtime.jit import helper, kernel

_NOWHERE = 2**62
_NEVER = new_stop_flag()
_RANK_BITS = 24  # more than any coordinate has


class _Queue(NamedTuple):
    """The ads in the order in which they are placed."""

    widths: Ints
    heights: Ints
    min_widths: Ints  # of this ad and all after it
    min_heights: Ints
    groups: Ints
    taken: Bools  # by group
    stop: Bools  # once raised, no more ads are placed


def left_justified(problem: Problem, stop: Bools = _NEVER) -> Solution:
    """Put each ad, in order, on the free corner with the least x, and of those the least y."""
    return _scan(problem, stop, diagonally=False)


def orthogonal(problem: Problem, stop: Bools = _NEVER) -> Solution:
    """Put each ad, in order, on the free corner with the least max(x, y)."""
    return _scan(problem, stop, diagonally=True)


def _scan(problem: Problem, stop: Bools, diagonally: bool) -> Solution:
    start = maximal_rectangles(problem.width, problem.height, box_records(problem.obstacles))
    least = _min_from(problem.widths), _min_from(problem.heights)
    room = len(start) + 2 * len(problem) + 8
    while True:
        space, (x, y) = RectangleList.with_room(room), np.full((2, len(problem)), NOT_PLACED)
        space.boxes[: len(start)] = start
        queue = _Queue(
            problem.widths, problem.heights, *least, problem.groups, problem.group_flags(), stop
        )
        if _place_in_order(queue, space, len(start), diagonally, x, y):
            return Solution.from_corners(x, y)
        room *= 4


def _min_from(lengths: Ints) -> Ints:
    return np.minimum.accumulate(lengths[::-1])[::-1].copy()


@kernel
def _place_in_order(
    queue: _Queue, space: RectangleList, count: int, diagonally: bool, xs: Ints, ys: Ints
) -> bool:
    """Put each ad on the first corner that the scan meets. False if `space` was too short.

    Costs O(ads × free rectangles), whatever the number of pixels.
    """
    full_width = full_height = _NOWHERE  # the last size that found no place
    for ad in range(len(xs)):
        if queue.stop[0]:
            break
        width, height = queue.widths[ad], queue.heights[ad]
        if (width >= full_width and height >= full_height) or queue.taken[queue.groups[ad]]:
            continue
        first, x, y = _NOWHERE, 0, 0
        for index in range(count):
            box = as_box(space.boxes[index])
            if holds(box, width, height):
                rank = _scan_rank(box.left, box.top, diagonally)
                if rank < first:
                    first, x, y = rank, box.left, box.top
        if first == _NOWHERE:
            full_width, full_height = width, height
            continue
        xs[ad], ys[ad] = x, y
        queue.taken[queue.groups[ad]] = queue.groups[ad] > 0
        used = Box(x, y, x + width, y + height)
        count = cover(space, count, used, queue.min_widths[ad], queue.min_heights[ad])
        if count == OUT_OF_ROOM:
            return False
    return True


@helper
def _scan_rank(x: int, y: int, diagonally: bool) -> int:
    """Return when the scan reaches a pixel: by column, or by square shell, its column first."""
    if diagonally:
        return (max(x, y) << _RANK_BITS) + 2 * min(x, y) + (x < y)
    return (x << _RANK_BITS) + y
