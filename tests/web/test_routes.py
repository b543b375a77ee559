"""Every route is open to anyone, opens by its link, or needs the site's password too."""

import re
from collections import defaultdict

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver, set_script_prefix

from allocation.jobs.files import read_result
from allocation.models import Book, Proposal, StoredList
from tests.books.conftest import clock  # noqa: F401
from tests.books.desk import Desk, work
from tests.support.files import png

PASSWORD = "open sesame"
FOR_ANYONE = {
    "GET /",
    "GET /password",
    "POST /password",
    "GET /api/docs",
    "GET /api/openapi.json",
    "GET /sample/ads.csv",
}
NEED_THE_PASSWORD = {
    "POST /",
    "POST /api/allocations",
    "POST /results/<slug:token>/quotes/<int:id>",
    "POST /api/allocations/<id>/quotes/<ad>",
    "POST /lists",
    *(f"POST /lists/<slug:token>/{name}" for name in ("run", "check", "download", "typed")),
    "POST /api/books",
    *(f"{method} /api/openapi.json" for method in ("POST", "DELETE")),  # it takes any method
    *(f"{method} /books/new" for method in ("GET", "POST")),
    *(f"{method} /results/<slug:token>/book" for method in ("GET", "POST")),
}
# Routes that are regular expressions, as an example of each.
EXAMPLES = {"sample": "/sample/ads.csv", "logos": "/results/<slug:token>/logos/1.png"}


def every_route(patterns, above="/"):
    for each in patterns:
        route = above + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from every_route(each.url_patterns, route)
        elif "^" in route:
            yield next(example for word, example in EXAMPLES.items() if word in route)
        elif route != "/api/":  # which the API's library adds, and answers with 404
            yield route


class Things:
    """One of each thing that has a link, from which a route's address is filled in."""

    def __init__(self, client, post, finish):
        self.job = finish(size="30x15", algorithm="orthogonal")  # ad 1 is outbid
        client.post(f"/results/{self.job.token}/quotes/1")
        work()
        self.wall = finish(product="wall", size="background", background=png(200, 100))
        post("/lists")
        self.list = StoredList.objects.latest("pk")
        client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {PASSWORD}"
        desk = Desk.open(client)
        days = {"first": "2027-01-04", "until": "2027-01-10"}
        booked = desk.change("book", name="Kip", price=1, picture=png(20, 20), **days)
        desk.propose("book", prices=b"name;size;filename;price\nMoa;9x9;;1")
        self.book, self.proposal = Book.objects.latest("pk"), Proposal.objects.latest("pk")
        self.booking, self.public_picture = booked["booking"], desk.script_data()["banners"][0][0]
        self.picture = self.book.bookings.get().state["creatives"][0]["picture"]

    def address(self, route, secret=None):
        """Fill a route in. With `secret`, that stands where its link has its own."""
        owners = {
            "/logos/": self.wall.token,
            "/uploads/": self.wall.upload.token,
            "/lists/": self.list.token,
            "/books/": self.book.token,
            "/public/": self.book.public_key,
            "": self.job.token,
        }
        secret = secret or next(token for part, token in owners.items() if part in route)
        values = {
            "slug:proposal": self.proposal.token,
            "proposal": self.proposal.token,
            "slug:key": self.booking,
            "slug:name": self.picture,
            "int:index": "0",
            "str:name": "banner.png",
        }
        if route.startswith("/public/"):
            values["slug:name"] = self.public_picture.removesuffix(".png")
        route = route.replace("logos/1.png", read_result(self.wall).logos[0].file)
        route = re.sub("<.*?>", secret, route, count=1)
        return re.sub("<(.*?)>", lambda part: values.get(part[1], "1"), route)


def asks_for_the_password(response):
    is_sent_there = "/password?next=" in response.get("Location", "")
    return is_sent_there or (response.status_code in (401, 403) and b"password" in response.content)


@pytest.mark.usefixtures("clock")
@pytest.mark.parametrize("prefix", ["", "/ads"])
def test_each_route_is_as_open_as_it_should_be(client, post, finish, settings, prefix):
    settings.PASSWORD, settings.SUBMISSIONS_PER_MINUTE = PASSWORD, 10_000
    client.post("/password", {"password": PASSWORD})
    things, found = Things(client, post, finish), defaultdict(set)

    def send(visitor, method, address):
        set_script_prefix(f"{prefix}/")  # as the WSGI handler does, but the test client does not
        try:
            return visitor.generic(method, address, SCRIPT_NAME=prefix)
        finally:
            set_script_prefix("/")
            work()

    for route in dict.fromkeys(every_route(get_resolver().url_patterns)):
        for method in ("GET", "POST", "DELETE"):
            name, guessed = (
                f"{method} {route}",
                send(client, method, things.address(route, "x" * 32)),
            )
            if guessed.status_code == 405:
                continue
            if "<" in route:
                assert guessed.status_code == 404, name
            if "<" in route and not route.startswith("/public/"):
                with_public_key = things.address(route, things.book.public_key)
                assert send(client, method, with_public_key).status_code == 404, name
            answer = send(Client(), method, things.address(route))
            assert answer.status_code < 500, name
            assert answer.status_code != 404, name
            text = "" if answer.streaming else answer.content.decode(errors="replace")
            links = re.findall(r'(?:href|src|action|data-[\w-]+)="(/[^"]*)"', text)
            links += [answer["Location"]] if answer.status_code == 302 else []
            # The address of the static files is fixed when the settings are read.
            assert all(each.startswith((f"{prefix}/", "/static/")) for each in links), name
            kind = "link" if "<" in route else "anyone"
            found["password" if asks_for_the_password(answer) else kind].add(name)
            if method == "DELETE" or (method == "POST" and route.endswith(("delete", "confirm"))):
                things = Things(client, post, finish)

    assert (found["anyone"], found["password"]) == (FOR_ANYONE, NEED_THE_PASSWORD)
    assert {"POST /books/<slug:token>/propose", "GET /public/<slug:key>/banner.js"} < found["link"]
