"""Web server and workers that share only PostgreSQL, Redis and S3, and those going away."""

import shutil
import subprocess
import time

import psycopg
import pytest
import requests

from tests.support.bucket import s3
from tests.support.cluster import COMPOSE, cluster
from tests.support.files import SAMPLE, assert_banner_is_right, read_set
from tests.support.servers import MANAGE, SHORT_LEASE, need, postgresql, wait_for

SLOW = {"time_limit": 1.5, "size": "970x250"}


@pytest.fixture(scope="module")
def running_site(tmp_path_factory):
    need(shutil.which("redis-server"), "Redis")
    folder = tmp_path_factory.mktemp("cluster")
    with s3(folder / "s3") as storage, postgresql() as database:
        settings = {"DATABASE_URL": database, **storage.settings, **SHORT_LEASE}
        with cluster(folder, workers=2, share_disk=False, **settings) as site:
            site.folder, site.storage, site.database = folder, storage, database
            yield site


@pytest.fixture
def site(running_site):
    for worker in running_site.workers:
        worker.log.write_text("")
    return running_site


def start_job(site):
    location = site.submit(**SLOW)
    wait_for(lambda: requests.get(location).json()["revenue"])
    return location


def assert_right(site, location):
    assert_banner_is_right(*read_set(SAMPLE), *site.outputs(site.wait(location)))


def give_housekeeping_work(site, key):
    site.storage.bucket.put_object(Key=f"uploads/{key}/prices", Body=b"")
    with psycopg.connect(site.database) as database:
        database.execute(
            "insert into allocation_storedupload (token, storage_key, names, checked, deleted)"
            " values (%s, %s, '{}', '', true)",
            [key, key],
        )


def test_no_disk_is_shared_and_deleting_leaves_nothing(site):
    before = set(site.storage.bucket.objects.all())
    locations = [site.submit(time_limit=0.5, seed=seed) for seed in range(6)]
    for location in locations:
        assert_right(site, location)
        page = site.wait(location)["page_url"]
        assert "Download everything" in requests.get(page).text
        assert requests.get(f"{page}/thumbnails-0.png").content.startswith(b"\x89PNG")
    assert all("done:" in worker.log.read_text() for worker in site.workers)
    assert not list(site.folder.glob("*/data/files"))

    _, _, *check = COMPOSE["worker"]["healthcheck"]["test"]
    assert subprocess.run([*MANAGE, *check], env=site.env).returncode == 0

    assert set(site.storage.bucket.objects.all()) > before
    assert all(requests.delete(location).ok for location in locations)
    assert set(site.storage.bucket.objects.all()) == before


def test_storage_that_is_down_gives_503_and_only_delays_a_job(site):
    finished = site.wait(site.submit(algorithm="grasp"))
    location = start_job(site)
    site.storage.kill()
    try:
        answers = [site.post(), requests.get(finished["page_url"])]
        assert [answer.status_code for answer in answers] == [503, 503]
        page = requests.get(location).json()["page_url"]
        wait_for(lambda: "cannot reach its files" in requests.get(page).text)
        wait_for(lambda: site.worker_logs().count("waits for the storage") > 3)  # crashes allowed
    finally:
        site.storage.start()
    assert_right(site, location)


def test_storage_that_hangs_stops_neither_pages_nor_the_workers_reports(site):
    finished = site.wait(site.submit(algorithm="grasp"))
    location = start_job(site)
    site.storage.hanging, since = True, time.monotonic()
    try:
        give_housekeeping_work(site, "stale")
        assert requests.get(finished["page_url"], timeout=30).status_code == 503
        wait_for(lambda: "waits for the storage" in site.worker_logs())
        wait_for(lambda: time.monotonic() - since > 1.5 * SHORT_LEASE["ALLOCATOR_LEASE_SECONDS"])
        assert site.live_workers() == 2
    finally:
        site.storage.hanging = False
    assert_right(site, location)


def test_a_worker_has_no_storage_connection_for_a_new_child_to_inherit(site):
    def ports(process):
        return {each.raddr.port for each in process.net_connections() if each.raddr}

    give_housekeeping_work(site, "old")
    wait_for(lambda: not list(site.storage.bucket.objects.filter(Prefix="uploads/old")))
    assert not any(site.storage.port in ports(worker.process) for worker in site.workers)


def test_database_connections_dropped_mid_job_lose_no_work(site):
    location = start_job(site)
    with psycopg.connect(site.database) as database:
        [(dropped,)] = database.execute(
            "select count(pg_terminate_backend(pid)) from pg_stat_activity"
            " where pid <> pg_backend_pid() and backend_type = 'client backend'"
        )
    assert dropped
    assert_right(site, location)
    assert site.worker_logs().count(" started") == 1
