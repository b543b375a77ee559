"""Upload-to-result time by stage, and peak memory, through a real `serve`.

python -m benchmarks.stages
"""

import re
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.homepage import homepage_files
from tests.support.files import SAMPLE, read_set
from tests.support.servers import serving

RUNS = 5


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


def main():
    sets = {"sample": (read_set(SAMPLE), "728x90"), "3,305 ads": (homepage_files(), "1000x1000")}
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as site:
        for name, (files, size) in sets.items():
            for algorithm in ("orthogonal", "best"):
                runs = [timed_job(site, files, size=size, algorithm=algorithm) for _ in range(RUNS)]
                with peak_memory(site.service) as samples:  # apart, as sampling takes CPU time
                    timed_job(site, files, size=size, algorithm=algorithm)
                print(
                    f"\n{name}, {algorithm}: median of {RUNS}; peak {max(samples) / 2**20:.0f} MB"
                )
                for stage, took in sorted(runs, key=lambda run: run["total"])[RUNS // 2].items():
                    print(f"  {stage:24}{took:6.3f} s")


if __name__ == "__main__":
    main()
