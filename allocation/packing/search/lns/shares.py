"""How chains share the slots of a long plan, so that their results can be joined."""

from typing import NamedTuple

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints
from allocation.packing.search.lns.dominance import Kinds


class Share(NamedTuple):
    """What one chain may change."""

    slots: Ints  # in ascending order
    allowances: Ints | None = None  # by ad: the most appearances that its kind may gain


def split(
    problem: Problem, kinds: Kinds, solution: Solution, count: int, rng: np.random.Generator
) -> list[Share]:
    """Cut the slots into runs, at new places each time, and divide what the ads still want.

    For each kind the shares take turns, from a random one, and each gets as much as it has room
    for. So no ad appears too often once the results are joined.
    """
    ring = np.roll(np.arange(problem.slots), rng.integers(problem.slots))
    runs = [np.sort(run) for run in np.array_split(ring, count)]
    ads, starts = np.arange(len(problem)), kinds.starts
    wanted = np.bincount(starts, problem.times - problem.counts(solution))[starts].astype(np.int64)
    room = np.array([_room(problem, solution, run, wanted) for run in runs])
    allowances, first = np.zeros_like(room), rng.integers(count, size=len(problem))[starts]
    for turn in range(count):
        share = (first + turn) % count
        allowances[share, ads] = np.minimum(wanted, room[share, ads])
        wanted = wanted - allowances[share, ads]
    return list(map(Share, runs, allowances))


def _room(problem: Problem, solution: Solution, slots: Ints, wanted: Ints) -> Ints:
    """For each ad, return how many more appearances of its kind these slots could hold."""
    in_window = np.searchsorted(slots, problem.last, "right") - np.searchsorted(
        slots, problem.first
    )
    in_use = problem.counts(solution.inside(slots))
    return np.where(problem.times > 1, in_window - in_use, wanted * (in_window > 0))
