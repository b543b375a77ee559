"""Writes a small data folder in today's format, for later releases to be tested against.

Its answers.json has what the site said of a book and of a list, and the day on which it did.

python -m tools.freeze_data_folder tests/releases/NUMBER
"""

import json
import re
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

import requests

from tests.support.animations import blinking
from tests.support.files import png, zipped
from tests.support.remote_book import RemoteBook
from tests.support.servers import serving_on, wait_for

PRICES = b"""id;name;filename;price;url;from
1;Tavi;a.png;30;https://a.example/;
INV-2;Ruo;b.gif;12.50;https://b.example/;2027-01-11
3;Kip;a.png;7;;"""
PICTURES = {"a.png": png(40, 20), "b.gif": blinking([2000, 2000], size=(30, 20))}
FINISHED = [
    {"size": "70x20", "zones": "0,0,20,20,1.5", "animate": 1, "utm_source": "blog"},
    {"size": "70x20", "slots": 3, "start": "2027-01-04", "density": 2},
    {"size": "300xauto", "sizing": "price", "backdrop": "#ffffff", "headings": 1},
    {"size": "35x20", "require": "1"},
]
LATER = {"start": "2027-01-11", "exclude": "3"}  # for a run that keeps the calendar
NEW_ROW = {"shown": "all", "cell-0-name": "Weka", "cell-0-price": "9"}  # typed in for that run
OPENED, LAST_CHANGED = "2027-01-01", "2027-02-10"


def main(out):
    files = PRICES, zipped(PICTURES)
    with tempfile.TemporaryDirectory() as folder:
        with serving_on(OPENED, Path(folder)) as site:
            first, *_ = jobs = [site.submit(files, **options) for options in FINISHED]
            for job in [*jobs, site.submit(files)]:
                site.wait(job)
            calendar = site.wait(jobs[1])["page_url"]
            stored = requests.get(f"{calendar}/result.json").content
            more = {"keep": stored, "picture-0": ("c.png", png(30, 20, "green"))}
            settings = urlencode(FINISHED[1] | LATER)
            site.wait(site.run_again(calendar, more, remedy=settings, **NEW_ROW))
            requests.post(quote := f"{first}/quotes/3").raise_for_status()
            wait_for(lambda: requests.get(quote).json()["quote"])
            answers = keep_a_book(site, site.wait(jobs[1])["id"]) | open_a_list(site, calendar)
        data = Path(folder, "my data")
        with closing(sqlite3.connect(data / "db.sqlite3")) as database:
            last = f"where id = {len(FINISHED) + 1}"  # is put back, as if it had never run
            [[key]] = database.execute(f"select storage_key from allocation_job {last}")
            shutil.rmtree(data / "files/results" / key)
            database.executescript(
                f"update allocation_job set status = 'queued', attempt = 0, revenue = '' {last};"
                "delete from allocation_worker; delete from allocation_submission;"
            )
            shutil.copytree(data / "files", out / "files")
            (out / "database.sql").write_text("\n".join(database.iterdump()) + "\n")
        text = json.dumps({"today": LAST_CHANGED, "answers": answers}, indent=1)
        (out / "answers.json").write_text(text.replace(site.url, "") + "\n")


def keep_a_book(site, allocation):
    """Makes each kind of change to a book, and returns what the site then says of it, by path."""
    book = RemoteBook(site, allocation=allocation, tiers="Small=5@10x10", time_zone="Europe/Paris")
    later = {"from": "2027-02-01", "until": "2027-02-28"}
    picture = {"picture": png(20, 20, "blue")}
    sale = {"action": "book", "name": "Moa", "price": 400, "url": "https://moa.example/"}
    key = book.change(picture, **sale, **later)["booking"]
    book.change(action="hold", name="Tui", tier="Small", expires="2027-03-01", **later)
    book.change(action="house", url="https://own.example/", name="Yours")
    book.change({"prices": b"name;tier;from;until\nKea;Small;2027-03-01;2027-03-07"}, action="book")
    site.move_to(LAST_CHANGED)
    book.change(action="amend", booking=key, until="2027-03-07")
    book.change(action="cancel", booking=key)
    unconfirmed = book.propose(action="undo")["address"]
    facts = book.get()
    requests.get(facts["files_url"]).raise_for_status()
    paths = "", "/entries", "/slots?from=2027-01-04&until=2027-03-14"
    addresses = [*(book.address + path for path in paths), unconfirmed]
    return {address: requests.get(address).json() for address in addresses}


def open_a_list(site, result):
    """Leaves a result's list on its page, and returns some of that page's text, by its path."""
    with requests.Session() as browser:
        hidden = r'name="(upload|previous|csrfmiddlewaretoken)" value="(.*?)"'
        page = browser.post(f"{site.url}/lists", dict(re.findall(hidden, browser.get(result).text)))
    return {page.url: 'value="INV-2"'}


if __name__ == "__main__":
    main(Path(sys.argv[1]))
