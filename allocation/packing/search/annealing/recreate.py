"""The second half of a move: it fills the windows with lifted ads and with some that wait."""

from typing import Any

import numpy as np

from allocation.packing.geometry.maximal_rectangles import (
    OUT_OF_ROOM,
    as_box,
    cover,
    holds,
    overlaps,
    store,
)
from allocation.packing.problem.problem import NOT_PLACED, Box, Records
from allocation.packing.runtime.jit import helper
from allocation.packing.search.annealing.state import (
    MOST_OFFERED,
    Board,
    Scratch,
    Site,
    below,
    is_welcome,
    obstacle_in,
    put,
    roll,
    toss,
    worth_at,
)

_MOST_LOOKED_AT = 120
_SNUGNESS, _PLACE_NOISE = 0.3, 0.1


@helper
def recreate(site: Site, board: Board, scratch: Scratch) -> bool:
    """Offers the free space to one candidate after another. False if one that must stay is out."""
    move, count = scratch.moves[0], _survey(site, board, scratch)
    waiting = _gather(site, board, scratch, count)
    snugness = _SNUGNESS * roll(move) * site.typical_worth
    while waiting and count > 0:
        piece, waiting = _most_urgent(scratch.candidates, waiting), waiting - 1
        move.work += 5 + waiting // 2 + count
        x, y = _best_place(site, board, scratch, count, piece, snugness)
        if x != NOT_PLACED:
            used = put(site, board, scratch, piece, x // site.stride, x, y)
            count = cover(scratch.space, count, used, site.least_width, site.least_height)
            move.work += 50
    for spot in scratch.lifted[: move.lifted]:
        if site.pieces[spot.piece].must_stay and not board.is_shown[spot.piece]:
            return False
    return True


@helper
def _survey(site: Site, board: Board, scratch: Scratch) -> int:
    """Finds the free rectangles in the windows, and returns their number."""
    move, space = scratch.moves[0], scratch.space
    count = move.windows
    for index in range(count):
        store(space.boxes[index], as_box(scratch.windows[index]))
    for window in scratch.windows[: move.windows]:
        shown = board.counts[window.slot]
        for index in range(shown + len(site.obstacles)):
            if index < shown:
                box = as_box(board.spots[window.slot, index])
            else:
                box = obstacle_in(site, window.slot, index - shown)
            if overlaps(box, as_box(window)):
                count = cover(space, count, box, site.least_width, site.least_height)
                move.work += 20
                if count == OUT_OF_ROOM:
                    return OUT_OF_ROOM
        move.work += shown
    return int(count)


@helper
def _gather(site: Site, board: Board, scratch: Scratch, count: int) -> int:
    """The lifted ads and some that wait, each with a noisy rank. Returns their number."""
    move, waiting = scratch.moves[0], 0
    widest = tallest = 0
    for index in range(count):
        box = as_box(scratch.space.boxes[index])
        widest, tallest = max(widest, box.right - box.left), max(tallest, box.bottom - box.top)
    looked_at = min(_MOST_LOOKED_AT, len(site.pieces))
    start, noise = below(move, len(site.pieces) - looked_at + 1), roll(move)
    for index in range(move.lifted + looked_at):
        is_lifted = index < move.lifted
        piece = scratch.lifted[index].piece if is_lifted else start + index - move.lifted
        ad = site.pieces[piece]
        if board.is_shown[piece] | (ad.width > widest) | (ad.height > tallest):
            continue
        if is_lifted or not (waiting >= MOST_OFFERED or _was_lifted(scratch, piece)):
            candidate, waiting = scratch.candidates[waiting], waiting + 1
            candidate.piece, candidate.urgency = piece, ad.urgency * (1 + noise * roll(move))
    move.work += looked_at + 3 * waiting
    return waiting


@helper
def _was_lifted(scratch: Scratch, piece: int) -> bool:
    found = False
    for spot in scratch.lifted[: scratch.moves[0].lifted]:
        found |= spot.piece == piece
    return found


@helper
def _most_urgent(candidates: Records, count: int) -> int:
    """Takes it off the list."""
    first = 0
    for index in range(count):
        if candidates[index].urgency > candidates[first].urgency:
            first = index
    piece = int(candidates[first].piece)
    candidates[first] = candidates[count - 1]
    return piece


@helper
def _best_place(
    site: Site, board: Board, scratch: Scratch, count: int, piece: int, snugness: float
) -> tuple[int, int]:
    """By what the ad earns there, with some noise, and by how well it fills its rectangle."""
    move, ad = scratch.moves[0], site.pieces[piece]
    best, best_x, best_y = -np.inf, NOT_PLACED, NOT_PLACED
    for index in range(count):
        box = as_box(scratch.space.boxes[index])
        if holds(box, ad.width, ad.height) and is_welcome(
            site, board, piece, box.left // site.stride
        ):
            worth, x, y = _best_in(site, move, ad, box)
            fit = max(ad.width / (box.right - box.left), ad.height / (box.bottom - box.top))
            score = worth * (1 + _PLACE_NOISE * roll(move)) + snugness * fit
            if score > best and (worth > 0 or ad.must_stay):
                best, best_x, best_y = score, x, y
    return best_x, best_y


@helper
def _best_in(site: Site, move: Any, ad: Any, box: Box) -> tuple[float, int, int]:
    """From a random corner of a free rectangle, slides the ad across and then down or up."""
    shift = box.left - box.left % site.stride
    left, right = box.left - shift, box.right - shift - ad.width
    top, bottom = box.top, box.bottom - ad.height
    x, y = left if toss(move) else right, top if toss(move) else bottom
    best = -np.inf
    for is_across in (True, False):
        axis = site.terrain.across if is_across else site.terrain.down
        low, high, start = (left, right, x) if is_across else (top, bottom, y)
        length = (ad.width if is_across else ad.height) - site.gap
        first = axis.cells[low] + 1
        edges = axis.cells[high + length] + 1 - first
        for option in range(-2 if is_across else -1, 2 * edges):
            place = start if option == -2 else low + high - start
            if option >= 0:
                place = axis.edges[first + option // 2] - option % 2 * length
                if not low < place < high:
                    continue
            new_x, new_y = (place, y) if is_across else (x, place)
            worth = worth_at(site, ad, new_x, new_y)
            move.work += 4
            if worth > best:
                best, x, y = worth, new_x, new_y
    return best, x + shift, y
