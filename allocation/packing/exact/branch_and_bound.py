"""Exact search over sets of ads, which lowers the bound until it meets the best packing."""

import heapq
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.knapsack import free_area, reachable
from allocation.packing.exact.fitting import DOES_NOT_FIT, UNDECIDED, Fitter
from allocation.packing.problem.problem import Bools, Packing, Problem

# In the beam's units of work.
_STEP_WORK, _BRANCH_WORK, _TEST_WORK = 20, 1500, 5000


class _Branch(NamedTuple):
    minus_bound: int  # so that the heap gives the most hopeful branch first
    minus_decided: int  # … and among equals, the deepest
    chosen: tuple[int, ...]
    value: int
    room: int
    tested: bool


class BranchAndBound:
    """Best-first branch and bound. It decides on the largest ads first, which conflict most.

    Invariant: every packing better than those met lies under a branch in the heap.
    """

    def __init__(self, problem: Problem, stop: Bools) -> None:
        self._problem, self._stop = problem, stop
        self._fitter = Fitter(problem, stop)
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
        inside = reachable(problem.widths, problem.width) * reachable(
            problem.heights, problem.height
        )
        self._heap: list[_Branch] = []
        self._work = self._best_value = 0
        self._push(0, (), 0, min(inside, free_area(problem)), tested=True)

    @property
    def bound(self) -> int:
        """Below the required value if the required ads cannot fit."""
        return max(self._best_value, -self._heap[0].minus_bound if self._heap else 0)

    def advance(self, best_value: int, work: int) -> tuple[Packing | None, int]:
        """Search for about this much work. Returns any better packing, and the work done."""
        self._best_value, self._work, better = max(self._best_value, best_value), 0, None
        while self.bound > self._best_value and self._work < work and not self._stop[0]:
            branch = self._heap[0]
            verdict, packing = (None, None) if branch.tested else self._test(branch, work)
            if verdict == UNDECIDED:
                break
            heapq.heappop(self._heap)
            if packing and branch.value > self._best_value:
                better, self._best_value = packing, branch.value
            if verdict != DOES_NOT_FIT:
                self._split(branch)
        return better, self._work

    def _test(self, branch: _Branch, work: int) -> tuple[int, Packing | None]:
        steps_before, most_steps = self._fitter.steps, (work - self._work) // self._step_work + 1
        outcome = self._fitter.fit([self._ads[ad] for ad in branch.chosen], most_steps)
        self._work += _TEST_WORK + self._step_work * (self._fitter.steps - steps_before)
        return outcome

    def _split(self, branch: _Branch) -> None:
        self._work += _BRANCH_WORK
        ad = -branch.minus_decided
        if (
            self._areas[ad : ad + 1]
            and self._areas[ad] <= branch.room
            and self._is_free(ad, branch)
        ):
            value, room = branch.value + self._values[ad], branch.room - self._areas[ad]
            self._push(ad + 1, (*branch.chosen, ad), value, room, tested=False)
        if self._problem.required_count <= ad < len(self._ads):
            after = ad + 1  # to pass over an ad is to pass over the cheaper ones of its size
            while self._sizes[after : after + 1] == [self._sizes[ad]]:
                after += 1
            self._push(after, branch.chosen, branch.value, branch.room, tested=True)

    def _is_free(self, ad: int, branch: _Branch) -> bool:
        group = self._groups[ad]
        return not group or all(self._groups[other] != group for other in branch.chosen)

    def _push(
        self, decided: int, chosen: tuple[int, ...], value: int, room: int, tested: bool
    ) -> None:
        bound, left = value, room
        for gain, area in self._undecided[decided]:
            if area <= left:
                bound, left = bound + gain, left - area
            elif area <= room:
                bound += gain * left // area
                break
        if bound > self._best_value:
            heapq.heappush(self._heap, _Branch(-bound, -decided, chosen, value, room, tested))
