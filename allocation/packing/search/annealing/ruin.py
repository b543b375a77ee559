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
    MOST_REMOVED,
    Model,
    Scratch,
    State,
    below,
    coin,
    is_welcome,
    obstacle_in,
    put,
    remove,
    uniform,
)

# Tuned on generated instances. Results change little within a factor of 2 of each.
_CHANCE_OF_NUDGE = 0.3  # that an ad which is forced in is lined up with its own old place
_CHANCE_IN_LINE, _CHANCE_ON_ZONE = 0.65, 0.2
_PATCH = 1.5  # in typical sides


@helper
def ruin(model: Model, state: State, scratch: Scratch) -> bool:
    """Clears one or two patches, or forces an ad in where others are. False if that fails."""
    move = scratch.moves[0]
    if coin(move):
        return _force(model, state, scratch)
    for _ in range(1 + coin(move)):
        slot = below(move, len(state.counts))
        patch = _near(model, move, _some_box(model, state, move, slot))
        if not _clear(model, state, scratch, slot, patch):
            return False
    return True


@helper
def _force(model: Model, state: State, scratch: Scratch) -> bool:
    move = scratch.moves[0]
    slot, appearance = below(move, len(state.counts)), below(move, len(model.appearances))
    target = _some_box(model, state, move, slot)
    if state.is_shown[appearance] or coin(move):
        source = slot if coin(move) else below(move, len(state.counts))
        if not state.counts[source]:
            return False
        index = below(move, state.counts[source])
        appearance, old_place = (
            state.positions[source, index].appearance,
            remove(model, state, scratch, source, index),
        )
        _open(model, scratch, source, old_place)
        if source == slot and uniform(move) < _CHANCE_OF_NUDGE:
            target = old_place
    box = _aligned(model, move, slot, target, appearance)
    if not (_is_usable(model, slot, box) and _clear(model, state, scratch, slot, box)):
        return False
    if not is_welcome(model, state, appearance, slot):
        return False
    put(model, state, scratch, appearance, slot, box.left, box.top)
    return True


@helper
def _some_box(model: Model, state: State, move: Any, slot: int) -> Box:
    """An ad's, or now and then a point."""
    index = below(move, state.counts[slot] + 1)
    if index < state.counts[slot]:
        return as_box(state.positions[slot, index])
    x, y = slot * model.stride + below(move, model.width), below(move, model.height)
    return Box(x, y, x + 1, y + 1)


@helper
def _near(model: Model, move: Any, target: Box) -> Box:
    x = target.left if coin(move) else target.right
    y = target.top if coin(move) else target.bottom
    reach = int(model.reach * _PATCH * uniform(move)) + 1
    left, top = x - below(move, reach) - 1, y - below(move, reach) - 1
    return Box(left, top, x + below(move, reach) + 1, y + below(move, reach) + 1)


@helper
def _aligned(model: Model, move: Any, slot: int, target: Box, appearance: int) -> Box:
    width, height, shift = (
        model.appearances[appearance].width,
        model.appearances[appearance].height,
        slot * model.stride,
    )
    across, down = model.factor_table.across.edges, model.factor_table.down.edges
    x = _in_line(model, move, across, target.left - shift, target.right - shift, width)
    y = _in_line(model, move, down, target.top, target.bottom, height)
    return Box(x + shift, y, x + shift + width, y + height)


@helper
def _in_line(model: Model, move: Any, edges: Ints, start: int, end: int, length: int) -> int:
    """A coordinate that lines an ad up with the stretch from `start` to `end`, or with a zone."""
    kind, is_leading = uniform(move), coin(move)
    if kind < _CHANCE_IN_LINE:
        place = start if is_leading else end - length
    elif kind < _CHANCE_IN_LINE + _CHANCE_ON_ZONE:
        place = edges[below(move, len(edges))] - (0 if is_leading else length - model.gap)
    else:
        step = 1 + int(model.reach * uniform(move) * uniform(move))
        place = start + step if is_leading else start - step
    return int(max(0, min(place, edges[-1] + model.gap - length)))


@helper
def _clear(model: Model, state: State, scratch: Scratch, slot: int, box: Box) -> bool:
    move, hole = scratch.moves[0], box
    move.work += state.counts[slot]
    for index in range(state.counts[slot] - 1, -1, -1):
        if overlaps(as_box(state.positions[slot, index]), box):
            if move.removed == MOST_REMOVED:
                return False
            hole = _around(hole, remove(model, state, scratch, slot, index))
    _open(model, scratch, slot, hole)
    return True


@helper
def _open(model: Model, scratch: Scratch, slot: int, hole: Box) -> None:
    """Ads will be put back in a window around the hole."""
    move, shift, reach = scratch.moves[0], slot * model.stride, model.reach
    window = Box(
        max(shift, hole.left - reach),
        max(0, hole.top - reach),
        min(shift + model.width, hole.right + reach),
        min(model.height, hole.bottom + reach),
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
def _is_usable(model: Model, slot: int, box: Box) -> bool:
    for index in range(len(model.obstacles)):
        if overlaps(box, obstacle_in(model, slot, index)):
            return False
    return True
