import html
import io
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.conf import settings
from django.test import Client
from django.utils import timezone

from allocation import storage
from allocation.jobs import housekeeping, queue, runner
from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job, StoredList, StoredUpload
from allocation.output.result import Result
from allocation.packing.compiling import processes
from allocation.web.results.ad_table import table_context
from allocation.web.results.listing import listing_of
from allocator_site.logs import RedactingFilter
from tests.support.servers import wait_for


def test_the_bundle_holds_everything_and_not_the_secret_link(client, finish):
    job = finish()
    response = client.get(f"{job.get_absolute_url()}/banner.zip?image_url=/img/top.png&new_tab=1")
    bundle = zipfile.ZipFile(io.BytesIO(response.content))
    assert set(bundle.namelist()) == {
        *("banner.png", "banner.webp", "imagemap.html", "responsive.html"),
        *("email.html", "banner.svg", "readme.md", "html5.zip"),
        *("demo.html", "invoice.csv", "result.json"),
    }
    assert b'src="/img/top.png?v=' in bundle.read("responsive.html")
    assert not any(job.token.encode() in bundle.read(name) for name in bundle.namelist())


def test_the_pictures_for_a_public_folder_come_without_the_prices(client, finish):
    response = client.get(f"{finish(slots=2).get_absolute_url()}/pictures.zip")
    names = zipfile.ZipFile(io.BytesIO(response.content)).namelist()
    assert names == ["banner-1.png", "banner-2.png", "banner.png", "banner.webp"]


def test_a_bad_address_keeps_the_other_publishing_choices(client, finish):
    query = {"image_url": "C:\\banner.png", "utm_source": "my-blog"}
    page = client.get(finish().get_absolute_url(), query).text
    assert "is not the address of a picture" in page
    assert ('value="C:\\banner.png"' in page, 'value="my-blog"' in page) == (True, True)


def test_reserved_pixels_are_told_apart_from_other_waste(client, finish):
    job = finish(reserved="0,0,10,10;5,5,10,10", slots=2)
    assert "you reserved 350<" in client.get(job.get_absolute_url()).text


def test_many_notices_of_a_kind_are_folded_and_none_is_lost(client, finish):
    job = finish(prices="\n".join(f"{n};a.png;5;a{n}.example" for n in range(1, 6)).encode())
    shown, _, folded = client.get(job.get_absolute_url()).text.partition("More like this")
    assert [part.count("The link was completed") for part in (shown, folded)] == [1, 4]


def test_a_slot_that_is_light_anyway_carries_the_choice_of_a_lighter_picture(client, finish):
    page = client.get(finish(slots=2).get_absolute_url(), {"lighter": 1}).text
    assert '<input type="hidden" name="lighter" value="1">' in page


def test_a_result_is_private(client, finish):
    job = finish()
    headers = client.get(job.get_absolute_url()).headers
    assert headers["Referrer-Policy"] == "same-origin"
    assert "noindex" in headers["X-Robots-Tag"]
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert job.token in client.get("/").text
    assert job.token not in Client().get("/").text
    for path in (
        f"/results/{job.pk}",
        f"{job.get_absolute_url()}/prices",
        f"{job.get_absolute_url()}/..",
    ):
        assert client.get(path).status_code == 404


def test_tokens_stay_out_of_the_log_and_its_tracebacks(client, finish, monkeypatch, caplog):
    job = finish()
    secrets = job.token, job.upload.token, job.upload.storage_key

    def fail(path):
        raise LookupError(f"{job.upload.folder}/prices ?prefix=uploads%2F{job.upload.token}%2F")

    monkeypatch.setattr(storage, "read", fail)
    caplog.handler.addFilter(RedactingFilter())
    client.raise_request_exception = False
    assert client.get(job.get_absolute_url()).status_code == 500
    assert "/results/…" in caplog.text
    assert "Traceback" in caplog.text
    assert "LookupError: uploads/…/prices" in caplog.text
    assert not any(secret in caplog.text for secret in secrets)
    assert job.upload.token not in job.upload.folder


