"""A book's script and picture on a real `serve`: their rates, their cache headers and the size.

python -m benchmarks.public_files [--only PART ...] [--seed SEED]

It needs `wrk`. The part `postgresql` needs that server's programs too.
"""

import gzip
import random
import re
import shutil
import subprocess
import tempfile
from datetime import timedelta
from pathlib import Path
from statistics import median

import requests

from benchmarks.books import START
from benchmarks.parts import run_parts
from tests.support.files import ROOT, png, zipped
from tests.support.remote_book import RemoteBook
from tests.support.servers import need, postgresql, serving

BOOKINGS, ROWS_IN_A_LIST, WEEKS = 500, 100, 52
ROUNDS, SECONDS, CONNECTIONS = 9, 1, 16
LEAST_RATIO, MOST_SCRIPT_BYTES = 0.5, 30_000
CACHING = {"script": "public, max-age=300", "picture": "public, max-age=31536000, immutable"}
SIZES = "88x31", "120x40", "120x60", "160x50"


def year_of_bookings(site, rng):
    """Returns a weekly book whose bookings last one to four weeks, each with its own link."""
    book, rows, pictures = RemoteBook(site, size="970x250", start=START), [], {}
    for number in range(BOOKINGS):
        name, size, weeks = rng.randbytes(6).hex(), rng.choice(SIZES), rng.randint(1, 4)
        first = START + timedelta(weeks=number % (WEEKS - weeks + 1))
        last = first + timedelta(weeks=weeks, days=-1)
        pictures[f"{name}.png"] = png(*map(int, size.split("x")), f"#{name[:6]}")
        rows.append(f"Firm {name};{name}.png;https://www.{name}.example/offer;50;{first};{last}")
    for first in range(0, BOOKINGS, ROWS_IN_A_LIST):
        prices = "\n".join(["name;filename;url;price;from;until", *rows[first:][:ROWS_IN_A_LIST]])
        files = {"prices": ("ads.csv", prices), "images": ("ads.zip", zipped(pictures))}
        book.change(files, action="book")
    assert [each["status"] for each in book.get()["bookings"]] == ["sold"] * BOOKINGS
    return book


def fetch(url):
    """Returns the headers, and the body as it was sent."""
    with requests.get(url, headers={"Accept-Encoding": "gzip"}, stream=True) as response:
        response.raise_for_status()
        return response.headers, response.raw.read()


def static_file_near(site, size):
    path = min((ROOT / "static").iterdir(), key=lambda each: abs(each.stat().st_size - size))
    return f"{site.url}/static/{path.name}"


def rate(url):
    """Returns the requests that were answered in a second. Any failure raises."""
    options = ["-t1", f"-c{CONNECTIONS}", f"-d{SECONDS}s", "-H", "Accept-Encoding: gzip"]
    report = subprocess.check_output([need(shutil.which("wrk"), "wrk"), *options, url], text=True)
    assert "Non-2xx" not in report, report
    assert "Socket errors" not in report, report
    return float(re.search(r"Requests/sec:\s*(\S+)", report)[1])


def compare(site, kind, url):
    """Measures a file and a static one in turns, so that any other load slows them alike."""
    headers, body = fetch(url)
    static = static_file_near(site, len(body))
    rounds = [(rate(url), rate(static)) for _ in range(1 + ROUNDS)][1:]
    ratios = [ours / theirs for ours, theirs in rounds]
    print(
        f"The {kind} of {len(body) / 1000:.1f} kB: {median(ours for ours, _ in rounds):.0f} a "
        f"second, which is {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f}) of the "
        f"rate of a static file of {len(fetch(static)[1]) / 1000:.1f} kB; "
        f"Cache-Control: {headers['Cache-Control']}"
    )
    is_cached = headers["Cache-Control"] == fetch(url)[0]["Cache-Control"] == CACHING[kind]
    return median(ratios) >= LEAST_RATIO and is_cached


def measure(database, seed, **settings):
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), **settings) as site:
        script_url = year_of_bookings(site, random.Random(seed)).get()["script_url"]
        compressed = fetch(script_url)[1]
        script = gzip.decompress(compressed).decode()
        print(
            f"{database}: the script for {BOOKINGS} bookings has {len(script) / 1000:.1f} kB, and "
            f"{len(compressed) / 1000:.1f} kB compressed"
        )
        names = re.findall(r'"([0-9a-f]{20})"', script)
        picture_url = script_url.replace("banner.js", f"{names[len(names) // 2]}.png")
        met = [compare(site, "script", script_url), compare(site, "picture", picture_url)]
    return all(met) and len(compressed) < MOST_SCRIPT_BYTES


def on_sqlite(arguments):
    return measure("SQLite", arguments.seed)


def on_postgresql(arguments):
    with postgresql() as database:
        return measure("PostgreSQL", arguments.seed, DATABASE_URL=database)


if __name__ == "__main__":
    run_parts(__doc__, {"sqlite": on_sqlite, "postgresql": on_postgresql})
