"""Upload-to-result time by stage, and peak memory, through a real `serve` and beside a bare loop.

python -m benchmarks.stages
"""

import io
import re
import statistics
import sys
import tempfile
import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from PIL import Image

from benchmarks.homepage import homepage_files
from tests.support.files import SAMPLE, read_set
from tests.support.servers import serving

RUNS = 5
MOST_OF_BARE_LOOP = 2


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


def bare_loop(archive):
    """Returns the seconds that Pillow alone takes to decode and paste the ads and encode a PNG."""
    started, banner = time.perf_counter(), Image.new("RGBA", (1000, 1000))
    with zipfile.ZipFile(io.BytesIO(archive)) as pictures:
        x = y = tallest = 0
        for name in pictures.namelist():
            picture = Image.open(io.BytesIO(pictures.read(name))).convert("RGBA")
            if x + picture.width > banner.width:
                x, y, tallest = 0, (y + tallest) % banner.height, 0
            banner.paste(picture, (x, y))
            x, tallest = x + picture.width, max(tallest, picture.height)
    banner.save(io.BytesIO(), "PNG")
    return time.perf_counter() - started


def is_near_the_bare_loop(site):
    files = homepage_files()
    pairs = [
        (timed_job(site, files, size="1000x1000")["total"], bare_loop(files[1]))
        for _ in range(2 * RUNS - 1)
    ]
    ours, bare = map(statistics.median, zip(*pairs, strict=True))
    print(f"\n3,305 ads: {ours:.2f} s, {ours / bare:.2f} times a bare loop's {bare:.2f} s")
    return ours / bare <= MOST_OF_BARE_LOOP


def main():
    with tempfile.TemporaryDirectory() as name, serving(Path(name)) as site:
        print_stages(site)
        met = is_near_the_bare_loop(site)
    sys.exit(0 if met else "A target was missed.")


if __name__ == "__main__":
    main()
