"""The exact test of whether a few ads fit together.

It works in two steps (Clautiaux, Carlier and Moukrim): choose each ad's x so that no column is
overfull, then try to stack them. Most sets that do not fit already fail the first step.
"""

from typing import NamedTuple

import numpy as np

from allocation.packing.exact.stacking import AD, stack
from allocation.packing.geometry.boxes import NOT_PLACED, box_records
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints, Records
from allocation.packing.runtime.jit import helper, kernel

FITS, DOES_NOT_FIT, UNDECIDED = 0, 1, 2
_ONLY_COLUMNS_FIT = 3

_STRIP = np.dtype([("x", np.int64), ("room", np.int64)])  # the free height from here to the next
_CHOICE = np.dtype([("x", np.int64), ("ad", np.int64)])
_FIRST_BUDGET = 1000


class _Columns(NamedTuple):
    """The banner as the first step sees it, with the kernel's scratch arrays."""

    width: int
    height: int
    strips: Records
    obstacles: Records
    choices: Records  # scratch: the search's stack
    order: Ints  # scratch for `stack`
    stop: Bools


class FeasibilityTest:
    """Decides whether sets of one problem's ads fit together. `steps` counts the work so far."""

    def __init__(self, problem: Problem, stop: Bools) -> None:
        self.steps, self._stop = 0, stop
        self._by_axis = [
            (_columns(each, stop), _ads(each)) for each in (problem, problem.transposed())
        ]

    def fit(self, chosen: list[int], most_steps: int) -> tuple[int, Solution | None]:
        """Return `FITS` with a solution, `DOES_NOT_FIT`, or `UNDECIDED` after so many steps.

        Ads of one size must be neighbours in `chosen`. One axis is often a thousand times quicker
        than the other, so they take turns.
        """
        budget, last_step = _FIRST_BUDGET, self.steps + most_steps
        while self.steps < last_step and not self._stop[0]:
            for is_transposed, (columns, every_ad) in enumerate(self._by_axis):
                ads = every_ad[chosen]
                verdict, left = _fit(columns, ads, budget)
                self.steps += budget - left
                if verdict == DOES_NOT_FIT:
                    return verdict, None
                if verdict == FITS:
                    x, y = (ads["y"], ads["x"]) if is_transposed else (ads["x"], ads["y"])
                    return verdict, Solution(np.array(chosen), np.zeros_like(x), x, y).sorted()
            budget = max(_FIRST_BUDGET, min(4 * budget, (last_step - self.steps) // 2))
        return UNDECIDED, None


def _columns(problem: Problem, stop: Bools) -> _Columns:
    free = problem.free_rectangles()
    edges = {0, *(edge for box in problem.obstacles for edge in (box.left, box.right))}
    strips = [
        (x, sum(box.bottom - box.top for box in free if box.left <= x < box.right))
        for x in sorted(edges)
        if 0 <= x < problem.width
    ]
    return _Columns(
        problem.width,
        problem.height,
        np.array(strips, _STRIP),
        box_records(problem.obstacles),
        np.empty(2 * len(problem) + len(strips) + 1, _CHOICE),
        np.empty(len(problem), np.int64),
        stop,
    )


def _ads(problem: Problem) -> Records:
    ads = np.empty(len(problem), AD)
    ads["width"], ads["height"] = problem.widths, problem.heights
    ads["latest_x"] = problem.width - problem.widths
    return ads


@kernel
def _fit(columns: _Columns, ads: Records, budget: int) -> tuple[int, int]:
    """Search for a packing of these ads. Return the verdict, and what is left of the budget."""
    if not len(columns.obstacles):
        ads[0].latest_x //= 2  # of a layout and its mirror image, one has this ad on the left
    verdict = UNDECIDED
    for left_shifted in (True, False):
        verdict, budget = _search_columns(columns, ads, left_shifted, budget)
        if verdict != _ONLY_COLUMNS_FIT:
            break
    return DOES_NOT_FIT if verdict == _ONLY_COLUMNS_FIT else verdict, budget


@helper
def _search_columns(
    columns: _Columns, ads: Records, left_shifted: bool, budget: int
) -> tuple[int, int]:
    """Choose each ad's x, by backtracking from left to right.

    At each x, start one more ad or move on to the next edge.

    If `left_shifted`, no ad starts where the column to its left had room for it. Columns that can
    be filled at all can be filled that way, so this far smaller search refutes most sets.
    """
    for ad in ads:
        ad.x = NOT_PLACED
    move_on, verdict = len(ads), DOES_NOT_FIT
    depth = started = x = candidate = 0
    while budget > 0 and not columns.stop[0]:
        budget -= 1
        if started == len(ads):
            stacked, budget = stack(ads, columns.obstacles, columns.height, columns.order, budget)
            if stacked or budget <= 0:
                return FITS if stacked else UNDECIDED, budget
            verdict = _ONLY_COLUMNS_FIT
        elif candidate <= move_on:
            candidate = _next_to_start(columns, ads, x, candidate, left_shifted)
            columns.choices[depth].x, columns.choices[depth].ad = x, candidate
            if candidate < move_on:
                ads[candidate].x = x
                depth, started, candidate = depth + 1, started + 1, candidate + 1
                continue
            x = _next_edge(columns, ads, x)
            if _rest_may_fit(columns, ads, x):
                depth, candidate = depth + 1, 0
                continue
        if depth == 0:
            return verdict, budget
        depth -= 1
        x, undone = columns.choices[depth].x, columns.choices[depth].ad
        if undone < move_on:
            ads[undone].x, started = NOT_PLACED, started - 1
        candidate = undone + 1
    return UNDECIDED, budget


@helper
def _next_to_start(columns: _Columns, ads: Records, x: int, first: int, left_shifted: bool) -> int:
    """Return the first ad from `first` on that can start at x, or the number of ads."""
    room = _room(columns, ads, x)
    room_before = _room(columns, ads, x - 1) if left_shifted and x else 0
    for index in range(first, len(ads)):
        ad, previous = ads[index], ads[index - 1]
        if ad.x != NOT_PLACED or not room_before < ad.height <= room or x > ad.latest_x:
            continue
        follows_same_size = index > 0 and (previous.width, previous.height) == (ad.width, ad.height)
        may_start = not (follows_same_size and previous.x == NOT_PLACED)
        for strip in columns.strips:
            if x < strip.x < x + ad.width and _room(columns, ads, strip.x) < ad.height:
                may_start = False
        if may_start:
            return index
    return len(ads)


@helper
def _room(columns: _Columns, ads: Records, x: int) -> int:
    """Return the height that is still free in the column at x."""
    room = 0
    for strip in columns.strips:
        if strip.x <= x:
            room = strip.room
    for ad in ads:
        room -= ad.height * ((ad.x != NOT_PLACED) & (ad.x <= x) & (x < ad.x + ad.width))
    return room


@helper
def _next_edge(columns: _Columns, ads: Records, x: int) -> int:
    edge = columns.width
    for strip in columns.strips:
        if strip.x > x:
            edge = min(edge, strip.x)
    for ad in ads:
        if ad.x != NOT_PLACED and ad.x + ad.width > x:
            edge = min(edge, ad.x + ad.width)
    return edge


@helper
def _rest_may_fit(columns: _Columns, ads: Records, x: int) -> bool:
    """Whether the columns from x on can take the area of the waiting ads, and those they must."""
    area = 0
    for ad in ads:
        if ad.x == NOT_PLACED:
            if x > ad.latest_x:
                return False
            area += ad.width * ad.height
    for ad in ads:
        if ad.x == NOT_PLACED and ad.latest_x < x + ad.width:
            column, load = x + ad.width - 1, 0  # wherever it goes, it covers this column
            for other in ads:
                if other.x == NOT_PLACED and other.latest_x <= column < x + other.width:
                    load += other.height
            if load > _room(columns, ads, column):
                return False
    while x < columns.width and area > 0:
        edge, room, usable = _next_edge(columns, ads, x), _room(columns, ads, x), 0
        for ad in ads:
            usable += ad.height * ((ad.x == NOT_PLACED) & (ad.height <= room))
        area -= min(room, usable) * (edge - x)
        x = edge
    return area <= 0
