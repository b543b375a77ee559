import os
import signal
import subprocess
import sys

import pytest
import requests

from allocation import __version__
from tests.support.cluster import COMPOSE
from tests.support.files import ROOT, SAMPLE, assert_banner_is_right, read_set
from tests.support.servers import MANAGE, environment, is_alive, serving, wait_for


def test_an_upload_comes_back_as_a_banner(site):
    job = site.wait(site.submit(size="970x250"))
    assert_banner_is_right(*read_set(SAMPLE), *site.outputs(job))
    assert job["result"]["unplaced"]


def test_a_busy_port_gets_a_plain_message(site, tmp_path):
    command = [*MANAGE, "serve", "--port", str(site.port)]
    run = subprocess.run(
        command, env=environment(ALLOCATOR_DATA_DIR=tmp_path), capture_output=True, text=True
    )
    assert run.returncode == 1
    assert f"Port {site.port} is already in use" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="reads a process's memory map")
def test_only_the_worker_loads_numba(site):
    site.wait(site.submit(algorithm="grasp"))
    loaded = {
        word: any("llvmlite" in mapped.path for mapped in process.memory_maps())
        for process in sorted(site.service.family(), key=lambda process: process.pid)
        for word in ("web", "worker")
        if word in process.cmdline() and process.name() != "sh"
    }
    assert loaded == {"web": False, "worker": True}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_leaves_no_process_and_a_restart_keeps_the_results(tmp_path, stop):
    with serving(tmp_path) as site:
        location = site.submit(algorithm="orthogonal")
        before = site.outputs(site.wait(location))
        family = site.service.family()
        os.kill(site.service.process.pid, stop)
        wait_for(lambda: not any(map(is_alive, family)))
        site.service.process.wait()
        if stop == signal.SIGKILL:  # what outlasts this outlasts the others
            site.service.start()
            wait_for(site.is_healthy)
            assert site.outputs(site.wait(location)) == before
            assert site.wait(site.submit(algorithm="grasp"))["status"] == "done"


def test_the_wheel_serves_outside_the_checkout(tmp_path):
    for command in (
        ["build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        [
            "pip",
            "install",
            "--no-deps",
            "--no-index",
            "--target",
            "installed",
            "-f",
            ".",
            "ad-allocator",
        ],
    ):
        subprocess.run(
            [sys.executable, "-m", *command], cwd=tmp_path, check=True, capture_output=True
        )
    installed = tmp_path / "installed"
    assert (installed / f"ad_allocator-{__version__}.dist-info").is_dir()
    command, env = [installed / "bin/ad-allocator", "--version"], environment(PYTHONPATH=installed)
    assert subprocess.check_output(command, env=env, text=True) == f"ad-allocator {__version__}\n"
    with serving(tmp_path, [installed / "bin/ad-allocator"], PYTHONPATH=installed) as site:
        paths = ("/", "/static/site.css", "/sample/ads.csv", "/sample/ads.zip")
        page, style, *sample = (requests.get(site.url + path) for path in paths)
        assert "Try the sample" in page.text
        assert style.headers["Content-Type"].startswith("text/css")
        files = [download.content for download in sample]
        assert_banner_is_right(*files, *site.outputs(site.wait(site.submit(files, time_limit=0.1))))


def compose_health_check(port, **settings):
    """Runs the web service's health check, with those of the settings that Compose passes on."""
    web = COMPOSE["web"]
    passed = {name: value for name, value in settings.items() if name in web["environment"]}
    script = web["healthcheck"]["test"][-1].replace(":8000", f":{port}")
    return subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment(**passed))


def test_under_a_prefix_the_site_works_stays_closed_and_runs_nothing_from_its_folder(tmp_path):
    for name in ("gunicorn.conf.py", "xlrd.py", "numba.py", "ninja.py"):
        (tmp_path / name).write_text("open('was-run', 'w')")
    with serving(tmp_path, SCRIPT_NAME="/ads/", ALLOCATOR_PASSWORD="sésame") as site:
        assert compose_health_check(site.port, SCRIPT_NAME="/ads/").returncode == 0
        with requests.Session() as browser:
            token = browser.get(site.url).cookies["csrftoken"]
            browser.post(
                f"{site.url}/password", {"password": "sésame", "csrfmiddlewaretoken": token}
            )
        paths = {cookie.name: cookie.path for cookie in browser.cookies}
        assert paths == {"csrftoken": "/ads", "admitted": "/ads"}
        address = f"{site.url}/api/allocations"
        files = dict(zip(("prices", "images"), read_set(SAMPLE), strict=True))
        forged = address.replace("/ads", "/x"), {"SCRIPT_NAME": "/x"}
        for url, headers in ((address, {}), forged):
            assert requests.post(url, files=files, headers=headers).status_code == 401
        answer = requests.post(address, {"algorithm": "grasp"}, files=files, auth=("", "sésame"))
        page = requests.get(site.wait(answer.headers["Location"])["page_url"])
        assert 'href="/ads/static/site.css"' in page.text
        assert all(requests.get(site.url + path).ok for path in ("/static/site.css", "/api/docs"))
        old_workbook = {"prices": b"\xd0\xcf\x11\xe0"}  # for which xlrd is imported
        assert (
            requests.post(address, files=files | old_workbook, auth=("", "sésame")).status_code
            == 400
        )
    assert not (tmp_path / "was-run").exists()
