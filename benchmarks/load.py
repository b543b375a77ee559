"""200 jobs from 20 clients on loopback, while workers and the broker are being killed.

python -m benchmarks.load
"""

import random
import re
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import nullcontext, suppress
from pathlib import Path

import psutil

from tests.support.cluster import cluster
from tests.support.files import SAMPLE, assert_banner_is_right, read_set
from tests.support.servers import postgresql

CLIENTS, JOBS, MAX_KILLS, MAX_SECONDS = 20, 200, 12, 90


def one_job(site, seed):
    """Raises on any answer but 202 and 200, and if the job has not ended in time."""
    job = site.wait(site.submit(time_limit=0.1, seed=seed), seconds=MAX_SECONDS, every=0.5)
    if job["status"] == "done":
        assert job["result"]["seed"] == seed
        assert_banner_is_right(*read_set(SAMPLE), *site.outputs(job))
    return job["status"]


def kill_something(site, turn, rng):
    worker = rng.choice(site.workers)
    if turn % 3 == 0:
        for child in worker.family()[1:]:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        return
    victim = worker if turn % 3 == 1 else site.broker
    victim.kill()
    time.sleep(1)
    victim.start()


def storm(name, folder, database):
    rng, kills, started = random.Random(0), 0, time.monotonic()
    with (
        cluster(folder, workers=2, DATABASE_URL=database) as site,
        ThreadPoolExecutor(CLIENTS) as clients,
    ):
        jobs = [clients.submit(one_job, site, seed) for seed in range(JOBS)]
        while wait(jobs, timeout=4).not_done and kills < MAX_KILLS:
            kill_something(site, kills, rng)
            kills += 1
        wait(jobs, return_when=FIRST_EXCEPTION)
        clients.shutdown(cancel_futures=True)
        outcomes = Counter(job.result() for job in jobs)
        log = site.worker_logs()
    endings = Counter(re.findall(r"Job (\d+) (?:done|failed):", log))
    doubled = sum(count > 1 for count in endings.values())
    folders = len(list(site.data.glob("files/results/*/*/result.json")))
    print(
        f"{name}: {dict(outcomes)}, {doubled} doubled, {folders} results stored, {kills} kills, "
        f"{log.count('lost its worker')} jobs recovered, {time.monotonic() - started:.0f} s"
    )
    return outcomes["done"] == folders == JOBS and not doubled


def main():
    passed = True
    for name, server in {"SQLite": lambda: nullcontext(""), "PostgreSQL": postgresql}.items():
        with tempfile.TemporaryDirectory() as folder, server() as database:
            passed &= storm(name, Path(folder), database)
    sys.exit(0 if passed else "A job failed or was doubled.")


if __name__ == "__main__":
    main()
