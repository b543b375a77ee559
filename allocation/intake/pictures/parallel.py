"""Pictures decoded side by side, within one memory budget for the whole process."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Generic, NamedTuple, TypeVar

from allocation.intake.limits import MEGABYTE

_Outcome = TypeVar("_Outcome")

_THREADS = 4
_BUDGET = 200 * MEGABYTE  # a task that needs more runs alone
_WORTH_A_THREAD = MEGABYTE // 2
_BATCH = 32  # one step for many tiny pictures is faster than all steps for each in turn


class Task(NamedTuple, Generic[_Outcome]):
    """A piece of work, with the memory to reserve for it."""

    memory: int  # about as many bytes as it takes at its peak
    run: Callable[[], _Outcome]


class _Budget:
    """The memory that running tasks have reserved, which works as a weighted semaphore."""

    def __init__(self) -> None:
        self._used = 0
        self._changed = threading.Condition()
        self._next_in_line = threading.Lock()  # small tasks must not starve a large one

    def run(self, task: Task[_Outcome]) -> _Outcome:
        """Run a task as soon as its memory fits the budget, or nothing else is running."""
        with self._next_in_line, self._changed:
            self._changed.wait_for(lambda: not self._used or self._used + task.memory <= _BUDGET)
            self._used += task.memory
        try:
            return task.run()
        finally:
            with self._changed:
                self._used -= task.memory
                self._changed.notify()


_budget = _Budget()


def run_all(tasks: Iterable[Task[_Outcome]]) -> Iterator[_Outcome]:
    """Run the tasks, the large ones in threads, and yield their outcomes in any order.

    Only a few tasks are taken ahead, as each holds a file's bytes.
    """
    pool = ThreadPoolExecutor(_THREADS)
    running: set[Future[_Outcome]] = set()
    light: list[Task[_Outcome]] = []
    try:
        for task in tasks:
            if task.memory >= _WORTH_A_THREAD:
                running.add(pool.submit(_budget.run, task))
            else:
                light.append(task)
            if len(running) > _THREADS:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
            if len(light) == _BATCH:
                yield from [each.run() for each in light]
                light.clear()
        yield from [each.run() for each in light]
        yield from (future.result() for future in running)
    finally:
        pool.shutdown(cancel_futures=True)
