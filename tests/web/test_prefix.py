"""Under a prefix, every address and every cookie stays below it."""

import re
from http.cookies import SimpleCookie

import pytest
from django.http import HttpResponse
from django.urls import set_script_prefix

from allocation.web.guards import password
from tests.support.files import ROOT


@pytest.fixture(autouse=True)
def mounted(client, settings):
    settings.COOKIE_PATH = settings.CSRF_COOKIE_PATH = "/ads"
    client.defaults["SCRIPT_NAME"] = "/ads"
    set_script_prefix("/ads/")  # as the WSGI handler does, but the test client does not
    yield
    set_script_prefix("/")


def released(name, value, salt=""):
    """Returns a cookie as release 3 set it for the path `/`, and as a browser sends it."""
    response = HttpResponse()
    response.set_signed_cookie(name, value, salt=salt)
    return f"{name}={response.cookies[name].coded_value}"


def cookies_set(response):
    """Returns the name and path of each cookie in the response, and whether it is kept."""
    return {(c.key, c["path"]): c["max-age"] != 0 for c in response.cookies.values()}


def as_sent(response, name):
    return f"{name}={response.cookies[name].coded_value}"


def home(client, *cookies):
    client.cookies = SimpleCookie()
    return client.get("/", HTTP_COOKIE="; ".join(cookies))


def test_each_cookie_has_the_prefix_as_its_path(client, post, settings):
    settings.PASSWORD = "sesame"
    responses = client.get("/password"), client.post("/password", {"password": "sesame"}), post()
    assert [cookies_set(response) for response in responses] == [
        {("csrftoken", "/ads"): True},
        {("admitted", "/ads"): True},
        {("recent_results", "/ads"): True},
    ]


def test_an_earlier_releases_cookies_are_moved_under_the_prefix(client, finish, settings):
    job, settings.PASSWORD = finish(), "sesame"
    admitted = released("admitted", "yes", password.COOKIE.salt())
    first = home(client, released("recent_results", job.token), admitted)
    assert cookies_set(first) == {
        ("csrftoken", "/ads"): True,
        ("recent_results", "/ads"): True,
        ("recent_results", "/"): False,
        ("admitted", "/ads"): True,
        ("admitted", "/"): False,
    }
    second = home(client, as_sent(first, "recent_results"), as_sent(first, "admitted"))
    assert first.context["recent"] == second.context["recent"] == [job]
    assert cookies_set(second) == {("csrftoken", "/ads"): True}


def test_a_result_that_is_made_during_the_move_joins_the_earlier_ones(client, finish):
    earlier = finish()
    client.cookies = SimpleCookie(released("recent_results", earlier.token))
    later = finish()
    assert home(client, as_sent(client, "recent_results")).context["recent"] == [later, earlier]


@pytest.mark.parametrize("step", [1, -1])
def test_an_earlier_releases_cookie_does_not_shadow_the_new_one(client, finish, step):
    earlier, later = finish(), finish()
    both = as_sent(client, "recent_results"), released("recent_results", earlier.token)
    response = home(client, *both[::step])
    assert response.context["recent"] == [later, earlier]
    assert cookies_set(response)["recent_results", "/"] is False


def test_another_applications_cookies_are_neither_read_nor_deleted(client, finish):
    job = finish()
    ours = as_sent(client, "recent_results"), f"csrftoken={'a' * 32}"
    response = home(client, *ours, "recent_results=theirs", f"csrftoken={'b' * 32}")
    assert response.context["recent"] == [job]
    assert cookies_set(response) == {("csrftoken", "/ads"): True}
    assert response.cookies["csrftoken"].value == "a" * 32


def test_without_a_prefix_an_earlier_releases_cookie_stays(client, finish, settings):
    settings.COOKIE_PATH = settings.CSRF_COOKIE_PATH = "/"
    job = finish()
    response = home(client, released("recent_results", job.token))
    assert (response.context["recent"], cookies_set(response)) == (
        [job],
        {("csrftoken", "/"): True},
    )


def test_every_address_on_the_pages_is_under_the_prefix(client, post, finish):
    editor = post(prices=b"1;a.png;free?;https://a.example/\n2;b.png;7;https://b.example/").text
    assert "Your list" in editor
    pages = client.get("/").text, client.get(f"/results/{finish().token}").text, editor
    addresses = re.findall(r'(?:href|src|srcset|action|data-[\w-]+)="(/[^"]*)"', "".join(pages))
    # The address of the static files is fixed when the settings are read.
    assert {each for each in addresses if not each.startswith(("/ads/", "/static/"))} == set()
    sheet = re.search(r'"/ads(/lists/[\w-]+/thumbnails-0\.png)"', editor)[1]
    assert client.get(sheet)["Content-Type"] == "image/png"


def test_no_template_script_or_stylesheet_holds_a_path_from_the_root():
    files = [*ROOT.glob("templates/**/*.html"), *ROOT.glob("static/**/*.[jc]s*")]
    from_root = re.compile(r"""(?:[=(]|= )["'`]/(?:[a-z]|["'`]>)|url\(/""")
    assert [file.name for file in files if from_root.search(file.read_text())] == []
