"""The exact test of whether a few ads fit together.

It works in two steps (Clautiaux, Carlier and Moukrim): choose each ad's x so that no column is
overfull, then try to stack them. Most sets that do not fit already fail the first step.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import free_rectangles
from allocation.packing.exact.stacking import PIECE, stack
from allocation.packing.problem.problem import (
    NOT_PLACED,
    Bools,
    Ints,
    Packing,
    Problem,
    Records,
    box_records,
)
from allocation.packing.runtime.jit import helper, kernel

FITS, DOES_NOT_FIT, UNDECIDED = 0, 1, 2
_ONLY_COLUMNS_FIT = 3

_STRIP = np.dtype([("x", np.int64), ("room", np.int64)])  # the free height from here to the next
_CHOICE = np.dtype([("x", np.int64), ("piece", np.int64)])
_FIRST_BUDGET = 1000


class _Board(NamedTuple):
    width: int
    height: int
    strips: Records
    obstacles: Records
    choices: Records  # scratch: the search's stack
    order: Ints  # scratch for `stack`
    stop: Bools


class Fitter:
    """`steps` counts the work done so far."""

    def __init__(self, problem: Problem, stop: Bools) -> None:
        self.steps = 0
        self._problem, self._stop = problem, stop
        self._views = [(_board(p, stop), _pieces(p)) for p in (problem, problem.transposed())]

    def fit(self, ads: list[int], most_steps: int) -> tuple[int, Packing | None]:
        """Ads of one size must be neighbours in `ads`.

        One axis is often a thousand times quicker than the other, so they take turns.
        """
        budget, last_step = _FIRST_BUDGET, self.steps + most_steps
        while self.steps < last_step and not self._stop[0]:
            for transposed, (board, every_piece) in enumerate(self._views):
                pieces = every_piece[ads]
                verdict, left = _fit(board, pieces, budget)
                self.steps += budget - left
                if verdict == DOES_NOT_FIT:
                    return verdict, None
                if verdict == FITS:
                    packing = Packing.empty(self._problem)
                    packing.x[ads], packing.y[ads] = pieces["x"], pieces["y"]
                    return verdict, packing.transposed() if transposed else packing
            budget = max(_FIRST_BUDGET, min(4 * budget, (last_step - self.steps) // 2))
        return UNDECIDED, None


def _board(problem: Problem, stop: Bools) -> _Board:
    free = free_rectangles(problem)
    edges = {0, *(edge for box in problem.obstacles for edge in (box.left, box.right))}
    strips = [
        (x, sum(box.bottom - box.top for box in free if box.left <= x < box.right))
        for x in sorted(edges)
        if 0 <= x < problem.width
    ]
    return _Board(
        problem.width,
        problem.height,
        np.array(strips, _STRIP),
        box_records(problem.obstacles),
        np.empty(2 * len(problem) + len(strips) + 1, _CHOICE),
        np.empty(len(problem), np.int64),
        stop,
    )


def _pieces(problem: Problem) -> Records:
    pieces = np.empty(len(problem), PIECE)
    pieces["width"], pieces["height"] = problem.widths, problem.heights
    pieces["latest_x"] = problem.width - problem.widths
    return pieces


@kernel
def _fit(board: _Board, pieces: Records, budget: int) -> tuple[int, int]:
    """Returns the verdict and what is left of the budget."""
    if not len(board.obstacles):
        pieces[0].latest_x //= 2  # of a layout and its mirror image, one has this ad on the left
    verdict = UNDECIDED
    for crowded in (True, False):
        verdict, budget = _search_columns(board, pieces, crowded, budget)
        if verdict != _ONLY_COLUMNS_FIT:
            break
    return DOES_NOT_FIT if verdict == _ONLY_COLUMNS_FIT else verdict, budget


@helper
def _search_columns(board: _Board, pieces: Records, crowded: bool, budget: int) -> tuple[int, int]:
    """Sweep left to right. At each x, start one more ad or move on to the next edge.

    If `crowded`, no ad starts where the column to its left had room for it. Columns that can be
    filled at all can be filled that way, so this far smaller search refutes most sets.
    """
    for piece in pieces:
        piece.x = NOT_PLACED
    move_on, verdict = len(pieces), DOES_NOT_FIT
    depth = started = x = candidate = 0
    while budget > 0 and not board.stop[0]:
        budget -= 1
        if started == len(pieces):
            stacked, budget = stack(pieces, board.obstacles, board.height, board.order, budget)
            if stacked or budget <= 0:
                return FITS if stacked else UNDECIDED, budget
            verdict = _ONLY_COLUMNS_FIT
        elif candidate <= move_on:
            candidate = _next_to_start(board, pieces, x, candidate, crowded)
            board.choices[depth].x, board.choices[depth].piece = x, candidate
            if candidate < move_on:
                pieces[candidate].x = x
                depth, started, candidate = depth + 1, started + 1, candidate + 1
                continue
            x = _next_edge(board, pieces, x)
            if _rest_may_fit(board, pieces, x):
                depth, candidate = depth + 1, 0
                continue
        if depth == 0:
            return verdict, budget
        depth -= 1
        x, undone = board.choices[depth].x, board.choices[depth].piece
        if undone < move_on:
            pieces[undone].x, started = NOT_PLACED, started - 1
        candidate = undone + 1
    return UNDECIDED, budget


@helper
def _next_to_start(board: _Board, pieces: Records, x: int, first: int, crowded: bool) -> int:
    """The first ad from `first` on that can start at x, or the number of ads."""
    room = _room(board, pieces, x)
    room_before = _room(board, pieces, x - 1) if crowded and x else 0
    for index in range(first, len(pieces)):
        piece, previous = pieces[index], pieces[index - 1]
        if piece.x != NOT_PLACED or not room_before < piece.height <= room or x > piece.latest_x:
            continue
        has_twin = index > 0 and (previous.width, previous.height) == (piece.width, piece.height)
        may_start = not (has_twin and previous.x == NOT_PLACED)
        for strip in board.strips:
            if x < strip.x < x + piece.width and _room(board, pieces, strip.x) < piece.height:
                may_start = False
        if may_start:
            return index
    return len(pieces)


@helper
def _room(board: _Board, pieces: Records, x: int) -> int:
    room = 0
    for strip in board.strips:
        if strip.x <= x:
            room = strip.room
    for piece in pieces:
        room -= piece.height * (
            (piece.x != NOT_PLACED) & (piece.x <= x) & (x < piece.x + piece.width)
        )
    return room


@helper
def _next_edge(board: _Board, pieces: Records, x: int) -> int:
    edge = board.width
    for strip in board.strips:
        if strip.x > x:
            edge = min(edge, strip.x)
    for piece in pieces:
        if piece.x != NOT_PLACED and piece.x + piece.width > x:
            edge = min(edge, piece.x + piece.width)
    return edge


@helper
def _rest_may_fit(board: _Board, pieces: Records, x: int) -> bool:
    """Whether the columns from x on can take the area of the waiting ads, and those they must."""
    area = 0
    for piece in pieces:
        if piece.x == NOT_PLACED:
            if x > piece.latest_x:
                return False
            area += piece.width * piece.height
    for piece in pieces:
        if piece.x == NOT_PLACED and piece.latest_x < x + piece.width:
            column, load = x + piece.width - 1, 0  # wherever it goes, it covers this column
            for other in pieces:
                if other.x == NOT_PLACED and other.latest_x <= column < x + other.width:
                    load += other.height
            if load > _room(board, pieces, column):
                return False
    while x < board.width and area > 0:
        edge, room, usable = _next_edge(board, pieces, x), _room(board, pieces, x), 0
        for piece in pieces:
            usable += piece.height * ((piece.x == NOT_PLACED) & (piece.height <= room))
        area -= min(room, usable) * (edge - x)
        x = edge
    return area <= 0
