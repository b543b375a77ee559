import pytest

from allocation.jobs.tasks import run_next_job
from allocation.models import Job
from tests.support.files import png

API = "/api/allocations"


def test_an_allocation_is_created_read_and_deleted(client, post, stored_files):
    response = post(API, background=png(60, 15), algorithm="orthogonal", time_limit="")
    location = response.headers["Location"]
    assert (response.status_code, client.get(location).json()["status"]) == (202, "queued")
    run_next_job()
    job = client.get(location).json()
    assert (job["status"], job["result"]["width"], job["result"]["revenue"]) == ("done", 60, "12")
    assert client.get(job["banner_url"]).content.startswith(b"\x89PNG")
    assert client.delete(location).status_code == 204
    assert client.get(location).json()["problems"][0]["kind"] == "not_found"
    assert stored_files() == []


@pytest.mark.parametrize(
    ("fields", "where"),
    [
        ({"prices": b"1;a.png;free;https://a.example"}, ("ads.csv", 1, "bad_price")),
        ({"images": None}, ("images", None, "bad_option")),
        ({"size": "wide"}, ("size", None, "bad_option")),
        ({"time_limit": "31"}, ("time_limit", None, "bad_option")),
        ({"bannerprice": "5"}, ("bannerprice", None, "bad_option")),
        ({"require": ["1", "2"]}, ("require", None, "bad_option")),
    ],
)
def test_a_refusal_is_structured_and_stores_nothing(post, stored_files, fields, where):
    response = post(API, **fields)
    [problem] = response.json()["problems"]
    assert (response.status_code, problem["file"], problem["line"], problem["kind"]) == (
        400,
        *where,
    )
    assert (Job.objects.count(), stored_files()) == (0, [])


def test_a_page_of_another_site_cannot_submit(post):
    assert post(API, headers={"Origin": "https://other.example"}).status_code == 403
    assert post(API, headers={"Origin": "http://testserver"}).status_code == 202
