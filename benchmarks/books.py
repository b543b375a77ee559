"""Books: needless refusals and, on a real `serve`, one more booking, storage and the page.

python -m benchmarks.books [--only PART ...] [--seed SEED] [--peer-python PYTHON]

`refusals` needs a Python that has `ortools`.
"""

import random
import re
import sqlite3
import tempfile
import time
from contextlib import closing
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from statistics import median

import requests

from benchmarks.enquiries import refusals
from benchmarks.parts import run_parts
from tests.support.files import png, zipped
from tests.support.remote_book import RemoteBook
from tests.support.servers import serving

START = date.today() + timedelta(7)
ROUNDS, ADS_IN_A_WEEK, ROWS_IN_A_LIST = 21, 5, 250


def weeks(first, count):
    """Returns the days of some weeks, of which the book's first is 0."""
    days = 7 * first, 7 * (first + count) - 1
    return dict(zip(("from", "until"), (str(START + timedelta(n)) for n in days), strict=True))


def book_with(site, count):
    """Returns a weekly book that is as long as it takes to hold this many bookings of a week."""
    book = RemoteBook(site, size="728x90", start=START, tiers="Button=50@120x60;Wide=90@234x60")
    images = zipped({"a.png": png(120, 60)})
    for first in range(0, count, ROWS_IN_A_LIST):
        rows = [
            ";".join([f"Firm {n};a.png;100x60;50", *weeks(n // ADS_IN_A_WEEK, 1).values()])
            for n in range(first, min(count, first + ROWS_IN_A_LIST))
        ]
        prices = "\n".join(["name;filename;size;price;from;until", *rows])
        book.change({"prices": ("ads.csv", prices), "images": ("ads.zip", images)}, action="book")
    assert len(book.get()["bookings"]) == count
    return book


def medians(tasks):
    """Runs the tasks in turn, so that any other load slows them alike. Each returns its time."""
    rounds = [{name: task() for name, task in tasks.items()} for _ in range(1 + ROUNDS)]
    return {name: median(each[name] for each in rounds[1:]) for name in tasks}


def sample_run(site):
    started = time.perf_counter()
    assert site.wait(site.submit(algorithm="orthogonal"), every=0.01)["status"] == "done"
    return time.perf_counter() - started


def one_booking(book, by_page):
    """Times a booking of four weeks with a picture, and then undoes it."""
    terms = {"action": "book", "name": "Kip", "price": "400", "size": "120x60", **weeks(2, 4)}
    files = {"picture": ("kip.png", png(120, 60, "blue"))}
    if by_page:
        seconds = by_the_pages(book, terms, files)
    else:
        started = time.perf_counter()
        book.change(files, **terms)
        seconds = time.perf_counter() - started
    assert book.change(action="undo")["due"].startswith("-400")
    return seconds


def by_the_pages(book, terms, files):
    """Times the form, the proposal's page and its confirmation, until that redirects."""
    address = book.address.replace("/api/", "/")
    with requests.Session() as browser:
        form = browser.get(f"{address}/propose").text
        token = dict(re.findall(r'name="(csrfmiddlewaretoken)" value="(.*?)"', form))
        started = time.perf_counter()
        page = browser.post(f"{address}/propose", terms | token, files=files)
        while "/confirm" not in page.text:
            assert time.perf_counter() < started + 60, page.text
            page = browser.get(page.url)
        answer = browser.post(f"{page.url}/confirm", token, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return time.perf_counter() - started


def one_more(site, arguments):
    books, ways = {count: book_with(site, count) for count in (50, 500)}, ("API", "pages")
    tasks = {
        (way, count): partial(one_booking, book, way == "pages")
        for way in ways
        for count, book in books.items()
    }
    seconds, is_met = medians({"sample": partial(sample_run, site), **tasks}), True
    print(f"The sample's orthogonal run: {seconds['sample']:.3f} s")
    for way in ways:
        short, long = (seconds[way, count] for count in books)
        print(
            f"One more booking by the {way}: {short:.3f} s among 50, which is "
            f"{short / seconds['sample']:.2f} of the sample's run; {long / short:.2f} times that "
            "in a book ten times as long"
        )
        is_met &= short <= seconds["sample"] and long <= 1.5 * short
    return is_met


def stored_bytes(folder):
    """Returns the size of the database's pages that are in use, and of the stored files."""
    with closing(sqlite3.connect(folder / "db.sqlite3")) as database:
        pages, free, size = (
            database.execute(f"pragma {name}").fetchone()[0]
            for name in ("page_count", "freelist_count", "page_size")
        )
    files = (path for path in (folder / "files").rglob("*") if path.is_file())
    return (pages - free) * size + sum(path.stat().st_size for path in files)


def storage(site, arguments):
    rng, book = random.Random(arguments.seed), book_with(site, 0)
    sizes = [stored_bytes(site.data)]
    for number in range(300):
        picture = png(120, 60, f"#{rng.getrandbits(24):06x}")
        terms = {"name": f"Firm {number}", "price": 400, "size": "120x60", **weeks(number, 4)}
        book.change({"picture": ("logo.png", picture)}, action="book", **terms)
        if number % 100 == 99:
            sizes.append(stored_bytes(site.data))
    first, last = sizes[1] - sizes[0], sizes[-1] - sizes[-2]
    print(
        f"The first 100 bookings took {first / 1000:.0f} kB, and the third 100 took "
        f"{last / 1000:.0f} kB, which is {last / first:.2f} times as much"
    )
    return last <= 1.2 * first  # the database grows by whole pages


def page(site, arguments):
    def opening(address):
        started = time.perf_counter()
        requests.get(address).raise_for_status()
        return time.perf_counter() - started

    addresses = {count: book_with(site, count).get()["page_url"] for count in (50, 5000)}
    few, many = medians({n: partial(opening, each) for n, each in addresses.items()}).values()
    print(f"The page of 50 bookings: {few:.3f} s; of 5,000: {many / few:.2f} times that")
    return many <= 3 * few


def on_a_new_site(part, arguments):
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), ALLOCATOR_MAX_SUBMISSIONS_PER_MINUTE=100_000) as site,
    ):
        site.data = Path(folder) / "my data"
        return part(site, arguments)


if __name__ == "__main__":
    parts = {"one-more": one_more, "storage": storage, "page": page}
    served = {name: partial(on_a_new_site, part) for name, part in parts.items()}
    run_parts(__doc__, {"refusals": refusals, **served})
