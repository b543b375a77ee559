"""Moves ads from full slots to sparse ones, so that no visitor meets a bare banner needlessly."""

import numpy as np

from allocation.packing.finishing.earnings import Earnings
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.runtime.deadline import Deadline

_SPARSE = 0.85  # of the mean load
_MOST_TRIES = 5  # of ads for one move, among zones


def balanced(problem: Problem, solution: Solution, deadline: Deadline) -> Solution:
    """Fill the sparsest slot again and again. Each move evens out two slots, so this ends."""
    if problem.slots == 1:
        return solution
    solution, loads = Solution.joined([solution]), problem.loads(solution)  # a copy
    if problem.occupancy:
        loads += problem.occupancy.loads
    areas, earnings = problem.areas[solution.ads], Earnings(problem, solution)
    is_open = np.ones(problem.slots, np.bool_)  # no move into it has failed yet
    while not deadline.has_passed:
        sparse = np.flatnonzero(is_open & (loads < _SPARSE * loads.mean()))
        if not len(sparse):
            break
        slot = int(sparse[loads[sparse].argmin()])
        free_space = FreeSpace(problem, slot, solution.where(solution.slots == slot))
        for index in _movable(problem, solution, loads, slot, free_space)[:_MOST_TRIES].tolist():
            ad = solution.ads[index]
            x, y = free_space.best_position(ad)
            if earnings.accept(solution.where(np.array([index])), Solution.of([(ad, slot, x, y)])):
                loads[solution.slots[index]] -= areas[index]
                loads[slot] += areas[index]
                solution.slots[index], solution.x[index], solution.y[index] = slot, x, y
                break
        else:
            is_open[slot] = False
    return solution


def _movable(
    problem: Problem, solution: Solution, loads: Floats, slot: int, free_space: FreeSpace
) -> Ints:
    """Return the appearances that could move to this slot: large ones from full slots first."""
    ads, areas, source_loads = solution.ads, problem.areas[solution.ads], loads[solution.slots]
    movable = np.flatnonzero(problem.may_run_in(slot)[ads] & (source_loads - areas > loads[slot]))
    movable = movable[~np.isin(ads[movable], ads[solution.slots == slot], kind="table")]
    movable = movable[free_space.has_room_for(ads[movable])]
    movable = movable[~free_space.has_competitor_of(ads[movable])]
    return np.asarray(movable[np.argsort(-(source_loads + areas)[movable], kind="stable")])
