"""Beam search over skylines (after Wei, Oon, Zhu and Lim's skyline heuristic, 2011).

A node is a partial packing: a skyline, and how many ads of each size lie above it. Each step tries
every size in one valley of every node, and keeps the `beam_width` children that score best.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.packing.bounds.zone_duals import ZoneGuidance
from allocation.packing.geometry import skyline as sky
from allocation.packing.geometry.boxes import Box, as_box, overlaps, store
from allocation.packing.geometry.orientation import Orientation, turned, turned_back
from allocation.packing.geometry.skyline import Valley
from allocation.packing.geometry.summed_area import sum_under
from allocation.packing.runtime.arrays import Bools, Records
from allocation.packing.runtime.choices import keep_best
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.search.beam.evaluation import (
    Evaluation,
    expected_waste,
    make_evaluation,
    waste_around,
)
from allocation.packing.search.beam.offer import Catalogue, Offer
from allocation.packing.search.beam.size_classes import group_by_size
from allocation.packing.search.beam.workspace import Layer, Workspace

_OBSTACLE_WORK, _MISFIT_WORK = 8, 4
_NODE_WORK = 90  # the cost of building a node, in sizes tried
_NO_ENTRY = -1


class _Task(NamedTuple):
    """The offer as the search reads it: turned, so that it starts at the top left."""

    height: int
    orientation: Orientation
    ads: Records  # in the order of their classes
    sizes: Records
    obstacles: Records
    zone_scale: float


@kernel
def beam_search(
    catalogue: Catalogue,
    zones: ZoneGuidance | None,
    offer: Offer,
    beam: Any,
    beam_width: int,
    workspace: Workspace,
    stop: Bools,
) -> tuple[int, int]:
    """Write the most valuable node's ads to `workspace.placed`. Return their count and the work.

    Costs O(ads placed × beam width × (sizes + segments)). numba compiles it apart for `zones` of
    None, so zones cost a plain banner nothing.
    """
    classes, layer, next_layer = workspace.classes, workspace.layer, workspace.next_layer
    size_count = group_by_size(catalogue.ads, offer.ads, beam.transposed, classes)
    evaluation = make_evaluation(
        catalogue, offer, beam, classes, workspace.merits, workspace.tables
    )
    orientation = Orientation(
        catalogue.width, catalogue.height, beam.mirrored, beam.flipped, beam.transposed
    )
    banner = turned(orientation, Box(0, 0, catalogue.width, catalogue.height))
    obstacles = workspace.obstacles[: len(offer.obstacles)]
    for index in range(len(obstacles)):
        store(obstacles[index], turned(orientation, as_box(offer.obstacles[index])))
    sizes = classes.sizes[:size_count]
    task = _Task(banner.bottom, orientation, classes.ads, sizes, obstacles, offer.zone_scale)
    moves = workspace.moves[: 2 * beam_width + 8]
    seen = workspace.seen[: _clear_table(workspace, beam_width)]

    _write_root(layer, banner, size_count)
    count = int(
        _open_valley(task, zones, evaluation, layer.nodes[0], layer.skylines[0], layer.taken[0])
    )
    best_value, best_entry, entries, work = -1, _NO_ENTRY, 0, beam_width * _NODE_WORK
    node_work = _NODE_WORK + size_count // 16 + _OBSTACLE_WORK * len(obstacles)
    while count and not stop[0]:
        move_count, tried = _best_moves(task, zones, evaluation, layer, count, moves, beam_width)
        work += tried + move_count * node_work
        count = 0
        for index in range(move_count):
            node, skyline = next_layer.nodes[count], next_layer.skylines[count]
            taken, entry = next_layer.taken[count], workspace.trail[entries]
            _copy(layer, moves[index].parent, next_layer, count, size_count)
            _place(task, zones, evaluation, moves[index].option, node, skyline, taken, entry)
            node.last_entry = entries
            entries += 1
            work += 4 * node.length
            if node.value >= best_value:
                best_value, best_entry = node.value, node.last_entry
            is_open = _open_valley(task, zones, evaluation, node, skyline, taken)
            count += is_open and _is_new(node, skyline, seen)
        layer, next_layer = next_layer, layer
    return _trace_back(catalogue, zones, task, workspace.trail, best_entry, workspace.placed), work


@helper
def _clear_table(workspace: Workspace, beam_width: int) -> int:
    """Empty as much of the hash table as this beam needs, and return that length: a power of 2."""
    seen, length = workspace.seen, 1
    while 2 * length <= len(seen) // len(workspace.layer.nodes) * beam_width:
        length *= 2
    for bucket in range(length):
        seen[bucket] = 0
    return length


@helper
def _write_root(layer: Layer, banner: Box, size_count: int) -> None:
    root = layer.nodes[0]
    root.value = root.merit = root.ads_hash = 0
    root.length = sky.start(layer.skylines[0], banner.right, banner.bottom)
    root.last_entry = _NO_ENTRY
    for counter in range(size_count):
        layer.taken[0, counter] = 0


@helper
def _trace_back(
    catalogue: Catalogue,
    zones: ZoneGuidance | None,
    task: _Task,
    trail: Records,
    last_entry: int,
    placed: Records,
) -> int:
    """Write the trail's ads up to this entry, as they lie on the banner. Return their count."""
    count = 0
    while last_entry != _NO_ENTRY:
        entry = trail[last_entry]
        number = task.ads[entry.ad].ad
        ad, x, y = catalogue.ads[number], entry.x + 0, entry.y + 0
        width, height = (
            (ad.height, ad.width) if task.orientation.transposed else (ad.width, ad.height)
        )
        box = turned_back(task.orientation, Box(x, y, x + width, y + height))
        placed[count].ad, placed[count].x, placed[count].y = number, box.left, box.top
        placed[count].premium = 0
        if zones is not None:
            placed[count].premium = _premium(zones, number, box)
        count, last_entry = count + 1, entry.previous
    return count


