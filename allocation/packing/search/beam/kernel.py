"""Beam search over skylines: each step adds an ad to every layout and keeps the most promising."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.packing.geometry import skyline as sky
from allocation.packing.geometry.maximal_rectangles import as_box, overlaps
from allocation.packing.geometry.skyline import SEGMENT, Valley
from allocation.packing.geometry.summed_area import ZoneDuals
from allocation.packing.geometry.weighing import weight
from allocation.packing.problem.problem import Bools, Box, Ints, Packing, Records, box_records
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.runtime.quickselect import MOVE, keep_best
from allocation.packing.search.beam.evaluation import Evaluation, expected_waste, waste_around
from allocation.packing.search.beam.size_classes import SizeClasses

_NODE = np.dtype(
    [
        ("value", np.int64),
        ("merit", np.float64),  # of its ads, less the pixels wasted so far
        ("ads_hash", np.uint64),
        ("length", np.int32),  # of its skyline
        ("valley", np.int32),  # the segment to fill next
        ("step", np.int64),  # its last entry in the trail
    ]
)
_STEP = np.dtype([(name, np.int32) for name in ("previous", "ad", "x", "y")])
_OBSTACLE_WORK, _MISFIT_WORK = 8, 4
_MAX_BYTES = 150_000_000
_NODE_WORK = 90  # the cost of building a layout, in sizes tried


class _Task(NamedTuple):
    width: int
    height: int
    sizes: Records
    values: Ints
    obstacles: Records
    stop: Bools


class _Layer(NamedTuple):
    """Layouts with the same number of ads."""

    nodes: Records
    skylines: Records
    taken: NDArray[np.uint16]  # how many ads each layout holds, by tally


class _Scratch(NamedTuple):
    moves: Records
    seen: NDArray[np.uint64]  # hashes of the layouts built, so that another way to one is dropped
    trail: Records


def most_beam_width(size_classes: SizeClasses) -> int:
    layers = 2 * (2 * len(size_classes.sizes) + SEGMENT.itemsize * _most_segments(size_classes))
    return _MAX_BYTES // (layers + _STEP.itemsize * size_classes.most_placed + 256)


def _most_segments(size_classes: SizeClasses) -> int:
    problem = size_classes.problem
    return min(problem.width, size_classes.most_placed + 2 * len(problem.obstacles)) + 4


def beam_search(
    size_classes: SizeClasses, evaluation: Evaluation, beam_width: int, stop: Bools
) -> tuple[Packing, int]:
    """The most valuable packing met, and the work that it took."""
    problem = size_classes.problem
    obstacles = box_records(problem.solid_obstacles())
    task = _Task(problem.width, problem.height, size_classes.sizes, problem.values, obstacles, stop)
    layer, next_layer = (
        _Layer(
            np.zeros(beam_width, _NODE),
            np.empty((beam_width, _most_segments(size_classes)), SEGMENT),
            np.zeros((beam_width, len(size_classes.sizes)), np.uint16),
        )
        for _ in range(2)
    )
    scratch = _Scratch(
        np.empty(2 * beam_width + 8, MOVE),
        np.zeros(8 << beam_width.bit_length(), np.uint64),
        np.empty(beam_width * size_classes.most_placed + 1, _STEP),
    )
    packing = Packing.empty(problem)
    work = _search(
        task, problem.zone_duals, evaluation, layer, next_layer, scratch, packing.x, packing.y
    )
    return packing, work + beam_width * _NODE_WORK  # the arrays cost even if they stay empty


@kernel
def _search(
    task: _Task,
    zone_duals: ZoneDuals | None,
    evaluation: Evaluation,
    layer: _Layer,
    next_layer: _Layer,
    scratch: _Scratch,
    xs: Ints,
    ys: Ints,
) -> int:
    """Costs O(ads placed × beam_width × (sizes + segments)).

    numba compiles it apart for a `zone_duals` of None, so zones cost a plain banner nothing.
    """
    root = layer.nodes[0]
    root.length, root.step = sky.start(layer.skylines[0], task.width, task.height), -1
    count = int(_settle(task, zone_duals, evaluation, root, layer.skylines[0], layer.taken[0]))
    best_value, best_step, steps, work = -1, -1, 0, 0
    node_work = _NODE_WORK + len(task.sizes) // 16 + _OBSTACLE_WORK * len(task.obstacles)
    while count and not task.stop[0]:
        move_count, tried = _best_moves(task, zone_duals, evaluation, layer, count, scratch.moves)
        work += tried + move_count * node_work
        count = 0
        for move in scratch.moves[:move_count]:
            node, skyline, taken = (
                next_layer.nodes[count],
                next_layer.skylines[count],
                next_layer.taken[count],
            )
            _copy(layer, move.parent, next_layer, count)
            _place(
                task, zone_duals, evaluation, move.size, node, skyline, taken, scratch.trail[steps]
            )
            node.step = steps
            steps += 1
            work += 4 * node.length
            if node.value >= best_value:
                best_value, best_step = node.value, node.step
            if _settle(task, zone_duals, evaluation, node, skyline, taken) and _is_new(
                node, skyline, scratch.seen
            ):
                count += 1
        layer, next_layer = next_layer, layer
    while best_step >= 0:
        step = scratch.trail[best_step]
        xs[step.ad], ys[step.ad], best_step = step.x, step.y, step.previous
    return work


@helper
def _best_moves(
    task: _Task,
    zone_duals: ZoneDuals | None,
    evaluation: Evaluation,
    layer: _Layer,
    count: int,
    moves: Records,
) -> tuple[int, int]:
    """Score each size in each layout's valley. Returns the moves kept and the sizes tried."""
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
            if (size.height > room) | (taken[size.tally] == size.count):
                continue
            score = base + evaluation.merits[size.first_ad + taken[size.tally]]
            if score <= threshold:
                continue
            score -= waste_around(evaluation, valley, room, size.width, size.height)
            if score <= threshold:
                continue
            if zone_duals is not None:
                ad = _next_ad(size, taken)
                score -= evaluation.misfit * _misfit(zone_duals, ad, _spot(valley, size))
                tried += _MISFIT_WORK
            if score > threshold and _is_clear(task, _spot(valley, size)):
                moves[kept].score, moves[kept].parent, moves[kept].size = score, parent, index
                kept += 1
                if kept == len(moves):
                    threshold, kept = keep_best(moves, kept, beam_width), beam_width
    if kept > beam_width:
        keep_best(moves, kept, beam_width)
    return min(kept, beam_width), tried


