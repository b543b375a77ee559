"""Compiles parts in several processes at once, as numba compiles one function at a time in each.

The processes meet only in the cache folder. Each takes the next part whose family is not locked,
and marks it as cached when it is done.
"""

import os
import subprocess
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from allocation.packing.compiling.parts import ALL, Part
from allocation.packing.runtime.collector import collector_paused
from allocation.packing.runtime.jit import cache_folder
from allocation.packing.runtime.kernel_cache import KernelCache

_ROOT = str(Path(__file__).parents[3])  # from which this package is imported
_loaded: set[Part] = set()  # in this process


def missing(parts: Collection[Part]) -> list[Part]:
    """Return those of the parts that would have to be compiled."""
    return [part for part in ALL if part in parts and part not in _loaded and not _is_cached(part)]


def compile_missing(parts: Collection[Part], cores: int) -> None:
    """Compile the parts that the cache lacks, on up to so many cores."""
    families = {part.family for part in missing(parts)}
    helpers = [start_compiling(parts) for _ in range(min(cores, len(families)) - 1)]
    try:
        for waits in (False, True):
            _compile(parts, waits)
    finally:
        for helper in filter(None, helpers):
            helper.kill()  # it has nothing left to do, unless this process was interrupted
            helper.wait()


def prepare(parts: Collection[Part], cores: int) -> None:
    """Compile what the cache lacks of these parts, and load them all."""
    compile_missing(parts, cores)
    load(parts)


def start_compiling(parts: Collection[Part]) -> subprocess.Popen[bytes] | None:
    """Start a process that compiles these parts into the cache, if there can be one."""
    if sys.platform == "win32" or not (cache_folder() and sys.executable) or hasattr(sys, "frozen"):
        return None
    command = [sys.executable, "-P", "-m", __name__, *(part.name for part in parts)]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, filter(None, [_ROOT, *sys.path])))
    }
    quiet = subprocess.DEVNULL  # whatever goes wrong there will go wrong here too, and be reported
    with suppress(OSError):
        return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
    return None


def load(parts: Collection[Part]) -> None:
    """Load these parts into this process, so that no search waits for them."""
    for part in ALL:
        if part in parts and part not in _loaded:
            from allocation.packing.compiling.examples import EXAMPLES

            with collector_paused():
                EXAMPLES[part]()
            _loaded.add(part)


def _compile(parts: Collection[Part], waits: bool) -> None:
    """Compile each missing part. Unless this `waits`, it skips those that others have locked."""
    for part in missing(parts):
        with _locked(part.family, waits) as may_compile:
            if may_compile and not _is_cached(part):
                load([part])
                _mark_as_cached(part)


def _is_cached(part: Part) -> bool:
    return bool(cache_folder()) and Path(cache_folder(), f"{part.name}.done").exists()


def _mark_as_cached(part: Part) -> None:
    # Parts share kernels, so one that was not saved for an earlier part may be missing from this.
    if cache_folder() and not KernelCache.has_failed_to_save:
        with suppress(OSError):
            Path(cache_folder(), f"{part.name}.done").touch()


@contextmanager
def _locked(name: str, waits: bool) -> Iterator[bool]:
    """Hold a lock across processes, and yield False if another has it. A crash releases it."""
    if sys.platform == "win32" or not cache_folder():
        yield True
        return
    import fcntl

    with ExitStack() as stack:
        may_compile = True
        try:
            file = stack.enter_context(Path(cache_folder(), f"{name}.lock").open("a"))
            fcntl.flock(file, fcntl.LOCK_EX | (0 if waits else fcntl.LOCK_NB))
        except BlockingIOError:
            may_compile = False
        except OSError:  # without a lock, the worst is that work is done twice
            pass
        yield may_compile


if __name__ == "__main__":
    compile_missing([part for part in ALL if part.name in sys.argv[1:]], cores=1)