def test_searches_at_once_in_a_large_result_parse_it_once(client, finish, monkeypatch):
    rows = (f"{id};a.png;{id};https://ad{id}.example/" for id in range(1, 1501))
    job = finish(prices="\n".join(rows).encode(), algorithm="grasp")
    parsed, parse = [], Result.model_validate_json
    monkeypatch.setattr(Result, "model_validate_json", lambda data: parsed.append(1) or parse(data))

    def search(id):
        page = table_context(job, listing_of(job), {"q": f"ad{id}.", "order": "price"})["page"]
        return [row.ad.id for row in page]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(search, range(1, 9))) == [[id] for id in range(1, 9)]
    assert parsed == [1]


def test_health_answers_a_load_balancer_that_sends_an_address(client):
    housekeeping.report_alive("one")
    assert client.get("/health", headers={"Host": "192.0.2.7:8000"}).status_code == 200
    assert client.get("/", headers={"Host": "192.0.2.7:8000"}).status_code == 400


def test_a_script_address_cannot_get_into_a_snippet(client, finish):
    response = client.get(f"{finish().get_absolute_url()}/imagemap.html?image_url=javascript:x")
    assert response.status_code == 400


@pytest.mark.parametrize(
    ("query", "ids"),
    [("order=-price", [2, 1]), ("order=size", [1, 2]), ("q=30×15", [2]), ("q=nothing", [])],
)
def test_the_table_is_sorted_and_searched(client, finish, query, ids):
    page = client.get(f"{finish().get_absolute_url()}/table?{query}").context["page"]
    assert [row.ad.id for row in page] == ids


def test_deleting_one_run_spares_another_and_the_last_takes_the_upload(
    client, finish, stored_files
):
    first = finish()
    second = finish(prices=None, images=None, upload=first.upload.token, mark="exclude:2")
    client.post(f"{first.get_absolute_url()}/delete")
    assert client.get(first.get_absolute_url()).status_code == 404
    assert [(ad.id, ad.reason) for ad in read_result(second).unplaced] == [(2, "excluded")]
    third = finish(
        prices=None, images=None, upload=second.upload.token, exclude="2", mark="require:2"
    )
    assert [ad.id for ad in read_result(third).placements if ad.required] == [2]
    for job in (second, third):
        client.post(f"{job.get_absolute_url()}/delete")
    assert stored_files() == []


def test_required_ads_that_do_not_fit_fail_the_job_by_name(client, finish):
    job = finish(size="custom", width="30", height="15", require="1,2")
    assert (job.status, job.error["proven"], len(job.error["ids"])) == ("failed", True, 1)
    assert "proven that the required ads cannot all fit" in client.get(job.get_absolute_url()).text


def test_the_page_says_when_no_worker_is_alive(client, post):
    link = post().url
    assert "No worker is running" in client.get(link).text
    assert client.get("/health").status_code == 503
    housekeeping.report_alive("one")
    assert "Yours is next" in client.get(link).text
    assert client.get("/health").json() == {"workers": 1, "queued": 1}


def test_the_page_says_when_a_job_waits_for_the_compiler(client, post, monkeypatch):
    link, pages = post().url, []
    housekeeping.report_alive("one")

    def compile_missing(*_):
        wait_for(Job.objects.filter(is_compiling=True).exists)
        pages.append(client.get(link).text)
        monkeypatch.undo()

    monkeypatch.setattr(processes, "missing", list)
    monkeypatch.setattr(processes, "compile_missing", compile_missing)
    run_next_job()
    assert "preparing for its first job of this kind" in pages[0]
    assert Job.objects.get().status == "done"


def test_a_worker_presumed_dead_cannot_overwrite_its_successor(client, post, stored_files):
    post()
    slow = queue.claim_next()
    Job.objects.update(touched_at=queue.ago(settings.LEASE_SECONDS + 1))
    housekeeping.report_alive("another")
    assert "The worker has gone silent" in client.get(slow.get_absolute_url()).text
    queue.recover_abandoned()
    run_next_job()
    before = read_result(Job.objects.get()), stored_files()
    runner.run(slow)
    assert (read_result(Job.objects.get()), stored_files()) == before