@helper
def _best_moves(
    task: _Task,
    zones: ZoneGuidance | None,
    evaluation: Evaluation,
    layer: Layer,
    count: int,
    moves: Records,
    beam_width: int,
) -> tuple[int, int]:
    """Score each size in each node's valley. Return the moves kept and the sizes tried."""
    kept, tried, threshold = 0, 0, -np.inf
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
                on_banner = turned_back(task.orientation, _box_in(valley, size))
                ad = task.ads[_next_ad(size, taken)].ad
                score -= evaluation.misfit_cost * _misfit(zones, ad, on_banner)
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
def _premium(zones: ZoneGuidance, ad: int, box: Box) -> float:
    """Return what the ad earns here beyond its peak. That is mostly negative."""
    return float(zones.rates[ad] * sum_under(zones.factors, box) - zones.peaks[ad])


@helper
def _misfit(zones: ZoneGuidance, ad: int, box: Box) -> float:
    """Return how much lower the ad's reduced profit is here than in the zone that suits it."""
    return sum_under(zones.duals, box) - _premium(zones, ad, box)


@helper
def _is_clear(task: _Task, box: Box) -> bool:
    for index in range(len(task.obstacles)):  # numba has no any()
        if overlaps(box, as_box(task.obstacles[index])):
            return False
    return True


@helper
def _copy(source: Layer, parent: int, target: Layer, child: int, size_count: int) -> None:
    target.nodes[child] = source.nodes[parent]
    for index in range(source.nodes[parent].length):
        target.skylines[child, index] = source.skylines[parent, index]
    old, new = source.taken[parent], target.taken[child]
    for index in range(size_count):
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
    node.value += task.ads[ad].value
    node.merit += evaluation.merits[ad]
    if zones is not None:
        number, on_banner = task.ads[ad].ad, turned_back(task.orientation, box)
        node.value += int(task.zone_scale * _premium(zones, number, on_banner))
        node.merit -= evaluation.misfit_cost * _misfit(zones, number, on_banner)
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
                wasted = turned_back(task.orientation, Box(left, valley.y, right, bottom))
                node.merit -= evaluation.dual_cost * sum_under(zones.duals, wasted)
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
