"""What room a slot has left."""

import numpy as np

from allocation.packing.geometry.maximal_rectangles import maximal_rectangles
from allocation.packing.problem.problem import Bools, Ints, Problem, box_records
from allocation.packing.problem.solution import Solution


class FreeSpace:
    def __init__(self, problem: Problem, shown: Solution) -> None:
        self._problem, self._shown = problem, shown
        covered = box_records([*problem.obstacles, *shown.edges(problem)])
        self._spaces = maximal_rectangles(problem.width, problem.height, covered)

    def fits(self, ads: Ints) -> Bools:
        spaces, problem = self._spaces, self._problem
        widths, heights = spaces["right"] - spaces["left"], spaces["bottom"] - spaces["top"]
        order = np.argsort(widths)
        tallest_from = np.maximum.accumulate(np.append(heights[order], 0)[::-1])[::-1]
        tallest = tallest_from[np.searchsorted(widths[order], problem.widths[ads])]
        return np.greater_equal(tallest, problem.heights[ads])

    def has_competitor(self, ads: Ints) -> Bools:
        return self._problem.competitors_of(self._shown.ads)[ads]

    def rooms(self, ad: int) -> Ints:
        """For each free rectangle that holds the ad, its least and its greatest x and y there."""
        size = self._problem.widths[ad], self._problem.heights[ad]
        rooms = np.array(self._spaces.tolist(), np.int64).reshape(-1, 2, 2) - [(0, 0), size]
        return np.asarray(rooms[(rooms[:, 0] <= rooms[:, 1]).all(axis=1)])

    def corner(self, ad: int) -> tuple[int, int]:
        """The leftmost for an ad that fits."""
        x, y = min(self.rooms(ad)[:, 0].tolist())
        return x, y
