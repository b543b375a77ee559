"""How much searching is left: a fixed amount of work, or the work that fits before a deadline."""

import math
import time

from allocation.packing.problem.problem import Problem
from allocation.packing.runtime.deadline import Deadline
from allocation.packing.search import params
from allocation.packing.settings import SearchSettings


class Budget:
    """The part from `start` to `end` of what the settings allow for a problem, as shares of 1.

    Without a time limit, only counted work decides, so that a search can be repeated exactly.
    """

    def __init__(
        self, settings: SearchSettings, problem: Problem, start: float, end: float
    ) -> None:
        self._settings, limit = settings, settings.time_limit or math.inf
        kept_back = len(problem) * params.SECONDS_PER_AD
        kept_back += min((problem.slots - 1) * params.SECONDS_PER_SLOT, limit / 4)
        share = _unsold_share(problem)
        self.deadline = Deadline(settings.started + end * _seconds(limit - kept_back, share))
        work = params.FIXED_WORK * max(1, math.sqrt(problem.slots) / 2)
        self._all_work = settings.effort * work * share
        self._spent, self._most_work = start * self._all_work, end * self._all_work
        self._own_seconds, self._speed = (end - start) * limit, 0.0

    @property
    def is_timed(self) -> bool:
        return self._settings.time_limit is not None

    @property
    def seconds_left(self) -> float:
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
        return self.work_left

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


def _unsold_share(problem: Problem) -> float:
    """Return the share of the budget that a search needs, if most of a large plan is sold."""
    if not (problem.occupancy and problem.objective):
        return 1
    sold = len(problem.objective.sold.boxes[0])
    unsold = int(problem.times.sum()) + params.FEW_UNSOLD
    return min(1, unsold / (params.UNSOLD_FOR_FULL_BUDGET * sold))


def _seconds(limit: float, share: float) -> float:
    return min(limit, max(params.LEAST_SECONDS, share * limit))
