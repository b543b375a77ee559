"""What the annealer works on, and the steps of which its moves are made.

The slots lie side by side, `stride` apart, so that one move can exchange ads between two of them.
"""

from typing import Any, NamedTuple

import numpy as np

from allocation.packing.geometry.maximal_rectangles import (
    RectangleList,
    as_box,
    store,
)
from allocation.packing.geometry.summed_area import SummedAreaTable
from allocation.packing.geometry.weighing import weight
from allocation.packing.problem.problem import BOX, Bools, Box, Ints, Records
from allocation.packing.runtime.jit import helper

# One appearance of an ad. It earns `price` times its mean factor, plus `offset`.
APPEARANCE = np.dtype(
    [
        *((name, np.int64) for name in ("width", "height", "first", "last", "group")),
        *((name, np.float64) for name in ("price", "offset", "plain_weight", "urgency")),
        ("is_rounded", np.bool_),
        ("must_stay", np.bool_),
    ],
    align=True,
)
POSITION = np.dtype([("appearance", np.int32), ("slot", np.int32), *BOX.descr])
_CANDIDATE = np.dtype([("appearance", np.int64), ("urgency", np.float64)])
_MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("removed", "put", "windows", "work")),
        ("gain", np.float64),
        ("rng", np.uint64),
    ]
)
MOST_REMOVED, MOST_OFFERED = 24, 40
# In cents. Where places pay alike it keeps ads together, and one that pays nothing takes free room.
_TRIFLE = 0.001


class Model(NamedTuple):
    width: int
    height: int
    stride: int
    gap: int
    least_width: int
    least_height: int
    reach: int  # the side of a typical ad
    typical_gain: float
    focus: tuple[int, int]  # the middle of the dearest zone
    obstacles: Records
    factor_table: SummedAreaTable
    appearances: Records  # the dearest for their size first
    stop: Bools


class State(NamedTuple):
    positions: Records  # by slot; the first `counts[slot]` are in use
    counts: Ints
    is_shown: Bools  # by appearance


class Scratch(NamedTuple):
    moves: Records  # of one, so that helpers can change it
    removed: Records
    put_in: Ints  # slots
    windows: Records  # each with its slot
    candidates: Records
    space: RectangleList

    @classmethod
    def seeded(cls, seed: int) -> "Scratch":
        moves, most = np.zeros(1, _MOVE), MOST_REMOVED + MOST_OFFERED
        moves["rng"] = seed
        positions = (
            np.empty(MOST_REMOVED, POSITION),
            np.empty(most + 1, np.int64),
            np.empty(2, POSITION),
        )
        return cls(moves, *positions, np.empty(most, _CANDIDATE), RectangleList.with_room(400))


@helper
def gain_at(model: Model, ad: Any, x: int, y: int) -> float:
    under = weight(
        model.factor_table, Box(x, y, x + ad.width - model.gap, y + ad.height - model.gap)
    )
    pays = ad.price * under / ad.plain_weight
    distance = abs(x + ad.width / 2 - model.focus[0]) + abs(y + ad.height / 2 - model.focus[1])
    nearness = _TRIFLE * (1 - distance / (model.width + model.height))
    return float((np.floor(pays + 0.5) if ad.is_rounded else pays) + ad.offset + nearness)


@helper
def is_welcome(model: Model, state: State, appearance: int, slot: int) -> bool:
    group = model.appearances[appearance].group
    for index in range(state.counts[slot] if group else 0):
        if model.appearances[state.positions[slot, index].appearance].group == group:
            return False
    return bool(model.appearances[appearance].first <= slot <= model.appearances[appearance].last)


@helper
def obstacle_in(model: Model, slot: int, index: int) -> Box:
    box, shift = as_box(model.obstacles[index]), slot * model.stride
    return Box(box.left + shift, box.top, box.right + shift, box.bottom)


@helper
def put(
    model: Model, state: State, scratch: Scratch, appearance: int, slot: int, x: int, y: int
) -> Box:
    move, ad, position = (
        scratch.moves[0],
        model.appearances[appearance],
        state.positions[slot, state.counts[slot]],
    )
    store(position, Box(x, y, x + ad.width, y + ad.height))
    position.appearance, position.slot = appearance, slot
    state.counts[slot] += 1
    state.is_shown[appearance], scratch.put_in[move.put] = True, slot
    move.put += 1
    move.gain += gain_at(model, ad, x - slot * model.stride, y)
    return as_box(position)


@helper
def remove(model: Model, state: State, scratch: Scratch, slot: int, index: int) -> Box:
    move = scratch.moves[0]
    scratch.removed[move.removed] = state.positions[slot, index]
    position = scratch.removed[move.removed]
    state.counts[slot] -= 1
    state.positions[slot, index] = state.positions[slot, state.counts[slot]]
    state.is_shown[position.appearance] = False
    move.removed += 1
    box = as_box(position)
    move.gain -= gain_at(
        model, model.appearances[position.appearance], box.left - slot * model.stride, box.top
    )
    return box


@helper
def undo(state: State, scratch: Scratch) -> None:
    """A move lifts before it puts, so what it put is last in each slot."""
    for slot in scratch.put_in[: scratch.moves[0].put]:
        state.counts[slot] -= 1
        state.is_shown[state.positions[slot, state.counts[slot]].appearance] = False
    for position in scratch.removed[: scratch.moves[0].removed]:
        state.positions[position.slot, state.counts[position.slot]] = position
        state.counts[position.slot] += 1
        state.is_shown[position.appearance] = True


@helper
def uniform(move: Any) -> float:
    """From 0 to below 1, by Knuth's linear congruential generator."""
    move.rng = move.rng * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(move.rng >> np.uint64(32))) / 2**32


@helper
def coin(move: Any) -> bool:
    return uniform(move) < 0.5


@helper
def below(move: Any, limit: int) -> int:
    return int(uniform(move) * limit)
