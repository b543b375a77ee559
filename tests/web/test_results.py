import io
import logging
import zipfile

import pytest
from django.test import Client

from allocation.jobs import housekeeping, queue, runner
from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job, StoredUpload
from allocator_site.logs import Discreet


def test_the_bundle_holds_everything_and_not_the_secret_link(client, finish):
    job = finish()
    response = client.get(f"{job.get_absolute_url()}/banner.zip?image_url=/img/top.png&new_tab=1")
    bundle = zipfile.ZipFile(io.BytesIO(response.content))
    assert set(bundle.namelist()) == {
        *("banner.png", "banner.webp", "imagemap.html", "responsive.html"),
        *("demo.html", "invoice.csv", "result.json"),
    }
    assert b'src="/img/top.png"' in bundle.read("responsive.html")
    assert not any(job.token.encode() in bundle.read(name) for name in bundle.namelist())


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


def test_links_stay_out_of_the_log():
    record = logging.makeLogRecord({"msg": "Error: %s", "args": (f"/results/{'a' * 32}/table",)})
    assert Discreet().filter(record)
    assert record.getMessage() == "Error: /results/…/table"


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


def test_a_worker_presumed_dead_cannot_overwrite_its_successor(client, post, stored_files):
    post()
    slow = queue.claim_next()
    Job.objects.update(touched_at=queue.ago(queue.LEASE_SECONDS + 1))
    housekeeping.report_alive("another")
    assert "The worker has gone silent" in client.get(slow.get_absolute_url()).text
    queue.recover_abandoned()
    run_next_job()
    before = read_result(Job.objects.get()), stored_files()
    runner.run(slow)
    assert (read_result(Job.objects.get()), stored_files()) == before


def test_results_stay_unless_a_retention_period_is_set(post, finish, settings, stored_files):
    finish()
    post(images=None)
    for model in (Job, StoredUpload):
        model.objects.update(created_at=queue.ago(3 * housekeeping.DAY))
    housekeeping.remove_expired_files()
    assert queue.visible_jobs().count() == StoredUpload.objects.count() == 1
    settings.RETENTION_DAYS = 2
    housekeeping.remove_expired_files()
    assert (queue.visible_jobs().count(), stored_files()) == (0, [])
