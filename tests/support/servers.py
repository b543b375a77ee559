"""Real servers on loopback, started and stopped by whoever needs them."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import requests

from tests.support.files import ROOT, SAMPLE, read_set

MANAGE = [sys.executable, str(ROOT / "manage.py")]
SHORT_LEASE = {"ALLOCATOR_LEASE_SECONDS": 4}  # for tests that wait until one runs out
_OURS = (
    "ALLOCATOR_",
    "SCRIPT_NAME",
    "DATABASE_URL",
    "REDIS_URL",
    "DJANGO_",
    "PYTHONPATH",
    "PG",
    "AWS_",
)


def need(program, what):
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return program


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, seconds=60, every=0.05):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(every)
    return outcome


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(_OURS)}
    return inherited | {name: str(value) for name, value in settings.items()}


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Service:
    """A command and everything that it starts. Its output goes to `log`."""

    def __init__(self, command, folder, env=None, **options):
        folder.mkdir(parents=True, exist_ok=True)
        self.command, self.log = list(map(str, command)), folder / "log"
        self.options = {"cwd": folder, "env": env, "start_new_session": True, **options}

    def start(self):
        with self.log.open("ab") as log:
            self.process = psutil.Popen(self.command, stdout=log, stderr=log, **self.options)
        return self

    def family(self):
        with suppress(psutil.NoSuchProcess):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def kill(self):
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, failure, *_):
        self.kill()
        if failure:
            print(self.log.read_text()[-3000:])


class Site:
    """A client of the HTTP API."""

    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"

    def is_healthy(self):
        with suppress(requests.ConnectionError, requests.Timeout):  # it listens while it starts
            return requests.get(f"{self.url}/health", timeout=10).ok
        return False

    def post(self, files=None, **options):
        prices, images = files or read_set(SAMPLE)
        uploads = {"prices": ("ads.csv", prices), "images": ("ads.zip", images)}
        return requests.post(f"{self.url}/api/allocations", options, files=uploads, timeout=120)

    def submit(self, files=None, **options):
        response = self.post(files, **options)
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def run_again(self, page_url, files=None, **fields):
        """Posts a result page's form, and gives the new job's address in the API."""
        with requests.Session() as browser:
            hidden = r'name="(upload|csrfmiddlewaretoken)" value="(.*?)"'
            fields = dict(re.findall(hidden, browser.get(page_url).text)) | fields
            self.sent_at = time.perf_counter()
            answer = browser.post(self.url, fields, files=files, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return self.url + answer.headers["Location"].replace("/results", "/api/allocations")

    @staticmethod
    def wait(location, statuses=("done", "failed"), seconds=60, every=0.1):
        def reached():
            response = requests.get(location, timeout=30)
            response.raise_for_status()
            return (job := response.json())["status"] in statuses and job

        return wait_for(reached, seconds, every)

    @staticmethod
    def outputs(job):
        banner, imagemap = (requests.get(job[url]) for url in ("banner_url", "imagemap_url"))
        return job["result"], banner.content, imagemap.text


@contextmanager
def serving(folder, program=MANAGE, **settings):
    site = Site(free_port())
    site.url += settings.get("SCRIPT_NAME", "").rstrip("/")
    env = environment(ALLOCATOR_DATA_DIR=folder / "my data", **settings)
    with Service([*program, "serve", "--port", site.port], folder, env) as site.service:
        wait_for(lambda: "is at http" in site.service.log.read_text(), seconds=300)
        yield site
        if site.service.process.poll() is None:
            site.service.process.terminate()
            site.service.process.wait(30)


@contextmanager
def serving_on(day, folder, **settings):
    """Serves a site on which it is noon, UTC, of `day`, until `site.move_to` gives another."""
    clock, draft = folder / "today", folder / "draft"
    path = os.pathsep.join([str(ROOT), str(ROOT / "tests/support/moved_clock")])

    def move_to(day):
        draft.write_text(day)
        draft.replace(clock)

    move_to(day)
    with serving(folder, PYTHONPATH=path, MOVED_CLOCK=clock, **settings) as site:
        site.move_to = move_to
        yield site


def postgresql_programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    return Path(need(found[-1], "PostgreSQL")).parent


@contextmanager
def postgresql():
    """Yields the URL of a new server's database."""
    programs, port = postgresql_programs(), free_port()
    user = {"user": "nobody"} if os.geteuid() == 0 else {}  # it refuses to run as root
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if user:
            shutil.chown(folder, **user)
        initdb = [programs / "initdb", "-D", "data", "-U", "ads", "-A", "trust", "-E", "UTF8", "-N"]
        subprocess.run(initdb, cwd=folder, check=True, capture_output=True, **user)
        server = [
            programs / "postgres",
            "-D",
            "data",
            "-p",
            port,
            "-h",
            "127.0.0.1",
            "-k",
            "",
            "-F",
        ]
        with Service(server, folder, **user) as service:
            wait_for(lambda: "ready to accept" in service.log.read_text())
            yield f"postgres://ads@127.0.0.1:{port}/postgres"
            service.process.send_signal(2)  # a fast shutdown frees its shared memory
            service.process.wait(30)
