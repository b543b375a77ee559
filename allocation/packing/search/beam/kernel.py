"""Beam search over skylines (after Wei, Oon, Zhu and Lim's skyline heuristic, 2011).

A node is a partial packing: a skyline, and how many ads of each size lie above it. Each step tries
every size in one valley of every node, and keeps the `beam_width` children that score best.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.packing.bounds.zone_duals import ZoneGuidance
from allocation.packing.geometry import skyline as sky
from allocation.packing.geometry.boxes import NOT_PLACED, Box, as_box, box_records, overlaps
from allocation.packing.geometry.skyline import SEGMENT, Valley
from allocation.packing.geometry.summed_area import sum_under
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints, Records
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.runtime.quickselect import CHOICE, keep_best
from allocation.packing.search.beam.evaluation import Evaluation, expected_waste, waste_around
from allocation.packing.search.beam.size_classes import SizeClasses

_NODE = np.dtype(
    [
        ("value", np.int64),
        ("merit", np.float64),  # of its ads, less the pixels wasted so far
        ("ads_hash", np.uint64),
        ("length", np.int32),  # of its skyline
        ("valley", np.int32),  # the segment to fill next
        ("last_entry", np.int64),  # in the trail
    ]
)
_TRAIL_ENTRY = np.dtype([(name, np.int32) for name in ("previous", "ad", "x", "y")])
_OBSTACLE_WORK, _MISFIT_WORK = 8, 4
_MAX_BYTES = 150_000_000
_NODE_WORK = 90  # the cost of building a node, in sizes tried


class _Task(NamedTuple):
    """The problem as the kernel reads it."""

    width: int
    height: int
    sizes: Records
    values: Ints
    obstacles: Records
    stop: Bools


class _Layer(NamedTuple):
    """The nodes of one step, which all hold the same number of ads."""

    nodes: Records
    skylines: Records
    taken: NDArray[np.uint16]  # how many ads each node holds, by counter


class _Scratch(NamedTuple):
    """The kernel's working memory."""

    moves: Records
    seen: NDArray[np.uint64]  # hashes of the nodes built, so that another way to one is dropped
    trail: Records  # every placement made, each linked to the one before it


def widest_beam(classes: SizeClasses) -> int:
    """Return the greatest beam width whose arrays stay within the limit on memory."""
    layers = 2 * (2 * len(classes.sizes) + SEGMENT.itemsize * _most_segments(classes))
    return _MAX_BYTES // (layers + _TRAIL_ENTRY.itemsize * classes.most_placed + 256)


def _most_segments(classes: SizeClasses) -> int:
    problem = classes.problem
    return min(problem.width, classes.most_placed + 2 * len(problem.obstacles)) + 4


def beam_search(
    classes: SizeClasses, evaluation: Evaluation, beam_width: int, stop: Bools
) -> tuple[Solution, int]:
    """Return the most valuable solution that one beam meets, and the work that it took."""
    problem = classes.problem
    obstacles = box_records(problem.solid_obstacles())
    task = _Task(problem.width, problem.height, classes.sizes, problem.values, obstacles, stop)
    layer, next_layer = (
        _Layer(
            np.zeros(beam_width, _NODE),
            np.empty((beam_width, _most_segments(classes)), SEGMENT),
            np.zeros((beam_width, len(classes.sizes)), np.uint16),
        )
        for _ in range(2)
    )
    scratch = _Scratch(
        np.empty(2 * beam_width + 8, CHOICE),
        np.zeros(8 << beam_width.bit_length(), np.uint64),
        np.empty(beam_width * classes.most_placed + 1, _TRAIL_ENTRY),
    )
    x, y = np.full((2, len(problem)), NOT_PLACED)
    work = _search(task, classes.zones, evaluation, layer, next_layer, scratch, x, y)
    work += beam_width * _NODE_WORK  # the arrays cost even if they stay empty
    return Solution.from_corners(x, y), work


