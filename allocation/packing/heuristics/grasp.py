"""The paper's GRASP constructive heuristic (Knoops et al.).

It puts the first ad that fits into the smallest free rectangle, and splits what is left in two.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import (
    BOX,
    NOT_PLACED,
    Box,
    area_of,
    as_box,
    box_records,
    store,
)
from allocation.packing.geometry.maximal_rectangles import disjoint_rectangles
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints, Records
from allocation.packing.runtime.jit import helper, kernel

_GONE = 2**62


class _Waiting(NamedTuple):
    """A binary tree over the unplaced ads. A node holds the least width and height below it."""

    widths: Ints
    heights: Ints


class _Competitors(NamedTuple):
    """Each ad's group, and which groups have an ad on the banner."""

    groups: Ints
    taken: Bools  # by group


def grasp(problem: Problem, room: Sequence[Box] | None = None) -> Solution:
    """Place the required ads and then the others. `room` is the free rectangles, if not all."""
    x, y = np.full((2, len(problem)), NOT_PLACED)
    banner = Box(0, 0, problem.width, problem.height)
    if room is None:
        room = disjoint_rectangles(problem.width, problem.height, problem.solid_obstacles())
    free, taken = box_records(room), problem.group_flags()
    for ads in (slice(0, problem.required_count), slice(problem.required_count, None)):
        if count := len(problem.widths[ads]):
            waiting = _Waiting(_min_tree(problem.widths[ads]), _min_tree(problem.heights[ads]))
            competitors = _Competitors(problem.groups[ads], taken)
            heap, unused = np.empty((2, len(free) + count + 1), BOX)
            free = unused[: _fill(banner, free, waiting, competitors, heap, unused, x[ads], y[ads])]
    return Solution.from_corners(x, y)


def _min_tree(lengths: Ints) -> Ints:
    level = 1 << (len(lengths) - 1).bit_length()
    tree = np.full(2 * level, _GONE)
    tree[level : level + len(lengths)] = lengths
    while level > 1:
        children = tree[level : 2 * level]
        tree[level // 2 : level] = np.minimum(children[::2], children[1::2])
        level //= 2
    return tree


@kernel
def _fill(
    banner: Box,
    free: Records,
    waiting: _Waiting,
    competitors: _Competitors,
    heap: Records,
    unused: Records,
    xs: Ints,
    ys: Ints,
) -> int:
    """Fill `free`; put the rectangles that no ad fits in `unused` and return their number.

    Ads only leave, so a rectangle that none fits is never looked at again. Each ad costs one
    descent of the tree and two heap operations.
    """
    size = unused_count = 0
    for box in free:
        size = _push(heap, size, as_box(box))
    while size:
        box = as_box(heap[0])
        size = _pop(heap, size)
        leaf = _first_allowed(waiting, competitors, box)
        if not leaf:
            store(unused[unused_count], box)
            unused_count += 1
            continue
        used = _nearest_corner(banner, box, waiting.widths[leaf], waiting.heights[leaf])
        ad = leaf - len(waiting.widths) // 2
        xs[ad], ys[ad] = used.left, used.top
        competitors.taken[competitors.groups[ad]] = competitors.groups[ad] > 0
        _remove(waiting, leaf)
        for remainder in _split(box, used):
            if area_of(remainder):
                size = _push(heap, size, remainder)
    return unused_count


@helper
def _nearest_corner(banner: Box, box: Box, width: int, height: int) -> Box:
    x = box.left if box.left <= banner.right - box.right else box.right - width
    y = box.top if box.top <= banner.bottom - box.bottom else box.bottom - height
    return Box(x, y, x + width, y + height)


@helper
def _split(box: Box, used: Box) -> tuple[Box, Box]:
    """Return the two rectangles left beside `used`, cut so that the merged one is the larger."""
    left, right = (used.right, box.right) if used.left == box.left else (box.left, used.left)
    top, bottom = (used.bottom, box.bottom) if used.top == box.top else (box.top, used.top)
    full_height = Box(left, box.top, right, box.bottom)
    full_width = Box(box.left, top, box.right, bottom)
    if area_of(full_height) >= area_of(full_width):
        return full_height, Box(used.left, top, used.right, bottom)
    return full_width, Box(left, used.top, right, used.bottom)


@helper
def _first_allowed(waiting: _Waiting, competitors: _Competitors, box: Box) -> int:
    """Return the first leaf that fits and has no competitor on the banner, or 0."""
    while True:
        leaf = _first_fitting(waiting, box.right - box.left, box.bottom - box.top)
        if not leaf or not competitors.taken[competitors.groups[leaf - len(waiting.widths) // 2]]:
            return leaf
        _remove(waiting, leaf)


@helper
def _first_fitting(waiting: _Waiting, width: int, height: int) -> int:
    """Return the leftmost leaf that fits, or 0."""
    node = 1
    while True:
        if waiting.widths[node] <= width and waiting.heights[node] <= height:
            if 2 * node >= len(waiting.widths):
                return node
            node *= 2
        else:
            while node % 2:  # climb out of the right children, then step right
                node //= 2
            if not node:
                return 0
            node += 1


@helper
def _remove(waiting: _Waiting, leaf: int) -> None:
    for tree in waiting:
        tree[leaf] = _GONE
        node = leaf // 2
        while node:
            tree[node] = min(tree[2 * node], tree[2 * node + 1])
            node //= 2


@helper
def _before(a: Box, b: Box) -> bool:
    return (area_of(a), a.left, a.top) < (area_of(b), b.left, b.top)


@helper
def _push(heap: Records, size: int, box: Box) -> int:
    index = size
    while index and _before(box, as_box(heap[(index - 1) // 2])):
        heap[index] = heap[(index - 1) // 2]
        index = (index - 1) // 2
    store(heap[index], box)
    return size + 1


@helper
def _pop(heap: Records, size: int) -> int:
    size -= 1
    last, index = as_box(heap[size]), 0
    while 2 * index + 1 < size:
        child = 2 * index + 1
        if child + 1 < size and _before(as_box(heap[child + 1]), as_box(heap[child])):
            child += 1
        if not _before(as_box(heap[child]), last):
            break
        heap[index] = heap[child]
        index = child
    store(heap[index], last)
    return size
