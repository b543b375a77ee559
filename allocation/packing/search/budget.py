"""How much searching is left: a fixed amount of work, or the work that fits before a deadline."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.deadline import Deadline
from allocation.packing.search import params
from allocation.packing.settings import SearchSettings


@dataclass
class Budget:
    """What one phase may spend: a `share` of the run's budget, or a `quota` of work of its own.

    Without a time limit, only counted work decides, so that a search can be repeated exactly.
    """

    _settings: SearchSettings
    deadline: Deadline
    is_timed: bool  # the clock decides how much is done, and does not merely cut it short
    _all_work: float
    _most_work: float
    _spent: float = 0
    _assured_work: float = 0
    _own_seconds: float = math.inf
    _speed: float = 0

    @classmethod
    def share(
        cls, settings: SearchSettings, problem: Problem, start: float, end: float
    ) -> "Budget":
        """Return the part from `start` to `end` of what the settings allow, as shares of 1."""
        limit = settings.time_limit or math.inf
        kept_back = len(problem) * params.SECONDS_PER_AD
        kept_back += min((problem.slots - 1) * params.SECONDS_PER_SLOT, limit / 4)
        share = _unsold_share(problem)
        deadline = Deadline(settings.started + end * _seconds(limit - kept_back, share))
        work = settings.effort * (params.FIXED_WORK * max(1, math.sqrt(problem.slots) / 2)) * share
        is_timed, seconds = settings.time_limit is not None, (end - start) * limit
        return cls(
            settings, deadline, is_timed, work, end * work, start * work, _own_seconds=seconds
        )

    @classmethod
    def quota(
        cls, settings: SearchSettings, work: float, deadline: Deadline, assured_work: float = 0
    ) -> "Budget":
        """Return a fixed amount of work. The deadline cuts it short once `assured_work` is done."""
        return cls(settings, deadline, False, work, work, _assured_work=assured_work)

    @property
    def seconds_left(self) -> float:
        if self._spent < self._assured_work:
            return math.inf
        return self.deadline.at - time.monotonic()

    @property
    def work_left(self) -> float:
        """Under a time limit, this is an estimate from the speed of the last batch of tasks."""
        if self.is_timed:
            return self.seconds_left * self._speed * params.SPEED_MARGIN
        return self._most_work - self._spent

    @property
    def nominal_work(self) -> float:
        """This part's own work at a usual speed, without what earlier parts have left over."""
        if self.is_timed:
            return min(self.seconds_left, self._own_seconds) * params.WORK_PER_SECOND
        in_time = (self.deadline.at - time.monotonic()) * params.WORK_PER_SECOND
        return min(self.work_left, max(in_time, self._assured_work - self._spent))

    @property
    def left(self) -> float:
        """The seconds that are left under a time limit, and otherwise the work."""
        return self.seconds_left if self.is_timed else self.work_left

    @property
    def is_spent(self) -> bool:
        return self.left <= 0

    @property
    def fraction_used(self) -> float:
        """The share of the whole that is used, earlier phases included."""
        if self._settings.time_limit:
            return min(1, (time.monotonic() - self._settings.started) / self._settings.time_limit)
        return min(1, self._spent / self._all_work)

    def spend(self, work: int, since: float | None = None) -> None:
        """Count this work. If it began at the time `since`, it also measures the speed."""
        self._spent += work
        if since is not None:
            self._speed = work / max(time.monotonic() - since, 1e-6)

    @contextmanager
    def limited_to(self, work: float) -> Iterator[None]:
        """Leave no more than this much of a quota to the steps inside the block."""
        most_work, self._most_work = self._most_work, min(self._most_work, self._spent + work)
        try:
            yield
        finally:
            self._most_work = most_work


def _unsold_share(problem: Problem) -> float:
    """Return the share of the budget that a search needs, if most of a large plan is sold."""
    if not (problem.occupancy and problem.objective):
        return 1
    sold = len(problem.objective.sold.boxes[0])
    unsold = int(problem.times.sum()) + params.FEW_UNSOLD
    return min(1, unsold / (params.UNSOLD_FOR_FULL_BUDGET * sold))


def _seconds(limit: float, share: float) -> float:
    return min(limit, max(params.LEAST_SECONDS, share * limit))