@kernel
def _search(
    task: _Task,
    zones: ZoneGuidance | None,
    evaluation: Evaluation,
    layer: _Layer,
    next_layer: _Layer,
    scratch: _Scratch,
    xs: Ints,
    ys: Ints,
) -> int:
    """Run the beam, write the best node's corners, and return the work done.

    Costs O(ads placed × beam width × (sizes + segments)). numba compiles it apart for `zones` of
    None, so zones cost a plain banner nothing.
    """
    root = layer.nodes[0]
    root.length, root.last_entry = sky.start(layer.skylines[0], task.width, task.height), -1
    count = int(_open_valley(task, zones, evaluation, root, layer.skylines[0], layer.taken[0]))
    best_value, best_entry, entries, work = -1, -1, 0, 0
    node_work = _NODE_WORK + len(task.sizes) // 16 + _OBSTACLE_WORK * len(task.obstacles)
    while count and not task.stop[0]:
        move_count, tried = _best_moves(task, zones, evaluation, layer, count, scratch.moves)
        work += tried + move_count * node_work
        count = 0
        for move in scratch.moves[:move_count]:
            node, skyline = next_layer.nodes[count], next_layer.skylines[count]
            taken = next_layer.taken[count]
            _copy(layer, move.parent, next_layer, count)
            entry = scratch.trail[entries]
            _place(task, zones, evaluation, move.option, node, skyline, taken, entry)
            node.last_entry = entries
            entries += 1
            work += 4 * node.length
            if node.value >= best_value:
                best_value, best_entry = node.value, node.last_entry
            if _open_valley(task, zones, evaluation, node, skyline, taken) and _is_new(
                node, skyline, scratch.seen
            ):
                count += 1
        layer, next_layer = next_layer, layer
    while best_entry >= 0:
        entry = scratch.trail[best_entry]
        xs[entry.ad], ys[entry.ad], best_entry = entry.x, entry.y, entry.previous
    return work


@helper
def _best_moves(
    task: _Task,
    zones: ZoneGuidance | None,
    evaluation: Evaluation,
    layer: _Layer,
    count: int,
    moves: Records,
) -> tuple[int, int]:
    """Score each size in each node's valley. Return the moves kept and the sizes tried."""
    beam_width, kept, tried, threshold = len(layer.nodes), 0, 0, -np.inf
    for parent in range(count):
        node, skyline, taken = layer.nodes[parent], layer.skylines[parent], layer.taken[parent]
        valley = sky.valley_at(skyline, node.valley)
        room = task.height - valley.y
        base = node.merit - expected_waste(evaluation, skyline, node.length, task.height)
        base += waste_around(evaluation, valley, room, valley.width, 0)
        for index in range(len(task.sizes)):
            size = task.sizes[index]
            if size.width > valley.width:
                break
            tried += 1
            if (size.height > room) | (taken[size.counter] == size.count):
                continue
            score = base + evaluation.merits[size.first_ad + taken[size.counter]]
            if score <= threshold:
                continue
            score -= waste_around(evaluation, valley, room, size.width, size.height)
            if score <= threshold:
                continue
            if zones is not None:
                ad = _next_ad(size, taken)
                score -= evaluation.misfit_cost * _misfit(zones, ad, _box_in(valley, size))
                tried += _MISFIT_WORK
            if score > threshold and _is_clear(task, _box_in(valley, size)):
                moves[kept].score, moves[kept].parent, moves[kept].option = score, parent, index
                kept += 1
                if kept == len(moves):
                    threshold, kept = keep_best(moves, kept, beam_width), beam_width
    if kept > beam_width:
        keep_best(moves, kept, beam_width)
    return min(kept, beam_width), tried


@helper
def _next_ad(size: Any, taken: Records) -> int:
    return int(np.int64(size.first_ad + taken[size.counter]))


@helper
def _box_in(valley: Valley, size: Any) -> Box:
    """Return where an ad of this size goes: against the valley's deeper side."""
    is_left_deeper = valley.left_depth >= valley.right_depth
    x = valley.x if is_left_deeper else valley.x + valley.width - size.width
    return Box(x, valley.y, x + size.width, valley.y + size.height)


@helper
def _against_peak(zones: ZoneGuidance, ad: int, box: Box) -> float:
    return float(zones.rates[ad] * sum_under(zones.factors, box) - zones.peaks[ad])


