"""What the annealer works on, and the steps of which its moves are made.

The slots lie side by side, `stride` apart, so that one move can exchange ads between two of them.
"""

from typing import Any, NamedTuple

import numpy as np

from allocation.packing.geometry.maximal_rectangles import (
    FreeSpace,
    as_box,
    store,
)
from allocation.packing.geometry.summed_area import Terrain
from allocation.packing.geometry.weighing import weight
from allocation.packing.problem.problem import BOX, Bools, Box, Ints, Records
from allocation.packing.runtime.jit import helper

# One appearance of an ad. It earns `price` times its mean factor, plus `offset`.
PIECE = np.dtype(
    [
        *((name, np.int64) for name in ("width", "height", "first", "last", "rivalry")),
        *((name, np.float64) for name in ("price", "offset", "plain_weight", "urgency")),
        ("is_rounded", np.bool_),
        ("must_stay", np.bool_),
    ],
    align=True,
)
SPOT = np.dtype([("piece", np.int32), ("slot", np.int32), *BOX.descr])
_CANDIDATE = np.dtype([("piece", np.int64), ("urgency", np.float64)])
_MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("lifted", "put", "windows", "work")),
        ("gain", np.float64),
        ("dice", np.uint64),
    ]
)
MOST_LIFTED, MOST_OFFERED = 24, 40
# In cents. Where places pay alike it keeps ads together, and one that pays nothing takes free room.
_TRIFLE = 0.001


class Site(NamedTuple):
    width: int
    height: int
    stride: int
    gap: int
    least_width: int
    least_height: int
    reach: int  # the side of a typical ad
    typical_worth: float
    focus: tuple[int, int]  # the middle of the dearest zone
    obstacles: Records
    terrain: Terrain
    pieces: Records  # the dearest for their size first
    stop: Bools


class Board(NamedTuple):
    spots: Records  # by slot; the first `counts[slot]` are in use
    counts: Ints
    is_shown: Bools  # by piece


class Scratch(NamedTuple):
    moves: Records  # of one, so that helpers can change it
    lifted: Records
    put_in: Ints  # slots
    windows: Records  # each with its slot
    candidates: Records
    space: FreeSpace

    @classmethod
    def seeded(cls, seed: int) -> "Scratch":
        moves, most = np.zeros(1, _MOVE), MOST_LIFTED + MOST_OFFERED
        moves["dice"] = seed
        spots = np.empty(MOST_LIFTED, SPOT), np.empty(most + 1, np.int64), np.empty(2, SPOT)
        return cls(moves, *spots, np.empty(most, _CANDIDATE), FreeSpace.with_room(400))


@helper
def worth_at(site: Site, ad: Any, x: int, y: int) -> float:
    under = weight(site.terrain, Box(x, y, x + ad.width - site.gap, y + ad.height - site.gap))
    pays = ad.price * under / ad.plain_weight
    distance = abs(x + ad.width / 2 - site.focus[0]) + abs(y + ad.height / 2 - site.focus[1])
    nearness = _TRIFLE * (1 - distance / (site.width + site.height))
    return float((np.floor(pays + 0.5) if ad.is_rounded else pays) + ad.offset + nearness)


@helper
def is_welcome(site: Site, board: Board, piece: int, slot: int) -> bool:
    rivalry = site.pieces[piece].rivalry
    for index in range(board.counts[slot] if rivalry else 0):
        if site.pieces[board.spots[slot, index].piece].rivalry == rivalry:
            return False
    return bool(site.pieces[piece].first <= slot <= site.pieces[piece].last)


@helper
def obstacle_in(site: Site, slot: int, index: int) -> Box:
    box, shift = as_box(site.obstacles[index]), slot * site.stride
    return Box(box.left + shift, box.top, box.right + shift, box.bottom)


@helper
def put(site: Site, board: Board, scratch: Scratch, piece: int, slot: int, x: int, y: int) -> Box:
    move, ad, spot = scratch.moves[0], site.pieces[piece], board.spots[slot, board.counts[slot]]
    store(spot, Box(x, y, x + ad.width, y + ad.height))
    spot.piece, spot.slot = piece, slot
    board.counts[slot] += 1
    board.is_shown[piece], scratch.put_in[move.put] = True, slot
    move.put += 1
    move.gain += worth_at(site, ad, x - slot * site.stride, y)
    return as_box(spot)


@helper
def lift(site: Site, board: Board, scratch: Scratch, slot: int, index: int) -> Box:
    move = scratch.moves[0]
    scratch.lifted[move.lifted] = board.spots[slot, index]
    spot = scratch.lifted[move.lifted]
    board.counts[slot] -= 1
    board.spots[slot, index] = board.spots[slot, board.counts[slot]]
    board.is_shown[spot.piece] = False
    move.lifted += 1
    box = as_box(spot)
    move.gain -= worth_at(site, site.pieces[spot.piece], box.left - slot * site.stride, box.top)
    return box


@helper
def undo(board: Board, scratch: Scratch) -> None:
    """A move lifts before it puts, so what it put is last in each slot."""
    for slot in scratch.put_in[: scratch.moves[0].put]:
        board.counts[slot] -= 1
        board.is_shown[board.spots[slot, board.counts[slot]].piece] = False
    for spot in scratch.lifted[: scratch.moves[0].lifted]:
        board.spots[spot.slot, board.counts[spot.slot]] = spot
        board.counts[spot.slot] += 1
        board.is_shown[spot.piece] = True


@helper
def roll(move: Any) -> float:
    """From 0 to below 1, by Knuth's linear congruential generator."""
    move.dice = move.dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(move.dice >> np.uint64(32))) / 2**32


@helper
def toss(move: Any) -> bool:
    return roll(move) < 0.5


@helper
def below(move: Any, limit: int) -> int:
    return int(roll(move) * limit)
