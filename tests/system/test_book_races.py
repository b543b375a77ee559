"""Requests that race for one book, and processes that die during a change, on both databases."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import date, timedelta
from decimal import Decimal
from threading import Barrier

import psutil
import pytest

from tests.support.cluster import cluster
from tests.support.files import ROOT, png, zipped
from tests.support.remote_book import RemoteBook
from tests.support.servers import postgresql, wait_for

START = date.today() + timedelta(7)
FORTNIGHT = {"from": START, "until": START + timedelta(13)}


@pytest.fixture(scope="module", params=["SQLite", "PostgreSQL"])
def site(request, tmp_path_factory):
    with ExitStack() as stack:
        settings = {"ALLOCATOR_WORKER_JOBS": 1, "ALLOCATOR_LEASE_SECONDS": 2}
        if request.param == "PostgreSQL":
            settings["DATABASE_URL"] = stack.enter_context(postgresql())
        yield stack.enter_context(cluster(tmp_path_factory.mktemp("cluster"), **settings))


@pytest.fixture
def book(site):
    return RemoteBook(site, size="100x50", start=START)


def booking(name, size, price=400):
    return {"action": "book", "name": name, "size": size, "price": price, **FORTNIGHT}


def at_once(request, arguments):
    barrier = Barrier(len(arguments))

    def when_all_are_ready(argument):
        barrier.wait()
        return request(argument)

    with ThreadPoolExecutor(len(arguments)) as threads:
        return list(threads.map(when_all_are_ready, arguments))


def amounts(book):
    return [(entry["name"], Decimal(entry["amount"])) for entry in book.get("/entries")]


def test_of_twelve_confirmations_for_one_place_one_wins(book):
    proposals = [book.propose(**booking(f"Firm {n}", "100x50", 100 + n)) for n in range(12)]
    for _ in range(2):
        statuses = [response.status_code for response in at_once(book.confirm, proposals)]
        assert sorted(statuses) == [200] + [409] * 11
        winner = statuses.index(200)
        assert amounts(book) == [(f"Firm {winner}", 100 + winner)]
        assert [each["key"] for each in book.get()["bookings"]] == [proposals[winner]["booking"]]


def test_a_confirmation_that_is_sent_twelve_times_bills_once(book):
    answers = at_once(book.confirm, [book.propose(**booking("Kip", "50x50"))] * 12)
    assert [(each.status_code, each.json()["revision"]) for each in answers] == [(200, 1)] * 12
    assert amounts(book) == [("Kip", 400)]


def test_twelve_openings_of_one_result_give_one_book(site):
    files = b"name;filename;price\nKip;a.png;400", zipped({"a.png": png(40, 20)})
    result = site.wait(site.submit(files, algorithm="orthogonal"))
    pictures = {*site.data.glob("files/books/*/pictures/*")}
    books = at_once(lambda _: RemoteBook(site, allocation=result["id"]), range(12))
    assert len({book.address for book in books}) == 1
    assert amounts(books[0]) == [("Kip", 400)]
    assert len({*site.data.glob("files/books/*/pictures/*")} - pictures) == 1


def test_a_confirmation_that_is_killed_at_any_point_is_whole_or_absent(site, book):
    kip, moa = (book.change(**booking(name, "30x50"))["booking"] for name in ("Kip", "Moa"))
    book.change(action="cancel", booking=kip)
    proposal = book.propose(**booking("Tui", "70x50", 90))
    assert proposal["moved"] == [moa]
    tokens = proposal["address"].split("/")[-3::2]
    command = [sys.executable, "-m", "tests.system.killed_confirmation", *tokens]
    before, *killed, after = json.loads(subprocess.check_output(command, cwd=ROOT, env=site.env))
    assert (before[0], after[0], amounts(book)[3:]) == (3, 4, [("Tui", 90)])
    absent, whole = killed.count(before), killed.count(after)
    assert killed == [before] * absent + [after] * whole
    assert absent >= 16
    assert whole >= 1


def test_a_proposal_whose_worker_is_killed_changes_nothing_and_is_still_answered(site, book):
    rows = [f"Firm {n};a.png;{10 + n % 17}x{8 + n % 13};{50 + n};{START};2" for n in range(40)]
    prices = "\n".join(["name;filename;size;price;from;times", *rows])
    files = {"prices": ("ads.csv", prices), "images": ("ads.zip", zipped({"a.png": png(9, 9)}))}
    before, address = book.get(), book.send(files, action="book")
    site.wait(address, ["running"], every=0.01)
    for child in site.workers[0].family()[1:]:
        with suppress(psutil.NoSuchProcess):
            child.kill()
    assert (book.get(), amounts(book)) == (before, [])
    wait_for(lambda: "attempt 2" in site.worker_logs())
    proposal = site.wait(address) | {"address": address}
    assert book.get() == before
    assert book.confirm(proposal).json()["revision"] == 1
    assert sum(amount for _, amount in amounts(book)) == Decimal(proposal["due"]) > 0
