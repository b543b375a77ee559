"""Exact search over sets of ads, which lowers the bound until it meets the best solution."""

import heapq
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import usable_area
from allocation.packing.exact.fitting import DOES_NOT_FIT, UNDECIDED, FeasibilityTest
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools

# In the beam search's units of work.
_STEP_WORK, _BRANCH_WORK, _TEST_WORK = 20, 1500, 5000


class _Branch(NamedTuple):
    """A node of the search tree: the first so many ads are decided, and these are `chosen`."""

    minus_bound: int  # so that the heap gives the branch with the highest bound first
    minus_decided: int  # … and among equals, the deepest
    chosen: tuple[int, ...]
    value: int
    room: int
    is_tested: bool  # the chosen ads are known to fit


class BranchAndBound:
    """Best-first branch and bound over sets of ads, which can be paused and resumed.

    It decides on the largest ads first, which conflict most. A branch's bound is the linear
    relaxation of the knapsack by area. It cannot value zones.

    Invariant: every solution better than those met lies under a branch in the heap.
    """

    def __init__(self, problem: Problem, stop: Bools) -> None:
        self._problem, self._stop = problem, stop
        self._feasibility = FeasibilityTest(problem, stop)
        self._step_work = _STEP_WORK * (1 + len(problem.obstacles) // 2)
        optional = np.arange(len(problem)) >= problem.required_count
        order = np.lexsort((-problem.values, problem.widths, -problem.areas, optional))
        self._ads: list[int] = order.tolist()
        self._values: list[int] = problem.values[order].tolist()
        self._areas: list[int] = problem.areas[order].tolist()
        self._groups: list[int] = problem.groups[order].tolist()
        widths = problem.widths[order].tolist()
        self._sizes = list(zip(widths, self._areas, self._groups, strict=True))
        by_rate = np.argsort(-problem.values[order] / problem.areas[order], kind="stable").tolist()
        self._undecided = [
            [(self._values[ad], self._areas[ad]) for ad in by_rate if ad >= decided]
            for decided in range(len(problem) + 1)
        ]
        self._heap: list[_Branch] = []
        self._work = self._best_value = 0
        self._push(0, (), 0, usable_area(problem), is_tested=True)

    @property
    def bound(self) -> int:
        """The upper bound so far. It is below the required value if those ads cannot fit."""
        return max(self._best_value, -self._heap[0].minus_bound if self._heap else 0)

    def advance(self, best_value: int, work: int) -> tuple[Solution | None, int]:
        """Search for about this much work. Return any better solution, and the work done."""
        self._best_value, self._work, better = max(self._best_value, best_value), 0, None
        while self.bound > self._best_value and self._work < work and not self._stop[0]:
            branch = self._heap[0]
            verdict, solution = (None, None) if branch.is_tested else self._test(branch, work)
            if verdict == UNDECIDED:
                break
            heapq.heappop(self._heap)
            if solution is not None and branch.value > self._best_value:
                better, self._best_value = solution, branch.value
            if verdict != DOES_NOT_FIT:
                self._split(branch)
        return better, self._work

    def _test(self, branch: _Branch, work: int) -> tuple[int, Solution | None]:
        steps_before = self._feasibility.steps
        most_steps = (work - self._work) // self._step_work + 1
        outcome = self._feasibility.fit([self._ads[ad] for ad in branch.chosen], most_steps)
        self._work += _TEST_WORK + self._step_work * (self._feasibility.steps - steps_before)
        return outcome

    def _split(self, branch: _Branch) -> None:
        """Branch on the next ad: take it, or leave it out."""
        self._work += _BRANCH_WORK
        ad, count = -branch.minus_decided, len(self._ads)
        if ad == count:
            return
        if self._areas[ad] <= branch.room and not self._has_competitor(ad, branch):
            value, room = branch.value + self._values[ad], branch.room - self._areas[ad]
            self._push(ad + 1, (*branch.chosen, ad), value, room, is_tested=False)
        if ad >= self._problem.required_count:
            after = ad + 1  # dominance: to leave an ad out is to leave out cheaper ones of its size
            while after < count and self._sizes[after] == self._sizes[ad]:
                after += 1
            self._push(after, branch.chosen, branch.value, branch.room, is_tested=True)

    def _has_competitor(self, ad: int, branch: _Branch) -> bool:
        group = self._groups[ad]
        return group > 0 and any(self._groups[other] == group for other in branch.chosen)

    def _push(
        self, decided: int, chosen: tuple[int, ...], value: int, room: int, is_tested: bool
    ) -> None:
        bound, left = value, room
        for gain, area in self._undecided[decided]:
            if area <= left:
                bound, left = bound + gain, left - area
            elif area <= room:
                bound += gain * left // area
                break
        if bound > self._best_value:
            heapq.heappush(self._heap, _Branch(-bound, -decided, chosen, value, room, is_tested))
