"""What earlier releases stored must open, whole, in this one."""

import io
import json
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from urllib.parse import urlencode

import pytest
import requests

from tests.support.servers import MANAGE, environment, serving_on

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())


def holds(new, old):
    """Whether it has all of the old, with any new fields besides."""
    if isinstance(old, dict):
        return all(holds(new[name], value) for name, value in old.items())
    return (
        len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old
    )


def assert_can_be_kept(site, job, stored):
    def sold(result):
        ads = ((slot["number"], ad) for slot in result["slots"] for ad in slot["placements"])
        return {(number, ad["id"], ad["x"], ad["y"], ad["pays"]) for number, ad in ads}

    old = job["result"]
    settings = {name: value for name, value in old["options"].items() if value}
    settings |= {"size": f"{old['width']}x{old['height']}", "gap": old["gap"]}
    again = site.run_again(
        job["page_url"], {"keep": stored}, skip_bad_rows="1", remedy=urlencode(settings)
    )
    new = site.wait(again)["result"]
    assert sold(old) <= sold(new)
    opening = [(entry["booking"], entry["amount"]) for entry in old["entries"]]
    assert [(entry["booking"], entry["amount"]) for entry in new["entries"]][
        : len(opening)
    ] == opening
    assert sum(Decimal(amount) for _, amount in opening) >= Decimal(old["allocated_value"]) > 0
    assert Decimal(new["due"]) == Decimal(new["allocated_value"]) - Decimal(old["allocated_value"])


def assert_has_its_book_and_list(site, answers):
    for path, old in answers.items():
        new = requests.get(site.url + path).text.replace(site.url, "")
        assert old in new if isinstance(old, str) else holds(json.loads(new), old), path
    book = next(iter(answers.values()))
    pages = (
        "",
        "/bookings",
        "/history",
        "/statement",
        "/publish",
        "/settings",
        "/slots/5/banner.png",
    )
    paths = [book[name] for name in ("script_url", "files_url", "export_url")]
    paths += [book["page_url"] + page for page in pages]
    assert [path for path in paths if not requests.get(site.url + path).ok] == []
    [undoing] = (path for path in answers if "/proposals/" in path)
    after = requests.post(f"{site.url}{undoing}/confirm").json()
    assert [each["billed"] for each in after["bookings"] if each["name"] == "Moa"] == ["500.00"]


def assert_opens_a_book(site, job):
    opened = requests.post(f"{site.url}/api/books", {"name": "Old", "allocation": job["id"]})
    if opened.json()["revision"]:
        return  # it had one already
    result, address = job["result"], opened.headers["Location"]
    days = {"from": result["slots"][0]["from"], "until": result["slots"][-1]["until"]}
    slots = requests.get(f"{address}/slots", days).json()
    old, new = (
        [sorted((ad["x"], ad["y"], ad["width"]) for ad in slot["placements"]) for slot in each]
        for each in (result["slots"], slots)
    )
    assert new == old
    billed = sum(Decimal(each["billed"]) for each in opened.json()["bookings"])
    assert billed >= Decimal(result["allocated_value"]) > 0


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_data_folder_opens_and_runs_again(tmp_path, release):
    shutil.copytree(release / "files", tmp_path / "my data/files")
    with closing(sqlite3.connect(tmp_path / "my data/db.sqlite3")) as database:
        database.executescript((release / "database.sql").read_text())
        banners = "select token, status, storage_key from allocation_job where upload_id not null"
        if int(release.name) >= 4:
            banners += " and book_id is null"
            database.executescript("update allocation_storedlist set touched_at = datetime()")
        jobs = database.execute(banners).fetchall()
    assert {status for _, status, _ in jobs} == {"done", "failed", "queued"}

    recorded = release / "answers.json"
    recorded = json.loads(recorded.read_text()) if recorded.exists() else {}
    with serving_on(recorded.get("today", "2027-01-01"), tmp_path) as site:
        if recorded:
            assert_has_its_book_and_list(site, recorded["answers"])
        for token, status, key in jobs:
            job = site.wait(f"{site.url}/api/allocations/{token}")
            assert job["status"] == ("failed" if status == "failed" else "done")
            assert requests.get(job["page_url"]).ok
            if status == "done":
                result = job["result"]
                stored = release / "files/results" / key / "1"
                assert holds(result, json.loads((stored / "result.json").read_bytes()))
                assert result["slots"][0]["placements"] == result["placements"]
                is_plain = not (result["zones"] or result["keeps"])
                assert not is_plain or all(ad["pays"] == ad["price"] for ad in result["placements"])
                bundle = zipfile.ZipFile(io.BytesIO(requests.get(job["bundle_url"]).content))
                assert all(
                    bundle.read(file.name) == file.read_bytes() for file in stored.glob("banner*")
                )
                assert {"banner.svg", "html5.zip"} <= {*bundle.namelist()}
                for file in stored.glob("logos/*"):
                    assert bundle.read(f"logos/{file.name}") == file.read_bytes()
            if status == "done" and result["sizing"] == "listed":
                assert_can_be_kept(site, job, (stored / "result.json").read_bytes())
                assert_opens_a_book(site, job)
            if status != "failed":
                assert requests.get(f"{job['page_url']}/thumbnails-0.png").ok
            fields = {"skip_bad_rows": "1", "algorithm": "grasp"}
            if status == "done" and result["keeps"]:  # its stored file needs the same calendar
                fields["remedy"] = urlencode({n: v for n, v in result["options"].items() if v})
            again = site.wait(site.run_again(job["page_url"], **fields))
            assert again["result"]["placements"]
        for file in release.glob("files/results/*/1/quote.json"):
            quote = json.loads(file.read_bytes())
            answers = (
                requests.get(f"{site.url}/api/allocations/{token}/quotes/{quote['ad']}")
                for token, *_ in jobs
            )
            assert [holds(each.json()["quote"], quote) for each in answers if each.ok] == [True]


def test_every_change_of_the_models_has_a_migration(tmp_path):
    command = [*MANAGE, "makemigrations", "--check", "--dry-run"]
    assert subprocess.run(command, env=environment(ALLOCATOR_DATA_DIR=tmp_path)).returncode == 0
