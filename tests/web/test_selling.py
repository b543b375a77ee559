"""Going on selling from a result, on the page and through the API."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job
from tests.support.files import png

NEW_ROW = {"shown": "all", "cell-0-name": "<b>Tui", "cell-0-price": "9", "cell-0-size": "30x10"}


@pytest.fixture
def go_on(post):
    """Presses “Go on selling”, and returns the page with a function that submits it."""

    def go_on(job, **settings):
        page = post(prices=None, images=None, upload=job.upload.token, sell=job.token, **settings)

        def submit(upload=page.context["upload"], **fields):
            return post(prices=None, images=None, upload=upload.token, **settings | fields)

        return page, submit

    return go_on


def finished(response):
    assert response.status_code == 302, response.context["problems"]
    run_next_job()
    return Job.objects.latest("pk")


def test_a_booking_and_its_picture_are_added_and_the_result_outlives_the_earlier(
    client, finish, go_on
):
    first = finish()
    page, submit = go_on(first)
    assert page.text.count('<span class="tag sold">') == 2
    client.post(f"{first.get_absolute_url()}/delete")
    picture = SimpleUploadedFile("a.png", png(30, 10, "green"))
    job = finished(
        submit(**NEW_ROW, **{"picture-0": picture, "cell-3-remove": "", "cell-2-remove": "1"})
    )
    result = read_result(job)
    assert [(s.id, s.filename, s.change, s.due) for s in result.sales] == [
        (2, "b.png", "cancelled", -7),
        (1, "a.png", "", 0),
        (3, "a-2.png", "sold", 9),
    ]
    text = client.get(job.get_absolute_url()).text
    assert ("2 due" in text, "&lt;b&gt;Tui: 9" in text, "<b>Tui" in text) == (True, True, False)
    assert read_result(finished(go_on(job)[1]())).due == 0


def test_several_bookings_are_added_before_one_run_and_a_picture_comes_later(finish, go_on):
    _, submit = go_on(finish())
    page = submit(add="1", **NEW_ROW)
    assert (page.status_code, 'name="picture-4"' in page.text) == (200, True)
    job = finished(submit(page.context["upload"], **NEW_ROW | {"cell-0-name": "Kea"}))
    assert [ad.filename for ad in read_result(job).booked if ad.name] == ["", ""]
    picture = SimpleUploadedFile("tui.png", png(60, 20))
    result = read_result(finished(go_on(job)[1](shown="all", **{"picture-4": picture})))
    assert (result.due, result.sale_of[3].filename) == (0, "tui.png")


def test_the_calendar_goes_on_from_the_slot_of_today(finish, go_on):
    start = timezone.localdate() - timedelta(17)
    page, _ = go_on(finish(start=str(start), slots=8), start=str(start), slots=8)
    assert page.context["form"].values["start"] == str(start + timedelta(14))


def test_a_changed_price_is_shown_in_its_row_and_forgetting_the_sales_allows_it(finish, go_on):
    _, submit = go_on(finish())
    page = submit(shown="all", **{"cell-1-price": "6"})
    assert "was sold with the price 5" in page.context["editor"]["rows"][0]["problems"][0]
    result = read_result(finished(submit(page.context["upload"], forget="1")))
    assert (result.keeps, result.due) == (False, 13)


def test_a_result_that_is_gone_cannot_be_kept(finish, post):
    page = post(prices=None, images=None, upload=finish().upload.token, sell="gone")
    assert "no longer stored" in page.text


def test_the_api_keeps_a_file_and_refuses_a_foreign_one(client, finish, post):
    kept = client.get(f"{finish(exclude='2').get_absolute_url()}/result.json").getvalue()
    answer = post("/api/allocations", keep=SimpleUploadedFile("old.json", kept))
    run_next_job()
    result = client.get(answer.headers["Location"]).json()["result"]
    assert (result["due"], result["allocated_value"]) == ("7", "12")
    refused = post("/api/allocations", keep=SimpleUploadedFile("old.json", b"{}"))
    [problem] = refused.json()["problems"]
    assert (refused.status_code, problem["file"], problem["kind"]) == (400, "old.json", "bad_keep")