@helper
def _misfit(zones: ZoneGuidance, ad: int, box: Box) -> float:
    """Return how much lower the ad's reduced profit is here than in the zone that suits it."""
    return sum_under(zones.duals, box) - _against_peak(zones, ad, box)


@helper
def _is_clear(task: _Task, box: Box) -> bool:
    for index in range(len(task.obstacles)):  # numba has no any()
        if overlaps(box, as_box(task.obstacles[index])):
            return False
    return True


@helper
def _copy(source: _Layer, parent: int, target: _Layer, child: int) -> None:
    target.nodes[child] = source.nodes[parent]
    for index in range(source.nodes[parent].length):
        target.skylines[child, index] = source.skylines[parent, index]
    old, new = source.taken[parent], target.taken[child]
    for index in range(len(old)):
        new[index] = old[index]


@helper
def _place(
    task: _Task,
    zones: ZoneGuidance | None,
    evaluation: Evaluation,
    size: int,
    node: Any,
    skyline: Records,
    taken: Records,
    entry: Any,
) -> None:
    """Put the next ad of this size into the node's valley, and record that as `entry`."""
    valley = sky.valley_at(skyline, node.valley)
    chosen = task.sizes[size]
    box, ad = _box_in(valley, chosen), _next_ad(chosen, taken)
    taken[chosen.counter] += 1
    node.length = sky.fill(skyline, node.length, valley, box.left, box.right, box.bottom)
    node.value += task.values[ad]
    node.merit += evaluation.merits[ad]
    if zones is not None:
        node.value += int(zones.scale * _against_peak(zones, ad, box))
        node.merit -= evaluation.misfit_cost * _misfit(zones, ad, box)
    node.ads_hash ^= _hash(ad + 1)
    entry.previous, entry.ad, entry.x, entry.y = node.last_entry, ad, box.left, box.top


@helper
def _open_valley(
    task: _Task,
    zones: ZoneGuidance | None,
    evaluation: Evaluation,
    node: Any,
    skyline: Records,
    taken: Records,
) -> bool:
    """Choose the node's next valley, wasting those that take no ad. False if none is left."""
    while node.length > 1:
        valley = sky.next_valley(skyline, node.length, evaluation.narrowest)
        left, right = valley.x, valley.x + valley.width
        bottom, is_waste = valley.y + min(valley.left_depth, valley.right_depth), True
        for index in range(len(task.obstacles)):
            obstacle = as_box(task.obstacles[index])
            if overlaps(obstacle, Box(left, valley.y, right, bottom)):
                if obstacle.top <= valley.y:
                    left, right = max(left, obstacle.left), min(right, obstacle.right)
                    bottom, is_waste = obstacle.bottom, False
                    break
                bottom = obstacle.top
        if is_waste:
            if _takes_an_ad(task, valley, taken):
                node.valley = valley.segment
                return True
            node.merit -= valley.width * (bottom - valley.y)
            if zones is not None:
                node.merit -= evaluation.dual_cost * sum_under(
                    zones.duals, Box(left, valley.y, right, bottom)
                )
        node.length = sky.fill(skyline, node.length, valley, left, right, bottom)
    return False


@helper
def _takes_an_ad(task: _Task, valley: Valley, taken: Records) -> bool:
    for index in range(len(task.sizes)):
        size = task.sizes[index]
        if size.width > valley.width:
            break
        fits = (valley.y + size.height <= task.height) & (taken[size.counter] < size.count)
        if fits and _is_clear(task, _box_in(valley, size)):
            return True
    return False


@helper
def _is_new(node: Any, skyline: Records, seen: NDArray[np.uint64]) -> bool:
    """Whether no node with the same ads and skyline was built lately. Remembers this one."""
    key = node.ads_hash
    for index in range(1, node.length):
        key += _hash((skyline[index].x << 24) + skyline[index].y)
    bucket = key & np.uint64(len(seen) - 1)
    is_new, seen[bucket] = seen[bucket] != key, key
    return bool(is_new)


@helper
def _hash(number: int) -> np.uint64:
    bits = np.uint64(number) * np.uint64(0x2545F4914F6CDD1D)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x5851F42D4C957F2D)
    return bits ^ (bits >> np.uint64(29))
