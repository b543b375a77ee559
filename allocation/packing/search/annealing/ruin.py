"""The first half of a move: it takes ads out, and opens a window around each hole."""

from typing import Any

from allocation.packing.geometry.maximal_rectangles import (
    as_box,
    overlaps,
    store,
)
from allocation.packing.problem.problem import Box, Ints
from allocation.packing.runtime.jit import helper
from allocation.packing.search.annealing.state import (
    MOST_LIFTED,
    Board,
    Scratch,
    Site,
    below,
    is_welcome,
    lift,
    obstacle_in,
    put,
    roll,
    toss,
)

# Tuned on generated instances. Results change little within a factor of 2 of each.
_CHANCE_OF_NUDGE = 0.3  # that an ad which is forced in is lined up with its own old place
_CHANCE_IN_LINE, _CHANCE_ON_ZONE = 0.65, 0.2
_PATCH = 1.5  # in typical sides


@helper
def ruin(site: Site, board: Board, scratch: Scratch) -> bool:
    """Clears one or two patches, or forces an ad in where others are. False if that fails."""
    move = scratch.moves[0]
    if toss(move):
        return _force(site, board, scratch)
    for _ in range(1 + toss(move)):
        slot = below(move, len(board.counts))
        patch = _near(site, move, _some_box(site, board, move, slot))
        if not _clear(site, board, scratch, slot, patch):
            return False
    return True


@helper
def _force(site: Site, board: Board, scratch: Scratch) -> bool:
    move = scratch.moves[0]
    slot, piece = below(move, len(board.counts)), below(move, len(site.pieces))
    target = _some_box(site, board, move, slot)
    if board.is_shown[piece] or toss(move):
        source = slot if toss(move) else below(move, len(board.counts))
        if not board.counts[source]:
            return False
        index = below(move, board.counts[source])
        piece, old_place = (
            board.spots[source, index].piece,
            lift(site, board, scratch, source, index),
        )
        _open(site, scratch, source, old_place)
        if source == slot and roll(move) < _CHANCE_OF_NUDGE:
            target = old_place
    box = _aligned(site, move, slot, target, piece)
    if not (_is_usable(site, slot, box) and _clear(site, board, scratch, slot, box)):
        return False
    if not is_welcome(site, board, piece, slot):
        return False
    put(site, board, scratch, piece, slot, box.left, box.top)
    return True


@helper
def _some_box(site: Site, board: Board, move: Any, slot: int) -> Box:
    """An ad's, or now and then a point."""
    index = below(move, board.counts[slot] + 1)
    if index < board.counts[slot]:
        return as_box(board.spots[slot, index])
    x, y = slot * site.stride + below(move, site.width), below(move, site.height)
    return Box(x, y, x + 1, y + 1)


@helper
def _near(site: Site, move: Any, target: Box) -> Box:
    x = target.left if toss(move) else target.right
    y = target.top if toss(move) else target.bottom
    reach = int(site.reach * _PATCH * roll(move)) + 1
    left, top = x - below(move, reach) - 1, y - below(move, reach) - 1
    return Box(left, top, x + below(move, reach) + 1, y + below(move, reach) + 1)


@helper
def _aligned(site: Site, move: Any, slot: int, target: Box, piece: int) -> Box:
    width, height, shift = site.pieces[piece].width, site.pieces[piece].height, slot * site.stride
    across, down = site.terrain.across.edges, site.terrain.down.edges
    x = _in_line(site, move, across, target.left - shift, target.right - shift, width)
    y = _in_line(site, move, down, target.top, target.bottom, height)
    return Box(x + shift, y, x + shift + width, y + height)


@helper
def _in_line(site: Site, move: Any, edges: Ints, start: int, end: int, length: int) -> int:
    """A coordinate that lines an ad up with the stretch from `start` to `end`, or with a zone."""
    kind, is_leading = roll(move), toss(move)
    if kind < _CHANCE_IN_LINE:
        place = start if is_leading else end - length
    elif kind < _CHANCE_IN_LINE + _CHANCE_ON_ZONE:
        place = edges[below(move, len(edges))] - (0 if is_leading else length - site.gap)
    else:
        step = 1 + int(site.reach * roll(move) * roll(move))
        place = start + step if is_leading else start - step
    return int(max(0, min(place, edges[-1] + site.gap - length)))


@helper
def _clear(site: Site, board: Board, scratch: Scratch, slot: int, box: Box) -> bool:
    move, hole = scratch.moves[0], box
    move.work += board.counts[slot]
    for index in range(board.counts[slot] - 1, -1, -1):
        if overlaps(as_box(board.spots[slot, index]), box):
            if move.lifted == MOST_LIFTED:
                return False
            hole = _around(hole, lift(site, board, scratch, slot, index))
    _open(site, scratch, slot, hole)
    return True


@helper
def _open(site: Site, scratch: Scratch, slot: int, hole: Box) -> None:
    """Ads will be put back in a window around the hole."""
    move, shift, reach = scratch.moves[0], slot * site.stride, site.reach
    window = Box(
        max(shift, hole.left - reach),
        max(0, hole.top - reach),
        min(shift + site.width, hole.right + reach),
        min(site.height, hole.bottom + reach),
    )
    if move.windows and overlaps(window, as_box(scratch.windows[0])):
        window, move.windows = _around(window, as_box(scratch.windows[0])), 0
    store(scratch.windows[move.windows], window)
    scratch.windows[move.windows].slot = slot
    move.windows += 1


@helper
def _around(a: Box, b: Box) -> Box:
    return Box(
        min(a.left, b.left), min(a.top, b.top), max(a.right, b.right), max(a.bottom, b.bottom)
    )


@helper
def _is_usable(site: Site, slot: int, box: Box) -> bool:
    for index in range(len(site.obstacles)):
        if overlaps(box, obstacle_in(site, slot, index)):
            return False
    return True
