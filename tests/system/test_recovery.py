"""Things break while a job runs. Every job must still end, once, within a minute."""

import os
import subprocess
import time
from contextlib import suppress

import psutil
import pytest
import requests

from tests.support.cluster import cluster
from tests.support.files import SAMPLE, assert_banner_is_right, read_set
from tests.support.servers import SHORT_LEASE, is_listening, serving, wait_for

SLOW = {"time_limit": 1.5, "size": "970x250"}


@pytest.fixture(scope="module")
def running_site(tmp_path_factory):
    with cluster(
        tmp_path_factory.mktemp("cluster"), ALLOCATOR_WORKER_JOBS=2, **SHORT_LEASE
    ) as site:
        yield site


@pytest.fixture
def site(running_site):
    wait_for(running_site.is_healthy)
    running_site.workers[0].log.write_text("")
    return running_site


def start_job(site, **options):
    location = site.submit(**SLOW | options)
    site.wait(location, ["running"])
    return location


def kill_children(site):
    for child in site.workers[0].family()[1:]:
        with suppress(psutil.NoSuchProcess):
            child.kill()


def assert_done_once(site, location):
    assert_banner_is_right(*read_set(SAMPLE), *site.outputs(site.wait(location)))
    assert wait_for(lambda: site.worker_logs().count(" done: ")) == 1


def test_a_killed_child(site):
    location = start_job(site)
    kill_children(site)
    assert_done_once(site, location)


def test_a_killed_worker(site):
    location = start_job(site)
    site.workers[0].kill()
    page = requests.get(location).json()["page_url"]
    wait_for(lambda: "No worker is running" in requests.get(page).text, every=0.5)
    site.workers[0].start()
    assert_done_once(site, location)


def test_a_broker_that_is_down_at_submit_and_comes_back_empty(site):
    site.broker.kill()
    location = site.submit(**SLOW)
    site.broker.start()
    assert_done_once(site, location)


def test_a_broker_restarted_mid_job(site):
    location = start_job(site)
    site.broker.kill()
    site.broker.start()
    assert_done_once(site, location)


def test_a_broker_that_is_down_when_a_fully_busy_worker_finishes(site):
    locations = [start_job(site) for _ in range(2)]
    site.broker.kill()
    assert all(site.wait(location)["status"] == "done" for location in locations)
    time.sleep(0.5)  # for the worker to try the broker
    site.broker.start()
    assert site.wait(site.submit(algorithm="grasp"), seconds=30)["status"] == "done"


def test_a_task_delivered_twice(site):
    location = site.submit(time_limit=5, size="970x250")
    again = "from allocation.jobs.waking import wake_worker; wake_worker(); wake_worker()"
    command = [*site.web.command[:2], "shell", "-v0", "-c", again]
    assert subprocess.run(command, env=site.env, capture_output=True, check=True).stderr == b""
    assert_done_once(site, location)
    assert site.worker_logs().count(" started") == 1


def test_a_job_that_kills_its_worker_every_time(site):
    location = site.submit(time_limit=30, size="970x250")
    for attempt in (1, 2, 3):
        wait_for(lambda: f"attempt {attempt}" in site.worker_logs())  # noqa: B023
        kill_children(site)
    assert site.wait(location)["error"]["kind"] == "crashed"
    assert_done_once(site, site.submit(algorithm="grasp"))


def test_a_job_deleted_while_running_leaves_no_file(site):
    def files():
        return {path for path in (site.data / "files").rglob("*") if path.is_file()}

    before, location = files(), start_job(site, time_limit=30)
    assert requests.delete(location).status_code == 204
    wait_for(lambda: "no longer wanted" in site.worker_logs(), seconds=20)
    assert (files(), requests.get(location).status_code) == (before, 404)


def test_serve_killed_mid_job(tmp_path):
    with serving(tmp_path, **SHORT_LEASE) as site:
        location = start_job(site)
        site.service.process.kill()
        wait_for(lambda: not is_listening(site.port))
        site.service.start()
        wait_for(site.is_healthy)
        assert site.wait(location)["status"] == "done"


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "my data"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]
    if os.geteuid() or subprocess.run(mount).returncode:
        pytest.skip("mounting a small disk takes root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk(tmp_path, small_disk):
    with serving(tmp_path, **SHORT_LEASE) as site:
        location = start_job(site)
        with suppress(OSError):
            (small_disk / "filler").write_bytes(bytes(8 * 2**20))
        refusal = site.post()
        assert (refusal.status_code, refusal.json()["problems"][0]["kind"]) == (507, "disk_full")
        wait_for(
            lambda: "No space left" in site.service.log.read_text().partition("Job 1 failed")[2]
        )
        (small_disk / "filler").unlink()
        job = site.wait(location)
        assert job["status"] == "done" or job["error"]["kind"] == "disk_full"
        assert site.wait(site.submit(algorithm="grasp"))["status"] == "done"
