"""The ruin step of a move: it takes ads out, and opens a region around each hole."""

from typing import Any

from allocation.packing.geometry.boxes import Box, as_box, overlaps, store
from allocation.packing.runtime.arrays import Ints
from allocation.packing.runtime.jit import helper
from allocation.packing.runtime.rng import below, coin, uniform
from allocation.packing.search.annealing.state import (
    Model,
    Scratch,
    State,
    may_run_in,
    obstacle_count,
    obstacle_in,
    put,
    remove,
)


@helper
def ruin(model: Model, state: State, scratch: Scratch) -> bool:
    """Clear one or two patches, or force an ad in where others are. Return False if that fails."""
    move = scratch.moves[0]
    if uniform(move) < model.params.chance_of_forcing:
        return _force(model, state, scratch)
    for _ in range(1 + coin(move)):
        slot = below(move, len(state.counts))
        patch = _patch_near(model, move, _some_box(model, state, move, slot))
        if not _clear(model, state, scratch, slot, patch):
            return False
    return True


@helper
def _force(model: Model, state: State, scratch: Scratch) -> bool:
    """Put a waiting or a placed ad at a drawn position, and remove the ads in its way."""
    move = scratch.moves[0]
    slot, appearance = below(move, len(state.counts)), below(move, len(model.appearances))
    target = _some_box(model, state, move, slot)
    if state.is_placed[appearance] or coin(move):
        source = slot if coin(move) else below(move, len(state.counts))
        if not state.counts[source]:
            return False
        index = below(move, state.counts[source])
        appearance = state.positions[source, index].appearance
        old_box = remove(model, state, scratch, source, index)
        _add_region(model, scratch, source, old_box)
        if source == slot and uniform(move) < model.params.chance_of_nudge:
            target = old_box
    box = _aligned(model, move, slot, target, appearance)
    if not (_is_clear_of_obstacles(model, slot, box) and _clear(model, state, scratch, slot, box)):
        return False
    if not may_run_in(model, state, appearance, slot):
        return False
    put(model, state, scratch, appearance, slot, box.left, box.top)
    return True


@helper
def _some_box(model: Model, state: State, move: Any, slot: int) -> Box:
    """Draw the box of one of the slot's ads, or now and then a point."""
    index = below(move, state.counts[slot] + 1)
    if index < state.counts[slot]:
        return as_box(state.positions[slot, index])
    x, y = slot * model.stride + below(move, model.width), below(move, model.height)
    return Box(x, y, x + 1, y + 1)


@helper
def _patch_near(model: Model, move: Any, target: Box) -> Box:
    x = target.left if coin(move) else target.right
    y = target.top if coin(move) else target.bottom
    reach = int(model.reach * model.params.patch * uniform(move)) + 1
    left, top = x - below(move, reach) - 1, y - below(move, reach) - 1
    return Box(left, top, x + below(move, reach) + 1, y + below(move, reach) + 1)


@helper
def _aligned(model: Model, move: Any, slot: int, target: Box, appearance: int) -> Box:
    ad, shift = model.appearances[appearance], slot * model.stride
    width, height = ad.width, ad.height
    across, down = model.factors.across.edges, model.factors.down.edges
    x = _in_line(model, move, across, target.left - shift, target.right - shift, width)
    y = _in_line(model, move, down, target.top, target.bottom, height)
    return Box(x + shift, y, x + shift + width, y + height)


@helper
def _in_line(model: Model, move: Any, edges: Ints, start: int, end: int, length: int) -> int:
    """Draw a coordinate that lines an ad up with `start` or `end`, with a zone, or nearly so."""
    kind, is_leading = uniform(move), coin(move)
    if kind < model.params.chance_in_line:
        place = start if is_leading else end - length
    elif kind < model.params.chance_in_line + model.params.chance_on_zone:
        place = edges[below(move, len(edges))] - (0 if is_leading else length - model.gap)
    else:
        step = 1 + int(model.reach * uniform(move) * uniform(move))
        place = start + step if is_leading else start - step
    return int(max(0, min(place, edges[-1] + model.gap - length)))


@helper
def _clear(model: Model, state: State, scratch: Scratch, slot: int, box: Box) -> bool:
    """Remove the ads that overlap the box. Return False if they are too many."""
    move, hole = scratch.moves[0], box
    move.work += state.counts[slot]
    for index in range(state.counts[slot] - 1, -1, -1):
        if overlaps(as_box(state.positions[slot, index]), box):
            if move.removed == model.params.most_removed:
                return False
            hole = _bounding_box(hole, remove(model, state, scratch, slot, index))
    _add_region(model, scratch, slot, hole)
    return True


@helper
def _add_region(model: Model, scratch: Scratch, slot: int, hole: Box) -> None:
    """Note the region around a hole in which ads will be put back. Two that overlap become one."""
    move, shift, reach = scratch.moves[0], slot * model.stride, model.reach
    region = Box(
        max(shift, hole.left - reach),
        max(0, hole.top - reach),
        min(shift + model.width, hole.right + reach),
        min(model.height, hole.bottom + reach),
    )
    if move.regions and overlaps(region, as_box(scratch.regions[0])):
        region, move.regions = _bounding_box(region, as_box(scratch.regions[0])), 0
    store(scratch.regions[move.regions], region)
    scratch.regions[move.regions].slot = slot
    move.regions += 1


@helper
def _bounding_box(a: Box, b: Box) -> Box:
    return Box(
        min(a.left, b.left), min(a.top, b.top), max(a.right, b.right), max(a.bottom, b.bottom)
    )


@helper
def _is_clear_of_obstacles(model: Model, slot: int, box: Box) -> bool:
    for index in range(obstacle_count(model, slot)):
        if overlaps(box, obstacle_in(model, slot, index)):
            return False
    return True
