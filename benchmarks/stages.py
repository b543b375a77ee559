"""Upload-to-result time by stage, and peak memory, on a real `serve` and beside the last release.

python -m benchmarks.stages
"""

import io
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from PIL import Image

from benchmarks import release
from benchmarks.homepage import homepage_files
from tests.support.files import SAMPLE, read_set
from tests.support.servers import serving

RUNS = 5
# Release 3 kept no ledger, which takes a fifth more time for 3,305 ads. The rest allows for noise.
MOST_OF_RELEASE = 1.3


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


def keeps_pace(name, site, bare, files, **options):
    """Times a job on this site and on the last release's, in turns, and `bare` on its pictures."""
    with tempfile.TemporaryDirectory() as folder:
        program = release.program(Path(folder, "source"), release.RELEASES[release.LATEST])
        warm_up = [sys.executable, "-c", "from allocation.packing import warm_up; warm_up()"]
        subprocess.run(warm_up, cwd=Path(folder, "source"), check=True)
        with serving(Path(folder), program) as released:
            seconds = {site: [], released: []}
            for turn in range(2 * RUNS):
                for each in list(seconds)[:: 1 if turn % 2 else -1]:
                    seconds[each].append(timed_job(each, files, **options)["total"])
    now, then = (times[1:] for times in seconds.values())  # the first job loads the solver
    ratio = statistics.median(ours / theirs for ours, theirs in zip(now, then, strict=True))
    took, least = statistics.median(now), statistics.median(bare(files[1]) for _ in range(RUNS))
    print(
        f"{name}: {took:.2f} s, which is {ratio:.2f} times release {release.LATEST}’s time "
        f"and {took / least:.2f} times a bare loop’s {least:.2f} s"
    )
    return ratio <= MOST_OF_RELEASE


def main():
    with tempfile.TemporaryDirectory() as name, serving(Path(name)) as site:
        print_stages(site)
        met = keeps_pace("\n3,305 ads", site, bare_loop, homepage_files(), size="1000x1000")
    sys.exit(0 if met else "A target was missed.")


if __name__ == "__main__":
    main()
