"""Threads for the kernels, under one clock."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

from allocation.packing.search.budget import Budget
from allocation.packing.settings import Search

_Result = TypeVar("_Result")
_REPORT_SECONDS = 0.05


class Runner:
    """The calling thread only waits: it reports progress, and raises `stop` for the kernels."""

    def __init__(self, search: Search, budget: Budget) -> None:
        self.stop = np.zeros(1, np.bool_)
        self.best_value = 0
        self._search, self._budget = search, budget
        self._reported = time.monotonic()
        self._pool = ThreadPoolExecutor(search.cores)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop[0] = True
        self._pool.shutdown(cancel_futures=True)

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0]) or self._budget.seconds_left <= 0

    def run(self, tasks: Iterable[Callable[[], _Result]]) -> Iterator[_Result]:
        """Results come in the order of the tasks, so that the number of cores changes nothing."""
        for future in [self._pool.submit(task) for task in tasks]:
            while not wait([future], self._pause()).done:
                self._watch()
            yield future.result()
            self._watch()

    def _pause(self) -> float:
        if self.stop[0]:
            return _REPORT_SECONDS
        return max(0, min(_REPORT_SECONDS, self._budget.seconds_left))

    def _watch(self) -> None:
        self.stop[0] = self.stopped
        if time.monotonic() - self._reported >= _REPORT_SECONDS:
            self._reported = time.monotonic()
            self.stop[0] |= self._search.report(self._budget.fraction_used, self.best_value)
