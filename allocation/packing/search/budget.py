"""How much searching is left: a fixed amount of work, or the work that fits before a deadline.

A unit of work is one size tried in one valley, about 4 ns.
"""

import math
import time

from allocation.packing.settings import Search

FIXED_WORK = 400_000_000
_SECONDS_PER_AD = 1.5e-6  # kept back for building the layout
_SECONDS_PER_SLOT = 3e-3  # … and for finishing a plan
_CAUTION = 0.85  # a beam that the deadline cuts short is lost


class Budget:
    def __init__(self, search: Search, ads: int, slots: int = 1) -> None:
        self._search, limit = search, search.time_limit or math.inf
        kept_back = ads * _SECONDS_PER_AD + min((slots - 1) * _SECONDS_PER_SLOT, limit / 4)
        self._deadline = search.started + search.share * (limit - kept_back)
        self._work = search.effort * FIXED_WORK * max(1, math.sqrt(slots) / 2)
        self._spent = 0.0
        self._speed = 0.0

    @property
    def is_timed(self) -> bool:
        return self._search.time_limit is not None

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def work_left(self) -> float:
        if self.is_timed:
            return self.seconds_left * self._speed * _CAUTION
        return self._search.share * self._work - self._spent

    @property
    def is_spent(self) -> bool:
        return (self.seconds_left if self.is_timed else self.work_left) <= 0

    @property
    def fraction_used(self) -> float:
        if self._search.time_limit:
            return min(1, (time.monotonic() - self._search.started) / self._search.time_limit)
        return min(1, self._spent / self._work)

    def spend(self, work: int) -> None:
        self._spent += work

    def skip(self, share: float) -> None:
        """An earlier search has had so much of the work."""
        self._spent += share * self._work

    def note_speed(self, work: int, seconds: float) -> None:
        self._speed = work / max(seconds, 1e-6)
