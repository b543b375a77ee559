"""The one runner of all searches: their threads, budget, random numbers and progress reports."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from allocation.packing.runtime.arrays import new_stop_flag
from allocation.packing.search.budget import Budget
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.settings import Progress, SearchSettings

_Result = TypeVar("_Result")
_REPORT_SECONDS = 0.05


class Runner:
    """Runs tasks on a pool of threads, one phase of a search after another.

    The calling thread only waits. It reports progress, and raises `stop` for the kernels when the
    phase's time is up or the caller asks for it. Begin a phase before calling `run`.
    """

    budget: Budget
    reported: Incumbent  # whose revenue the progress reports give

    def __init__(self, settings: SearchSettings) -> None:
        self.settings, self.stop = settings, new_stop_flag()
        self._pool = ThreadPoolExecutor(settings.cores)
        self._futures: list[Future[Any]] = []  # of the latest call of `run`
        self._is_cancelled = False  # by the caller, for all later phases too
        self._reported_at, self._fraction = time.monotonic(), 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop[0] = True
        self._pool.shutdown(cancel_futures=True)

    @cached_property
    def rng(self) -> np.random.Generator:
        """The only source of chance. Tasks that run side by side must not draw from it."""
        return np.random.default_rng(self.settings.seed)

    def begin_phase(self, incumbent: Incumbent, start: float = 0, end: float = 1) -> None:
        """Give the next search its part of the budget, and report this incumbent from now on."""
        self.begin_with(Budget.share(self.settings, incumbent.problem, start, end), incumbent)

    def begin_with(self, budget: Budget, incumbent: Incumbent) -> None:
        """Give the next search this budget, and report this incumbent from now on."""
        self.budget, self.reported = budget, incumbent
        self.stop[0] = self._is_cancelled

    def end_phase(self) -> None:
        """Stop the tasks whose results the phase did not wait for, so that they delay no other."""
        self.stop[0] = True
        wait([future for future in self._futures if not future.cancel()])

    @property
    def must_stop(self) -> bool:
        return bool(self.stop[0]) or self.budget.seconds_left <= 0

    @property
    def is_exhausted(self) -> bool:
        """Whether the phase must stop, or has done all of its work."""
        return self.must_stop or self.budget.is_spent

    def run(self, tasks: Iterable[Callable[[], _Result]]) -> Iterator[_Result]:
        """Yield the tasks' results in their order, so that the number of cores changes nothing."""
        self._futures = [self._pool.submit(task) for task in tasks]
        for future in self._futures:
            while not wait([future], self._pause()).done:
                self._watch()
            yield future.result()
            self._watch()

    def _pause(self) -> float:
        if self.stop[0]:
            return _REPORT_SECONDS
        return max(0, min(_REPORT_SECONDS, self.budget.seconds_left))

    def _watch(self) -> None:
        on_progress, now = self.settings.on_progress, time.monotonic()
        if on_progress and not self._is_cancelled and now - self._reported_at >= _REPORT_SECONDS:
            self._reported_at, problem = now, self.reported.problem
            assert problem.objective, "only the whole problem is reported"
            revenue = problem.objective.revenue(max(0, self.reported.value), problem.slots)
            # A quota counts from 0 again, and a progress bar should not run backwards.
            self._fraction = max(self._fraction, self.budget.fraction_used)
            self._is_cancelled = bool(on_progress(Progress(self._fraction, revenue)))
        self.stop[0] = self.must_stop or self._is_cancelled
