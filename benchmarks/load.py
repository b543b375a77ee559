"""200 jobs from 20 clients on loopback, while workers, the broker and the storage are killed.

python -m benchmarks.load
"""

import random
import re
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil
import requests

from tests.support.bucket import s3
from tests.support.cluster import cluster
from tests.support.files import SAMPLE, assert_banner_is_right, read_set
from tests.support.servers import postgresql, wait_for

CLIENTS, JOBS, MAX_KILLS, MAX_SECONDS = 20, 200, 12, 90
STORAGE_DOWN_SECONDS = 12  # longer than a job's lease


def patiently(site, request):
    """Repeats a request for as long as it gets 503. Any other refusal raises."""

    def answered():
        if (response := request()).status_code == 503 and site.storage:
            site.refusals.append(response)
            return None
        response.raise_for_status()
        return response

    return wait_for(answered, MAX_SECONDS, every=0.5)


def one_job(site, seed):
    def get(url):
        return patiently(site, lambda: requests.get(url, timeout=MAX_SECONDS))

    location = patiently(site, lambda: site.post(time_limit=0.1, seed=seed)).headers["Location"]
    wait_for(lambda: get(location).json()["status"] in ("done", "failed"), MAX_SECONDS, 0.5)
    if (job := get(location).json())["status"] == "done":
        assert job["result"]["seed"] == seed
        banner, imagemap = get(job["banner_url"]).content, get(job["imagemap_url"]).text
        assert_banner_is_right(*read_set(SAMPLE), job["result"], banner, imagemap)
    return job["status"]


def kill_something(site, turn, rng):
    worker = rng.choice(site.workers)
    victim = [None, worker, site.broker, site.storage][turn % (4 if site.storage else 3)]
    if victim is None:
        for child in worker.family()[1:]:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        return
    victim.kill()
    time.sleep(STORAGE_DOWN_SECONDS if victim is site.storage else 1)
    victim.start()


def stored_results(site):
    if site.storage:
        return sum(each.key.endswith("/result.json") for each in site.storage.bucket.objects.all())
    return len(list(site.data.glob("files/results/*/*/result.json")))


def storm(name, folder, storage=None, **settings):
    rng, kills, started = random.Random(0), 0, time.monotonic()
    with cluster(folder, workers=2, **settings) as site, ThreadPoolExecutor(CLIENTS) as clients:
        site.storage, site.refusals = storage, []
        jobs = [clients.submit(one_job, site, seed) for seed in range(JOBS)]
        while wait(jobs, timeout=4).not_done and kills < MAX_KILLS:
            kill_something(site, kills, rng)
            kills += 1
        wait(jobs, return_when=FIRST_EXCEPTION)
        clients.shutdown(cancel_futures=True)
        outcomes = Counter(job.result() for job in jobs)
        log = site.worker_logs()
    endings = Counter(re.findall(r"Job (\d+) (?:done|failed):", log))
    doubled, results = sum(count > 1 for count in endings.values()), stored_results(site)
    print(
        f"{name}: {dict(outcomes)}, {doubled} doubled, {results} results stored, {kills} kills, "
        f"{log.count('lost its worker')} jobs recovered, {log.count('waits for the')} delayed, "
        f"{len(site.refusals)} answers of 503, {time.monotonic() - started:.0f} s"
    )
    return outcomes["done"] == results == JOBS and not doubled


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        passed = storm("SQLite and files", folder / "alone")
        with postgresql() as database, s3(folder / "s3") as storage:
            settings = {"DATABASE_URL": database, **storage.settings}
            passed &= storm("PostgreSQL and S3", folder / "shared", storage, **settings)
    sys.exit(0 if passed else "A job failed or was doubled.")


if __name__ == "__main__":
    main()
