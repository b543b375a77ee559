"""The manual's commands back a running site's book up, and restore it."""

import os
import subprocess
from contextlib import ExitStack

import pytest
import requests

from tests.support.files import png
from tests.support.remote_book import RemoteBook
from tests.support.servers import environment, postgresql, postgresql_programs, serving
from tests.test_docs import blocks

*_, BACK_UP, DUMP, COPY_BACK, LOAD = blocks("docs/deployment.md", "sh")


def all_of(book, site):
    """Returns what the API, a page and the public files say of a book, wherever it is served."""
    facts = book.get()
    picture = requests.get(f"{facts['page_url']}/slots/1/banner.png").content
    assert picture.startswith(b"\x89PNG")
    texts = [book.get("/entries"), book.get("/slots"), facts]
    assert requests.get(f"{facts['page_url']}/history").text.count("Booking of") == 1
    return repr(texts).replace(site.url, ""), requests.get(facts["script_url"]).text, picture


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
def test_a_book_is_restored_whole_and_goes_on_selling(tmp_path, database):
    back_up, restore, old, new = BACK_UP, COPY_BACK, {}, {}
    with ExitStack() as stack:
        path = os.environ["PATH"]
        if database == "PostgreSQL":
            path = f"{postgresql_programs()}{os.pathsep}{path}"
            old["DATABASE_URL"] = url = stack.enter_context(postgresql())
            subprocess.run([postgresql_programs() / "psql", url, "-c", "create database new"])
            new["DATABASE_URL"] = url.removesuffix("postgres") + "new"
            first, _, _, last = BACK_UP.splitlines(keepends=True)
            back_up, restore = first + DUMP + last, COPY_BACK + LOAD

        def run(script, folder, settings):
            names = {"BACKUP": tmp_path / "backup", "DATA": folder / "my data", "PATH": path}
            subprocess.run(
                ["bash", "-ec", script], env=environment(**names, **settings), check=True
            )

        with serving(tmp_path / "old", **old) as site:
            book = RemoteBook(site, size="100x50")
            sale = {"action": "book", "name": "Kip", "price": 400, "url": "https://kip.example/"}
            key = book.change({"picture": png(50, 50)}, **sale)["booking"]
            book.change(action="hold", name="Moa", size="20x20")
            before, address = all_of(book, site), book.address.removeprefix(site.url)
            run(back_up, tmp_path / "old", old)
            book.change(action="cancel", booking=key)

        (tmp_path / "new").mkdir()
        run(restore, tmp_path / "new", new)
        with serving(tmp_path / "new", **new) as site:
            book.address = site.url + address
            assert all_of(book, site) == before
            assert book.change(action="cancel", booking=key)["due"] == "-400"
