"""The recreate step of a move: it fills the regions with removed ads and with some that wait."""

from typing import Any

import numpy as np

from allocation.packing.geometry.boxes import NOT_PLACED, Box, as_box, holds, overlaps, store
from allocation.packing.geometry.maximal_rectangles import OUT_OF_ROOM, cover
from allocation.packing.runtime.arrays import Records
from allocation.packing.runtime.jit import helper
from allocation.packing.runtime.rng import below, coin, uniform
from allocation.packing.search.annealing.state import (
    Model,
    Scratch,
    State,
    gain_at,
    may_run_in,
    obstacle_count,
    obstacle_in,
    put,
)


@helper
def recreate(model: Model, state: State, scratch: Scratch) -> bool:
    """Insert one candidate after another, greedily. Return False if one that must stay is out."""
    move, count = scratch.moves[0], _find_free_rectangles(model, state, scratch)
    listed = _draw_candidates(model, state, scratch, count)
    snugness = model.params.snugness * uniform(move) * model.typical_price
    while listed and count > 0:
        appearance, listed = _pop_first(scratch.candidates, listed), listed - 1
        move.work += 5 + listed // 2 + count
        x, y = _best_position(model, state, scratch, count, appearance, snugness)
        if x != NOT_PLACED:
            used = put(model, state, scratch, appearance, x // model.stride, x, y)
            count = cover(scratch.space, count, used, model.least_width, model.least_height)
            move.work += 50
    for position in scratch.removed[: move.removed]:
        if (
            model.appearances[position.appearance].must_stay
            and not state.is_placed[position.appearance]
        ):
            return False
    return True


@helper
def _find_free_rectangles(model: Model, state: State, scratch: Scratch) -> int:
    """Find the maximal free rectangles in the regions, and return their number."""
    move, space = scratch.moves[0], scratch.space
    count = move.regions
    for index in range(count):
        store(space.boxes[index], as_box(scratch.regions[index]))
    for region in scratch.regions[: move.regions]:
        placed, obstacles = state.counts[region.slot], obstacle_count(model, region.slot)
        for index in range(placed + obstacles):
            if index < placed:
                box = as_box(state.positions[region.slot, index])
            else:
                box = obstacle_in(model, region.slot, index - placed)
            if overlaps(box, as_box(region)):
                count = cover(space, count, box, model.least_width, model.least_height)
                move.work += 20
                if count == OUT_OF_ROOM:
                    return OUT_OF_ROOM
        move.work += placed + obstacles
    return int(count)


@helper
def _draw_candidates(model: Model, state: State, scratch: Scratch, count: int) -> int:
    """List the removed ads and some that wait, each with a noisy priority. Return how many."""
    move, listed = scratch.moves[0], 0
    widest = tallest = 0
    for index in range(count):
        box = as_box(scratch.space.boxes[index])
        widest, tallest = max(widest, box.right - box.left), max(tallest, box.bottom - box.top)
    looked_at = min(model.params.most_looked_at, len(model.appearances))
    start, noise = below(move, len(model.appearances) - looked_at + 1), uniform(move)
    for index in range(move.removed + looked_at):
        is_removed = index < move.removed
        appearance = (
            scratch.removed[index].appearance if is_removed else start + index - move.removed
        )
        ad = model.appearances[appearance]
        if state.is_placed[appearance] | (ad.width > widest) | (ad.height > tallest):
            continue
        if is_removed or not (
            listed >= model.params.most_offered or _was_removed(scratch, appearance)
        ):
            candidate, listed = scratch.candidates[listed], listed + 1
            candidate.appearance = appearance
            candidate.priority = ad.priority * (1 + noise * uniform(move))
    move.work += looked_at + 3 * listed
    return listed


@helper
def _was_removed(scratch: Scratch, appearance: int) -> bool:
    found = False
    for position in scratch.removed[: scratch.moves[0].removed]:
        found |= position.appearance == appearance
    return found


@helper
def _pop_first(candidates: Records, count: int) -> int:
    """Take the candidate with the highest priority off the list, and return it."""
    first = 0
    for index in range(count):
        if candidates[index].priority > candidates[first].priority:
            first = index
    appearance = int(candidates[first].appearance)
    candidates[first] = candidates[count - 1]
    return appearance


@helper
def _best_position(
    model: Model, state: State, scratch: Scratch, count: int, appearance: int, snugness: float
) -> tuple[int, int]:
    """Choose by what the ad gains, with some noise, and by how well it fills its rectangle."""
    move, ad = scratch.moves[0], model.appearances[appearance]
    best, best_x, best_y = -np.inf, NOT_PLACED, NOT_PLACED
    for index in range(count):
        box = as_box(scratch.space.boxes[index])
        if holds(box, ad.width, ad.height) and may_run_in(
            model, state, appearance, box.left // model.stride
        ):
            gain, x, y = _best_in(model, move, ad, box)
            fit = max(ad.width / (box.right - box.left), ad.height / (box.bottom - box.top))
            score = gain * (1 + model.params.position_noise * uniform(move)) + snugness * fit
            if score > best and (gain > 0 or ad.must_stay):
                best, best_x, best_y = score, x, y
    return best_x, best_y


@helper
def _best_in(model: Model, move: Any, ad: Any, box: Box) -> tuple[float, int, int]:
    """Slide the ad across and then up or down in a free rectangle, from a random corner.

    Along each axis it tries both ends, and each position at which one of its edges meets a zone's.
    Returns the best gain, and its x and y.
    """
    shift = box.left - box.left % model.stride
    left, right = box.left - shift, box.right - shift - ad.width
    top, bottom = box.top, box.bottom - ad.height
    x, y = left if coin(move) else right, top if coin(move) else bottom
    best = -np.inf
    for is_across in (True, False):
        axis = model.factors.across if is_across else model.factors.down
        low, high, start = (left, right, x) if is_across else (top, bottom, y)
        length = (ad.width if is_across else ad.height) - model.gap
        first = axis.cells[low] + 1
        edges = axis.cells[high + length] + 1 - first
        # Option -2 stays put, -1 is the far end, and from 0 there are two for each edge.
        for option in range(-2 if is_across else -1, 2 * edges):
            place = start if option == -2 else low + high - start
            if option >= 0:
                place = axis.edges[first + option // 2] - option % 2 * length
                if not low < place < high:
                    continue
            new_x, new_y = (place, y) if is_across else (x, place)
            gain = gain_at(model, ad, new_x, new_y)
            move.work += 4
            if gain > best:
                best, x, y = gain, new_x, new_y
    return best, x + shift, y
