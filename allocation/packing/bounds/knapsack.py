"""Knapsack relaxations, which bound the value of any packing of one banner.

Each comes from a one-dimensional knapsack that every packing satisfies. The plain one weighs ads
by area. Others first rescale widths and heights with dual feasible functions: maps under which
lengths that fit side by side still do (Fekete and Schepers; Carlier, Clautiaux and Moukrim).
"""

import heapq
from bisect import bisect_right
from itertools import accumulate

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.arrays import Ints

_MAX_WEIGHTS = 30_000  # ads × knapsacks that are compared
_INTEGER_KNAPSACKS = 3
_MAX_BRANCHES = 400


def knapsack_bound(problem: Problem) -> int:
    """Return the tightest such bound. It is below the required value if those ads cannot fit."""
    weights, capacities = _knapsacks(problem)
    required = problem.required_count
    capacities = capacities - weights[:, :required].sum(axis=1)
    if capacities.min() < 0:
        return problem.required_value - 1
    values, weights = problem.values[required:], weights[:, required:]
    tightest = np.argsort(_fractional_values(values, weights, capacities), kind="stable")
    return problem.required_value + min(
        _integer_knapsack(values, weights[row], int(capacities[row]))
        for row in tightest[: _INTEGER_KNAPSACKS if len(values) < 1000 else 1]
    )


def is_overbooked(problem: Problem) -> bool:
    """Whether the slots surely cannot hold all ads, or one cannot hold those that need it."""
    needs_whole_window = problem.times == problem.last - problem.first + 1
    for slot in np.unique(problem.first[needs_whole_window]).tolist():
        ads = np.flatnonzero(needs_whole_window & (problem.first <= slot) & (slot <= problem.last))
        if fewest_slots_bound(problem.in_slot(slot, ads)) > 1:
            return True
    return fewest_slots_bound(problem) > problem.slots


def fewest_slots_bound(problem: Problem) -> int:
    """Return a lower bound on the number of slots that hold every appearance of every ad."""
    times, (weights, capacities) = problem.times, _knapsacks(problem)
    by_size = np.ceil(weights @ times.astype(float) / np.maximum(capacities, 1) - 1e-9).max()
    by_group = np.bincount(problem.groups, times)[1:].max(initial=0)
    return int(max(by_size, by_group, times.max(initial=1)))


def reachable(lengths: Ints, limit: int) -> int:
    """Return the largest sum of these lengths within the limit, by subset sum on a bit set."""
    sums, within = 1, (2 << limit) - 1
    for length, count in zip(
        *(a.tolist() for a in np.unique(lengths, return_counts=True)), strict=True
    ):
        for _ in range(min(count, limit // length)):
            sums = (sums | sums << length) & within
        if sums >> limit:
            break
    return sums.bit_length() - 1


def usable_area(problem: Problem) -> int:
    """Return a bound on the area that these ads can cover in one banner."""
    inside = reachable(problem.widths, problem.width) * reachable(problem.heights, problem.height)
    return min(inside, problem.free_area)


def _knapsacks(problem: Problem) -> tuple[Ints, Ints]:
    """Return the ads' weights in each knapsack, and each knapsack's capacity."""
    most = max(1, int((_MAX_WEIGHTS / max(1, len(problem))) ** 0.5))
    across, widths = _rescalings(problem.widths, reachable(problem.widths, problem.width), most)
    down, heights = _rescalings(problem.heights, reachable(problem.heights, problem.height), most)
    capacities = np.outer(widths, heights).ravel()
    capacities[0] = min(capacities[0], problem.free_area)
    return (across[:, None] * down).reshape(len(capacities), len(problem)), capacities


def _rescalings(lengths: Ints, side: int, most: int) -> tuple[Ints, Ints]:
    """Apply up to `most` dual feasible functions, the identity first, to the lengths and side."""
    functions = [(lengths, side)]
    # Count the marks, evenly spread along the side, that an ad must cover. With one mark, this
    # says that ads longer than half the side exclude each other.
    functions += [((lengths * (marks + 1) - 1) // max(1, side), marks) for marks in (1, 2, 3, 4)]
    short = np.unique(lengths[2 * lengths <= side])
    for least in short[:: max(1, len(short) // 4)].tolist():
        # An ad that leaves no room for `least` takes the whole side; shorter ones are free.
        kept = np.where(lengths < least, 0, lengths)
        functions.append((np.where(lengths > side - least, side, kept), side))
        # The same in whole multiples of `least`.
        whole = side // least
        rounded = np.where(2 * lengths > side, whole - (side - lengths) // least, lengths // least)
        functions.append((np.where(2 * lengths == side, whole, 2 * rounded), 2 * whole))
    rows, sides = zip(*functions[:most], strict=True)
    return np.array(rows), np.array(sides)


def _fractional_values(values: Ints, weights: Ints, capacities: Ints) -> np.ndarray:
    """Return each knapsack's linear relaxation. It only ranks them, so floats will do."""
    weights_above_0 = np.maximum(weights, 1e-9)
    order = np.argsort(-values / weights_above_0, axis=1, kind="stable")
    ranked = np.take_along_axis(weights_above_0, order, axis=1)
    room = capacities[:, None] - ranked.cumsum(axis=1) + ranked
    return np.asarray((values[order] * np.clip(room / ranked, 0, 1)).astype(np.int64).sum(axis=1))


def _integer_knapsack(values: Ints, weights: Ints, capacity: int) -> int:
    """Bound a 0-1 knapsack by best-first branch and bound, which may be cut short at any point."""
    weightless = int(values[weights == 0].sum())
    usable = (weights > 0) & (weights <= capacity)
    order = np.argsort(-values[usable] / weights[usable], kind="stable")
    gains, loads = values[usable][order].tolist(), weights[usable][order].tolist()
    gain_sums, load_sums = [0, *accumulate(gains)], [0, *accumulate(loads)]

    def branch(item: int, value: int, room: int) -> tuple[int, int, int, int]:
        end = bisect_right(load_sums, load_sums[item] + room) - 1
        bound = value + gain_sums[end] - gain_sums[item]
        if end < len(gains):
            bound += gains[end] * (room - load_sums[end] + load_sums[item]) // loads[end]
        return -bound, -item, value, room

    branches = [branch(0, 0, capacity)]
    for _ in range(_MAX_BRANCHES):
        item = -branches[0][1]
        if item == len(gains):
            break
        _, _, value, room = heapq.heappop(branches)
        heapq.heappush(branches, branch(item + 1, value, room))
        if loads[item] <= room:
            heapq.heappush(branches, branch(item + 1, value + gains[item], room - loads[item]))
    return weightless - branches[0][0]
