"""Progress bars on a terminal. Where the output goes to a file, they print nothing."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from allocation.output.report.summary import money
from allocation.packing import Progress

_COMPILING = "Compiling the solver for this kind of job. It is kept for the next run."
_TICK_SECONDS = 0.5


@contextmanager
def compiling_notice() -> Iterator[None]:
    """Say that the solver is being compiled, and show on a terminal how long that has taken."""
    print(_COMPILING, file=sys.stderr, flush=True)
    finished = threading.Event()
    tqdm.monitor_interval = 0  # its thread must not be alive when a worker forks
    with tqdm(disable=None, leave=False, position=0, bar_format="{elapsed}") as clock:

        def tick() -> None:
            while not finished.wait(_TICK_SECONDS):
                clock.refresh()

        ticker = threading.Thread(target=tick)
        ticker.start()
        try:
            yield
        finally:
            finished.set()
            ticker.join()


@contextmanager
def search_bar() -> Iterator[Callable[[Progress], None]]:
    """Yield the function to which a search reports. Its bar appears with the first report."""
    shape = "{l_bar}{bar}| {elapsed}{postfix}"
    with tqdm(total=1, disable=None, leave=False, bar_format=shape, delay=0.01) as bar:

        def show(progress: Progress) -> None:
            bar.set_postfix_str(
                f"revenue {money(progress.revenue)}" if progress.revenue else "", False
            )
            bar.update(progress.fraction - bar.n)

        yield show
