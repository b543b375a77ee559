import base64

import pytest
from django.test import Client

from allocation.models import Job, Submission
from allocation.web.door import WRONG_TRIES

API, PASSWORD = "/api/allocations", "öpen sesame"
BEARER = {"Authorization": f"Bearer {PASSWORD}".encode().decode("latin-1")}
BASIC = {"Authorization": f"Basic {base64.b64encode(f'any:{PASSWORD}'.encode()).decode()}"}


@pytest.fixture(autouse=True)
def locked(settings):
    settings.PASSWORD = PASSWORD


def test_a_browser_gives_the_password_once(client, post, stored_files):
    assert client.get("/").url == "/password"
    assert (post().status_code, Job.objects.count(), stored_files()) == (403, 0, [])
    assert "not the password" in client.post("/password", {"password": "guess"}).text
    assert client.post("/password", {"password": PASSWORD}).url == "/"
    assert (client.get("/").status_code, post().status_code) == (200, 302)


def test_a_new_password_locks_everyone_out_again(client, post, settings):
    client.post("/password", {"password": PASSWORD})
    settings.PASSWORD = "another"
    assert post().status_code == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        (BEARER, 202),
        (BASIC, 202),
        ({}, 401),
        ({"Authorization": "Bearer guess"}, 401),
        ({"Authorization": "Basic é"}, 401),
    ],
)
def test_the_api_takes_it_in_a_header(post, headers, status):
    assert (post(API, headers=headers).status_code, Job.objects.count()) == (status, status == 202)


def test_a_result_opens_by_its_link_but_running_it_again_needs_the_password(client, finish):
    client.post("/password", {"password": PASSWORD})
    job, stranger = finish(), Client()
    link = job.get_absolute_url()
    for path in (link, f"{link}/banner.png", f"{API}/{job.token}"):
        assert stranger.get(path).status_code == 200
    assert stranger.get("/health").json() == {"workers": 0, "queued": 0}
    assert job.upload.token not in stranger.get(link).text
    assert stranger.post("/", {"upload": job.upload.token}).status_code == 403
    assert stranger.post(f"/password?next={link}", {"password": PASSWORD}).url == link


def test_the_way_onward_stays_on_this_site(client):
    assert client.post("/password?next=//other.example", {"password": PASSWORD}).url == "/"


def test_wrong_tries_are_limited_across_the_form_and_the_api(client, post):
    for _ in range(WRONG_TRIES[1] + 1):
        assert post(API, headers=BEARER).status_code == 202
    for _ in range(WRONG_TRIES[1] // 2):
        assert client.post("/password", {"password": "guess"}).status_code == 400
        assert post(API, headers={"Authorization": "Bearer guess"}).status_code == 401
    assert client.post("/password", {"password": PASSWORD}).status_code == 429
    assert post(API, headers=BEARER).status_code == 429
    Submission.objects.all().delete()  # as a minute later
    assert post(API, headers=BEARER).status_code == 202