def test_work_that_was_finished_counts_until_another_attempt_begins(post):
    post()
    slow = queue.claim_next()
    Job.objects.update(touched_at=queue.ago(settings.LEASE_SECONDS + 1))
    queue.recover_abandoned()
    runner.run(slow)
    assert read_result(Job.objects.get(status="done")).revenue == 12


def test_results_stay_unless_a_retention_period_is_set(post, finish, settings, stored_files):
    finish()
    post(images=None)
    StoredList.objects.update(touched_at=queue.ago(31 * housekeeping.DAY))
    for model in (Job, StoredUpload):
        model.objects.update(created_at=queue.ago(3 * housekeeping.DAY))
    housekeeping.remove_expired_files()
    assert queue.visible_jobs().count() == StoredUpload.objects.count() == 1
    settings.RETENTION_DAYS = 2
    housekeeping.remove_expired_files()
    assert (queue.visible_jobs().count(), stored_files()) == (0, [])


def test_a_calendars_retention_counts_from_its_last_day(client, finish, settings):
    settings.RETENTION_DAYS, today = 10, timezone.localdate()
    for days_ago in (11, 10, -3):
        job = finish(start=today - timedelta(days_ago + 13), slots=2, algorithm="grasp")
    Job.objects.update(created_at=queue.ago(30 * housekeeping.DAY))
    housekeeping.remove_expired_files()
    assert [(today - each.last_day).days for each in queue.visible_jobs().order_by("pk")] == [
        10,
        -3,
    ]
    day = today + timedelta(14)
    assert f"deleted on {day.day} {day:%B %Y}" in client.get(job.get_absolute_url()).text


def test_the_pages_downloads_have_names_of_their_own_and_the_plain_ones_stay(client, finish):
    job = finish(slots=2, density=2)
    link = job.get_absolute_url()
    mark = "-ver" + client.get(f"{link}/result.json").json()["fingerprint"]
    assert f'{link}/pictures{mark}.zip"' in client.get(link).text

    def unzipped(name):
        archive = zipfile.ZipFile(io.BytesIO(client.get(f"{link}/{name}").content))
        return {member: archive.read(member) for member in archive.namelist()}

    plain, own = unzipped("pictures.zip"), unzipped(f"pictures{mark}.zip")
    assert {name.replace("banner", f"banner{mark}"): each for name, each in plain.items()} == own
    assert client.get(f"{link}/banner{mark}-2@2x.png").content == plain["banner-2@2x.png"]
    assert client.get(f"{link}/banner-ver0123456789.png").status_code == 404
    everything = unzipped(f"banner{mark}.zip")
    for name in ("demo.html", "readme-2.md", "imagemap-2.html"):
        wanted = re.findall(r"banner[\w@-]*\.(?:png|svg)", everything[name].decode())
        assert wanted
        assert {*wanted} <= everything.keys()


def test_an_exclusion_follows_its_ad_into_an_updated_list(client, post, finish):
    def listed(*names):
        rows = (f"{name};a.png;5" for name in names)
        return "\n".join(["name;logo;price", *rows]).encode()

    def marks(job):
        buttons = re.findall(r'name="mark" value="(.*?)"', client.get(job.get_absolute_url()).text)
        return [html.unescape(button) for button in buttons]

    [mark] = (m for m in marks(finish(prices=listed("Kip", "Moa, Inc."))) if 'exclude:"' in m)
    later = finish(prices=listed("Moa, Inc.", "Kip"), mark=mark)
    assert [ad.name for ad in read_result(later).unplaced] == ["Moa, Inc."]
    assert 'release:"Moa, Inc."' in marks(later)
    page = post(prices=listed("Kip"), exclude=later.options["exclude"])
    assert "Forget “Moa, Inc.”" in page.text
