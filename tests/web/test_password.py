import base64
import io
import re
import unicodedata

import pytest
from django.http import HttpResponse
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import get_resolver, path, set_script_prefix

from allocation.jobs.tasks import run_next_job
from allocation.models import Job, Submission
from allocation.web.guards.password import WRONG_TRIES
from tests.intake.reading import PICTURES
from tests.support.files import zipped
from tests.web.conftest import PRICES
from tests.web.test_routes import every_route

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


@pytest.mark.parametrize("configured", ["NFC", "NFD"])
@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (PASSWORD.encode("latin-1"), 202),
        (PASSWORD.encode(), 202),
        (unicodedata.normalize("NFD", PASSWORD).encode(), 202),
        (b"open sesame", 401),
        ("üpen sesame".encode("latin-1"), 401),
    ],
)
def test_an_umlaut_may_come_in_either_encoding_and_form(post, settings, configured, sent, status):
    settings.PASSWORD = unicodedata.normalize(configured, PASSWORD)
    for header in (b"Bearer " + sent, b"Basic " + base64.b64encode(b"any:" + sent)):
        assert post(API, headers={"Authorization": header.decode("latin-1")}).status_code == status


def test_the_form_takes_a_decomposed_umlaut(client):
    decomposed = unicodedata.normalize("NFD", PASSWORD)
    assert client.post("/password", {"password": decomposed}).url == "/"


def test_an_overlong_try_is_refused_without_being_normalised(client, monkeypatch):
    monkeypatch.setattr("allocation.web.guards.password._normalised", pytest.fail)
    assert client.post("/password", {"password": "\u0301\u0316" * 3000}).status_code == 400


def test_a_result_opens_by_its_link_but_running_it_again_needs_the_password(client, finish):
    client.post("/password", {"password": PASSWORD})
    job, stranger = finish(), Client()
    link = job.get_absolute_url()
    for url in (link, f"{link}/banner.png", f"{API}/{job.token}"):
        assert stranger.get(url).status_code == 200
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


@pytest.mark.parametrize("address", ["203.0.113.7:{}", "[2001:db8::7]:{}"])
def test_wrong_tries_are_limited_behind_a_proxy_that_adds_the_port(post, settings, address):
    settings.TRUSTED_PROXIES = 1
    statuses = [
        post(API, headers={"Authorization": "Bearer guess", "X-Forwarded-For": client}).status_code
        for client in (*map(address.format, range(5000, 5011)), "203.0.113.8:5000")
    ]
    assert statuses == [401] * 10 + [429, 401]


@pytest.mark.parametrize("prefix", ["", "/x"])
def test_no_route_creates_work_without_the_password(client, finish, prefix):
    """Every route gets what a form would send. With the password, four of them start a job.

    test_routes.py tries the routes of lists and books with links that exist.
    """
    client.post("/password", {"password": PASSWORD})
    routes = dict.fromkeys(every_route(get_resolver().url_patterns))

    def starts_a_job(route, method, visitor, headers):
        url = route
        if route.startswith(("/results/", "/api/allocations/")):
            job = finish(size="30x15", algorithm="orthogonal")  # ad 1 is outbid
            url = re.sub(r"<(slug:token|id)>", job.token, route)
        url, before = re.sub(r"<.*?>", "1", url), Job.objects.count()
        files = {"prices": io.BytesIO(PRICES), "images": io.BytesIO(zipped(PICTURES))}
        body = encode_multipart(BOUNDARY, files)
        visitor.generic(method, url, body, MULTIPART_CONTENT, headers=headers, SCRIPT_NAME=prefix)
        set_script_prefix("/")
        started = Job.objects.count() > before
        run_next_job()
        return started

    assert [route for route in routes if starts_a_job(route, "POST", client, BEARER)] == [
        "/",
        "/results/<slug:token>/quotes/<int:id>",
        "/api/allocations",
        "/api/allocations/<id>/quotes/<ad>",
    ]
    for method in ("POST", "GET"):
        assert [route for route in routes if starts_a_job(route, method, Client(), {})] == []


def test_a_route_that_nobody_has_opened_is_closed(client, settings):
    class Routes:
        urlpatterns = [*get_resolver().url_patterns, path("new", lambda _: HttpResponse())]

    settings.ROOT_URLCONF = Routes
    statuses = [client.generic(method, "/new").status_code for method in ("GET", "POST", "PUT")]
    assert statuses == [200, 403, 403]


def test_a_result_is_stopped_and_deleted_by_its_link_alone(client, finish):
    client.post("/password", {"password": PASSWORD})
    one, other, stranger = finish().token, finish().token, Client()
    assert [
        stranger.post(f"/results/{one}/stop").status_code,
        stranger.post(f"/results/{one}/delete").status_code,
        stranger.post(f"{API}/{other}/stop").status_code,
        stranger.delete(f"{API}/{other}").status_code,
    ] == [302, 302, 204, 204]
