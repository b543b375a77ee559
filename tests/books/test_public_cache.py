"""The cache of public files. Each client has its own middleware, as each web process does."""

import gzip
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django import db
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext

from allocation.books.publishing import versions
from allocation.models import Book
from allocation.web.books import public_cache
from tests.books.test_publishing import change_settings, names_of, sell
from tests.support.servers import wait_for


@pytest.fixture
def desk(open_book):
    desk = open_book(density=1)
    sell(desk, "a", "01-04", "01-10")
    return desk


@pytest.fixture
def paths(desk):
    """The paths of the script and of its picture."""
    folder = f"/public/{Book.objects.get().public_key}"
    return f"{folder}/banner.js", f"{folder}/{names_of(desk)[0]}.png"


def is_cached(client, path):
    """Fetches a file, and says whether that took no query of a view."""
    with CaptureQueriesContext(db.connection) as queries:
        assert client.get(path).status_code == 200
    return not queries


def test_a_cached_response_is_the_same_as_the_first(paths):
    visitor, etag = Client(), Client().get(paths[0])["ETag"]
    asked = [{"If-None-Match": etag}, {}, {"Accept-Encoding": "gzip"}, {"If-None-Match": "*"}]
    for path in paths:
        visitor.get(path)
        assert is_cached(visitor, path)
        for method in ("HEAD", "GET", "POST"):
            for headers in asked:
                first, cached = (
                    each.generic(method, path, headers=headers) for each in (Client(), visitor)
                )
                assert (cached.status_code, cached.content) == (first.status_code, first.content)
                if first.status_code == 304:  # the middleware behind the cache adds these
                    del first["Content-Length"], first["X-Frame-Options"]
                assert dict(cached.headers) == dict(first.headers)
        assert visitor.get(path, headers={"Host": "other.example"}).status_code == 400
    zipped = visitor.get(paths[0], headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(zipped.content) == visitor.get(paths[0]).content


def test_another_process_serves_each_change_at_once(desk, paths, clock):
    visitor, script = Client(), paths[0]
    assert "b.example" not in visitor.get(script).text
    sell(desk, "b", "01-11", "01-17")
    assert "b.example" in visitor.get(script).text
    change_settings(utm_source="blog")
    assert "a.example/?utm_source=blog" in visitor.get(script).text
    clock.day = date(2027, 1, 11)
    assert "a.example" not in visitor.get(script).text
    assert visitor.get(paths[1]).status_code == 200
    Book.objects.update(is_open=False)  # the first step of deleting it
    assert [visitor.get(path).status_code for path in paths] == [404, 404]


def test_the_least_recently_used_file_makes_room_and_unknown_ones_take_none(
    desk, paths, monkeypatch
):
    monkeypatch.setattr(public_cache, "_OVERHEAD_BYTES", 100_000)
    monkeypatch.setattr(public_cache, "MAX_BYTES", 250_000)  # for two files
    visitor, (script, picture) = Client(), paths
    assert [is_cached(visitor, path) for path in (script, picture, script)] == [False, False, True]
    for path in (picture.replace(".png", "0.png"), "/public/unknown/banner.js"):
        assert visitor.get(path).status_code == 404
    visitor.get(script, headers={"Accept-Encoding": "gzip"})
    assert [is_cached(visitor, path) for path in (script, picture)] == [True, False]
    sell(desk, "b", "01-11", "01-17")  # an outdated file gives up its room
    assert [is_cached(visitor, path) for path in paths * 2] == [False, False, True, True]


def test_visitors_who_miss_a_file_together_load_it_once(paths, rf, monkeypatch):
    misses, loads, lookup = [], [], public_cache._LruCache.get
    monkeypatch.setattr(
        public_cache._LruCache, "get", lambda *given: lookup(*given) or misses.append(True)
    )

    def view(request):
        loads.append(request)
        wait_for(lambda: len(misses) >= 5, seconds=10, every=0.001)  # this request's are two
        return HttpResponse("script")

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(public_cache.PublicCache(view), [rf.get(paths[0])] * 4))
    assert ([each.text for each in answers], len(loads)) == (["script"] * 4, 1)


def test_the_views_answer_if_the_version_cannot_be_read(paths, monkeypatch):
    visitor = Client()
    visitor.get(paths[0])
    monkeypatch.setattr(versions, "_QUERY", "SELECT %s FROM missing_table")
    assert not is_cached(visitor, paths[0])


def test_the_shared_connection_is_closed_again_after_each_use(monkeypatch):
    monkeypatch.setattr(versions, "CONNECTION_SECONDS", 0)
    reader, closings = versions.VersionReader(), []
    monkeypatch.setattr(reader._connection, "close", lambda: closings.append(True))
    for _ in range(2):
        assert reader.read("unknown") is None
        wait_for(lambda: closings, seconds=10, every=0.001).clear()