@helper
def _next_ad(size: Any, taken: Records) -> int:
    return int(np.int64(size.first_ad + taken[size.tally]))


@helper
def _spot(valley: Valley, size: Any) -> Box:
    """An ad goes against the valley's deeper side."""
    x = (
        valley.x
        if valley.left_depth >= valley.right_depth
        else valley.x + valley.width - size.width
    )
    return Box(x, valley.y, x + size.width, valley.y + size.height)


@helper
def _over_peak(zone_duals: ZoneDuals, ad: int, box: Box) -> float:
    return float(zone_duals.rates[ad] * weight(zone_duals.factors, box) - zone_duals.peaks[ad])


@helper
def _misfit(zone_duals: ZoneDuals, ad: int, box: Box) -> float:
    """How much less the ad pays over the rent here than in the zone that suits it."""
    return weight(zone_duals.duals, box) - _over_peak(zone_duals, ad, box)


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
    zone_duals: ZoneDuals | None,
    evaluation: Evaluation,
    size: int,
    node: Any,
    skyline: Records,
    taken: Records,
    step: Any,
) -> None:
    valley = sky.valley_at(skyline, node.valley)
    chosen = task.sizes[size]
    box, ad = _spot(valley, chosen), _next_ad(chosen, taken)
    taken[chosen.tally] += 1
    node.length = sky.fill(skyline, node.length, valley, box.left, box.right, box.bottom)
    node.value += task.values[ad]
    node.merit += evaluation.merits[ad]
    if zone_duals is not None:
        node.value += int(zone_duals.scale * _over_peak(zone_duals, ad, box))
        node.merit -= evaluation.misfit * _misfit(zone_duals, ad, box)
    node.ads_hash ^= _scramble(ad + 1)
    step.previous, step.ad, step.x, step.y = node.step, ad, box.left, box.top


@helper
def _settle(
    task: _Task,
    zone_duals: ZoneDuals | None,
    evaluation: Evaluation,
    node: Any,
    skyline: Records,
    taken: Records,
) -> bool:
    """Give up valleys until one can take an ad. False if none is left."""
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
            if zone_duals is not None:
                node.merit -= evaluation.rent * weight(
                    zone_duals.duals, Box(left, valley.y, right, bottom)
                )
        node.length = sky.fill(skyline, node.length, valley, left, right, bottom)
    return False


@helper
def _takes_an_ad(task: _Task, valley: Valley, taken: Records) -> bool:
    for index in range(len(task.sizes)):
        size = task.sizes[index]
        if size.width > valley.width:
            break
        fits = (valley.y + size.height <= task.height) & (taken[size.tally] < size.count)
        if fits and _is_clear(task, _spot(valley, size)):
            return True
    return False


@helper
def _is_new(node: Any, skyline: Records, seen: NDArray[np.uint64]) -> bool:
    key = node.ads_hash
    for index in range(1, node.length):
        key += _scramble((skyline[index].x << 24) + skyline[index].y)
    slot = key & np.uint64(len(seen) - 1)
    is_new, seen[slot] = seen[slot] != key, key
    return bool(is_new)


@helper
def _scramble(number: int) -> np.uint64:
    bits = np.uint64(number) * np.uint64(0x2545F4914F6CDD1D)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x5851F42D4C957F2D)
    return bits ^ (bits >> np.uint64(29))
