"""Lays out a slot among zones by overlap minimisation, a guided local search.

The packers know nothing of zones, so their layouts seldom keep every sold ad's factor. Here ads may
overlap instead, but never lie at a lower factor. One after another moves to where it overlaps
least, and a pair that goes on overlapping weighs more and more.
"""

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.search import params
from allocation.packing.search.runner import Runner

_WEIGHT_GROWTH, _WEIGHT_DECAY = 1.5, 0.95  # in each sweep
_MOST_WEIGHT = 1e100  # so that no cost overflows
_RANDOM_COORDINATES = 4  # an ad that lies partly in a zone may fit only away from every edge


class Separation:
    """Holds the corners of a slot's ads, by axis and entry. The last entry is the new ad."""

    def __init__(self, problem: Problem, start: Solution, runner: Runner) -> None:
        assert problem.zone_objective, "without zones, the exact test does better"
        self._start, self._runner = start, runner
        self._billing = billing = problem.zone_objective.billing
        self._corners = np.array([start.x, start.y])
        self._sizes = np.array([problem.widths[start.ads], problem.heights[start.ads]])
        self._latest = np.array([[problem.width], [problem.height]]) - self._sizes
        self._least_factor_sums = billing.factor_sums_at(start.ads, start.x, start.y)
        self._least_factor_sums[-1] = 0
        # Both by start or end, axis and box.
        self._obstacles = np.array(problem.obstacles, np.int64).T.reshape(2, 2, -1)
        self._patches = billing.factors.dearest_patches.T.reshape(2, 2, -1)
        self._weights = 1 - np.eye(start.size)

    def search(self) -> Solution | None:
        """Return a layout without overlap, or None if the budget ends first."""
        self._move(self._start.size - 1)
        while (overlaps := self._overlaps()).any():
            if self._runner.is_exhausted:
                return None
            for index in self._runner.rng.permutation(np.flatnonzero(overlaps.any(axis=0))):
                self._move(index)
            decayed = np.maximum(1, self._weights * _WEIGHT_DECAY)
            grown = np.minimum(_MOST_WEIGHT, self._weights * _WEIGHT_GROWTH)
            self._weights = np.where(self._overlaps() > 0, grown, decayed)
            np.fill_diagonal(self._weights, 0)
        return self._start._replace(x=self._corners[0], y=self._corners[1])

    def _overlaps(self) -> Floats:
        across, down = (
            self._shared(axis, self._corners[axis], self._sizes[axis]) for axis in (0, 1)
        )
        return np.asarray(across * down * (self._weights > 0))

    def _shared(self, axis: int, starts: Ints, lengths: Ints) -> Ints:
        """By entry and interval, return the length that the two share along an axis."""
        own, own_lengths = self._corners[axis, :, None], self._sizes[axis, :, None]
        shared = np.minimum(own + own_lengths, starts + lengths) - np.maximum(own, starts)
        return np.asarray(np.maximum(0, shared))

    def _move(self, index: int) -> None:
        """Move an entry to the allowed corner with the least weighted overlap."""
        self._runner.budget.spend(params.SEPARATION_MOVE_WORK)
        xs, ys = (self._coordinates(axis, index) for axis in (0, 1))
        width, height = self._sizes[:, index]
        # The root keeps a small ad from hiding inside a large one, and slivers from lasting.
        across, down = np.sqrt(self._shared(0, xs, width)), np.sqrt(self._shared(1, ys, height))
        costs = (across.T * self._weights[index]) @ down
        x, y = np.repeat(xs, len(ys)), np.tile(ys, len(xs))
        factor_sums = self._billing.factor_sums_at(self._start.ads[index : index + 1], x, y)
        is_allowed = factor_sums >= self._least_factor_sums[index]
        for (left, top), (right, bottom) in self._obstacles.transpose(2, 0, 1):
            is_allowed &= (x >= right) | (x + width <= left) | (y >= bottom) | (y + height <= top)
        best = np.where(is_allowed, costs.ravel(), np.inf).argmin()
        self._corners[:, index] = x[best], y[best]

    def _coordinates(self, axis: int, index: int) -> Ints:
        """Return the coordinates that line an entry up with an edge, and a few others."""
        size, latest = self._sizes[axis, index], self._latest[axis, index]
        corners, gap = self._corners[axis], self._billing.banner.gap
        beside = corners + self._sizes[axis], corners - size
        obstacles = self._obstacles[1, axis], self._obstacles[0, axis] - size
        inside_zones = self._patches[0, axis], self._patches[1, axis] - size + gap
        home = (self._start.x, self._start.y)[axis][index]
        drawn = self._runner.rng.integers(latest + 1, size=_RANDOM_COORDINATES)
        every = [*beside, *obstacles, *inside_zones, drawn, [0, latest, home, corners[index]]]
        return np.unique(np.concatenate(every).clip(0, latest))
