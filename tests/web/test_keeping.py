"""Keeping an earlier result.json, on the page and through the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from tests.support.visitor import Page
from tests.web.conftest import result_of


@pytest.fixture
def second(client, finish):
    """A result that keeps one in which only ad 1 was sold, and which has been deleted since."""
    first = finish(exclude="2").get_absolute_url()
    kept = SimpleUploadedFile("old.json", client.get(f"{first}/result.json").getvalue())
    client.post(f"{first}/delete")
    return finish(keep=kept)


def test_a_result_that_kept_another_opens_and_runs_again(client, finish, second):
    assert '<p class="figure" id="due">7 due</p>' in client.get(second.get_absolute_url()).text
    again = finish(prices=None, images=None, upload=second.upload.token, mark="exclude:1")
    sales = [(sale.id, sale.change, sale.due) for sale in read_result(again).sales]
    assert sales == [(1, "cancelled", -5), (2, "sold", 7)]


def test_a_changed_price_is_shown_in_its_row_and_forgetting_the_sales_allows_it(client, second):
    page = Page.at(client, second.get_absolute_url()).press("Edit the list")
    page = page.press("Make my banner", {"Price of a.png": "6"})
    assert "was sold with the price 5" in page.text
    result = result_of(page.press("Make my banner", forget="1"))
    assert (result.keeps, result.due) == (False, 13)


def test_the_api_keeps_a_file_and_refuses_a_foreign_one(client, finish, post):
    kept = client.get(f"{finish(exclude='2').get_absolute_url()}/result.json").getvalue()
    answer = post("/api/allocations", keep=SimpleUploadedFile("old.json", kept))
    run_next_job()
    result = client.get(answer.headers["Location"]).json()["result"]
    assert (result["due"], result["allocated_value"]) == ("7", "12")
    refused = post("/api/allocations", keep=SimpleUploadedFile("old.json", b"{}"))
    [problem] = refused.json()["problems"]
    assert (refused.status_code, problem["file"], problem["kind"]) == (400, "old.json", "bad_keep")
