"""What earlier releases stored must open, whole, in this one."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import requests

from tests.support.servers import MANAGE, environment, serving

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())


def holds(new, old):
    """Whether it has all of the old, with any new fields besides."""
    if isinstance(old, dict):
        return all(holds(new[name], value) for name, value in old.items())
    return (
        len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_data_folder_opens_and_runs_again(tmp_path, release):
    shutil.copytree(release / "files", tmp_path / "my data/files")
    with closing(sqlite3.connect(tmp_path / "my data/db.sqlite3")) as database:
        database.executescript((release / "database.sql").read_text())
        jobs = database.execute("select token, status, storage_key from allocation_job").fetchall()
    assert {status for _, status, _ in jobs} == {"done", "failed", "queued"}

    with serving(tmp_path) as site:
        for token, status, key in jobs:
            job = site.wait(f"{site.url}/api/allocations/{token}")
            assert job["status"] == ("failed" if status == "failed" else "done")
            assert requests.get(job["page_url"]).ok
            if status == "done":
                result, banner, _ = site.outputs(job)
                stored = release / "files/results" / key / "1"
                assert holds(result, json.loads((stored / "result.json").read_bytes()))
                assert result["slots"][0]["placements"] == result["placements"]
                assert all(ad["pays"] == ad["price"] for ad in result["placements"])
                assert banner == (stored / "banner.png").read_bytes()
            if status != "failed":
                assert requests.get(f"{job['page_url']}/thumbnails-0.png").ok
            again = site.wait(site.run_again(job["page_url"], skip="1", algorithm="grasp"))
            assert again["result"]["placements"]


def test_every_change_of_the_models_has_a_migration(tmp_path):
    command = [*MANAGE, "makemigrations", "--check", "--dry-run"]
    assert subprocess.run(command, env=environment(ALLOCATOR_DATA_DIR=tmp_path)).returncode == 0
