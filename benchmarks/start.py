"""The wait for a first result with an empty cache, and for a later one, beside release 2.

python -m benchmarks.start
"""

import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks import release
from tests.support.files import SAMPLE
from tests.support.servers import MANAGE, environment, serving

MOST_OF_RELEASE = {"first": 0.6, "later": 0.7}
LATER_RUNS = 7


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def command(program, cache, *arguments):
    settings = environment(NUMBA_CACHE_DIR=cache, PYTHONDONTWRITEBYTECODE="")
    return timed(
        partial(
            subprocess.run,
            [*program, "allocate", *arguments],
            env=settings,
            check=True,
            capture_output=True,
        )
    )


def allocate(program, cache, algorithm):
    files, out = (SAMPLE / "ads.csv", SAMPLE / "ads.zip"), cache / "out"
    return command(program, cache, *files, "--out", out, "--algorithm", algorithm)


def first_from_the_site(program, cache):
    """This is `make run` once its packages are installed."""
    started = time.perf_counter()
    with serving(cache, program, NUMBA_CACHE_DIR=cache, PYTHONDONTWRITEBYTECODE="") as site:
        assert site.wait(site.submit(), seconds=300)["status"] == "done"
        return time.perf_counter() - started


def compared(name, measure, programs, runs=1):
    rounds = [[measure(*program) for program in programs] for _ in range(runs)]
    now, then = map(statistics.median, zip(*rounds, strict=True))
    print(f"{name}: {now:.2f} s, {now / then:.2f} of release 2’s {then:.2f} s", flush=True)
    return now / then <= MOST_OF_RELEASE["first" if runs == 1 else "later"]


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs = {"now": MANAGE, "then": release.program(folder / "source", release.RELEASES[2])}

        def with_cache(name):
            return [(program, folder / f"{name}-{when}") for when, program in programs.items()]

        best, orthogonal = (partial(allocate, algorithm=each) for each in ("best", "orthogonal"))
        compared("--help", lambda *each: command(*each, "--help"), with_cache("best"), LATER_RUNS)
        met = [
            compared("first from serve", first_from_the_site, with_cache("site")),
            compared("first allocate, best", best, with_cache("best")),
            compared("first allocate, orthogonal", orthogonal, with_cache("orthogonal")),
            compared(
                "later allocate, orthogonal", orthogonal, with_cache("orthogonal"), LATER_RUNS
            ),
        ]
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
