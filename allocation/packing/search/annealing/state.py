"""What the annealing kernel works on, and the steps of which its moves are made.

The slots lie side by side, `stride` apart, so that one move can exchange ads between two of them.
Gains are in cents.
"""

from typing import Any, NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import BOX, Box, as_box, store
from allocation.packing.geometry.maximal_rectangles import RectangleList
from allocation.packing.geometry.summed_area import SummedAreaTable, sum_under
from allocation.packing.problem.billing import ESTIMATE_FIELDS, estimated_gain
from allocation.packing.runtime.arrays import Bools, Ints, Records
from allocation.packing.runtime.jit import helper
from allocation.packing.search.params import MoveParams

APPEARANCE = np.dtype(
    [
        *((name, np.int64) for name in ("width", "height", "first", "last", "group")),
        ("priority", np.float64),  # for being put back first
        *ESTIMATE_FIELDS,
        ("must_stay", np.bool_),
    ],
    align=True,
)
POSITION = np.dtype([("appearance", np.int32), ("slot", np.int32), *BOX.descr])
_CANDIDATE = np.dtype([("appearance", np.int64), ("priority", np.float64)])
_MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("removed", "put", "regions", "work")),
        ("gain", np.float64),
        ("rng", np.uint64),
    ]
)
_MOST_FREE_RECTANGLES = 400


class Model(NamedTuple):
    """The problem as the kernel reads it. Chains that run side by side share it."""

    width: int
    height: int
    stride: int
    gap: int
    least_width: int
    least_height: int
    reach: int  # the side of a typical ad
    typical_price: float
    focus: tuple[int, int]  # the middle of the dearest zone, or beside sold ads a corner
    obstacles: Records  # of one slot after another
    first_obstacles: Ints  # by slot, and one more
    is_closed: Bools  # by slot and appearance, where sold ads are in its way; else empty
    factors: SummedAreaTable
    appearances: Records  # the dearest for their size first
    params: MoveParams
    stop: Bools


class State(NamedTuple):
    """A chain's current solution, in a form that a move can change in constant time."""

    positions: Records  # by slot; the first `counts[slot]` are in use
    counts: Ints
    is_placed: Bools  # by appearance


class Scratch(NamedTuple):
    """What the move in progress has done, so that it can be undone, and its working memory."""

    moves: Records  # of one, so that helpers can change it
    removed: Records
    put_in: Ints  # slots
    regions: Records  # the regions in which ads are put back, each with its slot
    candidates: Records
    space: RectangleList

    @classmethod
    def seeded(cls, seed: int, params: MoveParams) -> "Scratch":
        moves, most = np.zeros(1, _MOVE), params.most_removed + params.most_offered
        moves["rng"] = seed
        return cls(
            moves,
            removed=np.empty(params.most_removed, POSITION),
            put_in=np.empty(most + 1, np.int64),
            regions=np.empty(2, POSITION),
            candidates=np.empty(most, _CANDIDATE),
            space=RectangleList.with_room(_MOST_FREE_RECTANGLES),
        )


@helper
def gain_at(model: Model, ad: Any, x: int, y: int) -> float:
    """Return what an appearance gains at a corner of its slot, and a little for nearness."""
    box = Box(x, y, x + ad.width - model.gap, y + ad.height - model.gap)
    distance = abs(x + ad.width / 2 - model.focus[0]) + abs(y + ad.height / 2 - model.focus[1])
    nearness = model.params.nearness * (1 - distance / (model.width + model.height))
    return float(estimated_gain(ad, sum_under(model.factors, box)) + nearness)


@helper
def may_run_in(model: Model, state: State, appearance: int, slot: int) -> bool:
    """Whether the slot is open to the ad, and holds neither the ad nor a competitor."""
    ad = model.appearances[appearance]
    for index in range(state.counts[slot] if ad.group else 0):
        if model.appearances[state.positions[slot, index].appearance].group == ad.group:
            return False
    return bool(ad.first <= slot <= ad.last) and not (
        len(model.is_closed) and model.is_closed[slot, appearance]
    )


@helper
def obstacle_count(model: Model, slot: int) -> int:
    return int(model.first_obstacles[slot + 1] - model.first_obstacles[slot])


@helper
def obstacle_in(model: Model, slot: int, index: int) -> Box:
    """Return an obstacle's box in this slot."""
    box, shift = as_box(model.obstacles[model.first_obstacles[slot] + index]), slot * model.stride
    return Box(box.left + shift, box.top, box.right + shift, box.bottom)


@helper
def put(
    model: Model, state: State, scratch: Scratch, appearance: int, slot: int, x: int, y: int
) -> Box:
    """Place an appearance as part of the move, and return its box."""
    move, ad = scratch.moves[0], model.appearances[appearance]
    position = state.positions[slot, state.counts[slot]]
    store(position, Box(x, y, x + ad.width, y + ad.height))
    position.appearance, position.slot = appearance, slot
    state.counts[slot] += 1
    state.is_placed[appearance], scratch.put_in[move.put] = True, slot
    move.put += 1
    move.gain += gain_at(model, ad, x - slot * model.stride, y)
    return as_box(position)


@helper
def remove(model: Model, state: State, scratch: Scratch, slot: int, index: int) -> Box:
    """Take a slot's ad out as part of the move, and return the box that it had."""
    move = scratch.moves[0]
    scratch.removed[move.removed] = state.positions[slot, index]
    position = scratch.removed[move.removed]
    state.counts[slot] -= 1
    state.positions[slot, index] = state.positions[slot, state.counts[slot]]
    state.is_placed[position.appearance] = False
    move.removed += 1
    box, ad = as_box(position), model.appearances[position.appearance]
    move.gain -= gain_at(model, ad, box.left - slot * model.stride, box.top)
    return box


@helper
def undo(state: State, scratch: Scratch) -> None:
    """Take the move back. It removes before it puts, so what it put is last in each slot."""
    for slot in scratch.put_in[: scratch.moves[0].put]:
        state.counts[slot] -= 1
        state.is_placed[state.positions[slot, state.counts[slot]].appearance] = False
    for position in scratch.removed[: scratch.moves[0].removed]:
        state.positions[position.slot, state.counts[position.slot]] = position
        state.counts[position.slot] += 1
        state.is_placed[position.appearance] = True
