"""The second half of the exact test: given every ad's x, find a y for each, if one exists."""

import numpy as np

from allocation.packing.geometry.maximal_rectangles import as_box, overlaps
from allocation.packing.problem.problem import NOT_PLACED, Box, Ints, Records
from allocation.packing.runtime.jit import helper

PIECE = np.dtype([(name, np.int64) for name in ("width", "height", "x", "y", "latest_x")])


@helper
def stack(
    pieces: Records, obstacles: Records, height: int, order: Ints, budget: int
) -> tuple[bool, int]:
    """Returns whether a stacking was found, and what is left of the budget.

    Any layout can be pushed up until each ad touches an ad, an obstacle or the edge. So it is
    enough to drop the ads in every order that leaves them sorted by y, then by index.
    """
    for piece in pieces:
        piece.y = NOT_PLACED
    depth, candidate = 0, 0
    while 0 <= depth < len(pieces) and budget > 0:
        if candidate == len(pieces):
            depth -= 1
            if depth >= 0:
                pieces[order[depth]].y, candidate = NOT_PLACED, order[depth] + 1
            continue
        piece = pieces[candidate]
        if piece.y == NOT_PLACED:
            budget -= 1
            y = _resting_y(pieces, obstacles, candidate)
            in_order = depth == 0 or (y, candidate) > (pieces[order[depth - 1]].y, order[depth - 1])
            if in_order and y + piece.height <= height:
                piece.y = y
                if _columns_hold_the_rest(pieces, y, height):
                    order[depth], depth, candidate = candidate, depth + 1, 0
                    continue
                piece.y = NOT_PLACED
        candidate += 1
    return depth == len(pieces), budget


@helper
def _resting_y(pieces: Records, obstacles: Records, index: int) -> int:
    piece, y = pieces[index], 0
    for other in pieces:
        if (
            other.y != NOT_PLACED
            and other.x < piece.x + piece.width
            and piece.x < other.x + other.width
        ):
            y = max(y, other.y + other.height)
    checked = 0
    while checked < len(obstacles):
        obstacle = as_box(obstacles[checked])
        checked += 1
        if overlaps(Box(piece.x, y, piece.x + piece.width, y + piece.height), obstacle):
            y, checked = obstacle.bottom, 0
    return y


@helper
def _columns_hold_the_rest(pieces: Records, least_y: int, height: int) -> bool:
    for waiting in pieces:
        if waiting.y == NOT_PLACED:
            start, load = least_y, 0
            for other in pieces:
                if other.x <= waiting.x < other.x + other.width:
                    if other.y == NOT_PLACED:
                        load += other.height
                    else:
                        start = max(start, other.y + other.height)
            if start + load > height:
                return False
    return True
