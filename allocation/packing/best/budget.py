"""How much searching is left: a fixed amount of work, or the work that fits before a deadline.

A unit of work is one size tried in one valley, about 4 ns.
"""

import math
import time

from allocation.packing.search import Search

FIXED_WORK = 400_000_000
_SECONDS_PER_AD = 1.5e-6  # kept back for building the layout
_CAUTION = 0.85  # a beam that the deadline cuts short is lost


class Budget:
    def __init__(self, search: Search, ads: int) -> None:
        self._search = search
        self._deadline = search.started + (search.time_limit or math.inf) - ads * _SECONDS_PER_AD
        self._spent = 0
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
        return self._search.effort * FIXED_WORK - self._spent

    @property
    def fraction_used(self) -> float:
        if self._search.time_limit:
            return min(1, (time.monotonic() - self._search.started) / self._search.time_limit)
        return min(1, self._spent / (self._search.effort * FIXED_WORK))

    def spend(self, work: int) -> None:
        self._spent += work

    def note_speed(self, work: int, seconds: float) -> None:
        self._speed = work / max(seconds, 1e-6)
