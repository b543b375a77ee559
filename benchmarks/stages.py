"""Upload-to-result time by stage, and peak memory, through a real `serve` and beside release 1.

python -m benchmarks.stages
"""

import re
import statistics
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks import release
from benchmarks.homepage import homepage_files
from tests.support.files import SAMPLE, read_set
from tests.support.servers import serving

RUNS = 5
MOST_OF_RELEASE_1 = {"upload to result": 0.6, "run again": 0.25}


@contextmanager
def peak_memory(service):
    """Samples all of the site's processes; a page that they share counts once."""
    samples, finished = [], threading.Event()

    def sample():
        while not finished.wait(0.02):
            with suppress(psutil.NoSuchProcess):
                samples.append(sum(process.memory_full_info().pss for process in service.family()))

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield samples
    finally:
        finished.set()
        sampler.join()


def timed_job(site, files, **options):
    started = time.perf_counter()
    location = site.submit(files, **options)
    stages = {"upload and check": time.perf_counter() - started}
    assert site.wait(location, seconds=300, every=0.03)["status"] == "done"
    total = time.perf_counter() - started
    logged = re.findall("done: (.*)", site.service.log.read_text())[-1]
    stages |= {name: float(took) for name, took in re.findall(r"(\w[\w ]*) ([\d.]+) s", logged)}
    return stages | {"queue and answer": total - sum(stages.values()), "total": total}


def print_stages(site):
    sets = {"sample": (read_set(SAMPLE), "728x90"), "3,305 ads": (homepage_files(), "1000x1000")}
    for name, (files, size) in sets.items():
        for algorithm in ("orthogonal", "best"):
            runs = [timed_job(site, files, size=size, algorithm=algorithm) for _ in range(RUNS)]
            with peak_memory(site.service) as samples:  # apart, as sampling takes CPU time
                timed_job(site, files, size=size, algorithm=algorithm)
            print(f"\n{name}, {algorithm}: median of {RUNS}; peak {max(samples) / 2**20:.0f} MB")
            for stage, took in sorted(runs, key=lambda run: run["total"])[RUNS // 2].items():
                print(f"  {stage:24}{took:6.3f} s")


def first_and_second_run(site):
    started = time.perf_counter()
    first = site.wait(site.submit(homepage_files(), size="1000x1000"), every=0.03)
    seconds = {"upload to result": time.perf_counter() - started}
    second = site.wait(
        site.run_again(first["page_url"], size="728x90", algorithm="orthogonal"), every=0.03
    )
    assert (first["status"], second["status"]) == ("done", "done")
    return seconds | {"run again": time.perf_counter() - site.sent_at}


def beats_release_1(new, old):
    pairs = [[first_and_second_run(site) for site in (new, old)] for _ in range(2 * RUNS - 1)]
    met = True
    for step, most in MOST_OF_RELEASE_1.items():
        now, then = (
            statistics.median(run[step] for run in runs) for runs in zip(*pairs, strict=True)
        )
        print(f"3,305 ads, {step}: {now:.2f} s, {now / then:.2f} of release 1's {then:.2f} s")
        met &= now / then <= most
    return met


def main():
    with tempfile.TemporaryDirectory() as name, serving(Path(name, "new")) as site:
        print_stages(site)
        with serving(
            Path(name, "old"), release.program(Path(name, "source"), release.RELEASES[1])
        ) as old:
            met = beats_release_1(site, old)
    sys.exit(0 if met else "A target was missed.")


if __name__ == "__main__":
    main()
