"""A book's public files, as visitors and the publisher's own host get them."""

import gzip
import io
import json
import random
import re
import zipfile
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from django.test import Client
from PIL import Image

from allocation.books import opening, rows
from allocation.books.ads import Appearance, Creative
from allocation.models import Book
from tests.support.files import png

RED, BLUE = (255, 0, 0), (0, 0, 255)


def sell(desk, name, first, until, colour="red", **terms):
    terms = {"url": f"https://{name}.example/", "picture": png(100, 100, colour)} | terms
    return desk.book(name, first, until, **terms)


def fetch(desk, name="banner.js", **headers):
    address = desk.get()["script_url"].removesuffix("banner.js") + name
    return desk.client.get(address, headers=headers)


def data_of(desk):
    return json.loads(fetch(desk).text.rpartition("\n})(")[2].removesuffix(");\n"))


def names_of(desk):
    return [banner and banner[0] for banner in data_of(desk)["banners"]]


def download(desk):
    archive = zipfile.ZipFile(io.BytesIO(desk.client.get(desk.get()["files_url"]).getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def page_of(desk, **headers):
    return desk.client.get(f"/books/{desk.token}/publish", headers=headers).text


def colours_of(response):
    image = Image.open(io.BytesIO(response.content)).convert("RGB")
    return {colour for _, colour in image.getcolors()} & {RED, BLUE}


def change_settings(**values):
    opening.change_settings(Book.objects.get(), "Home page", values)


def test_slots_turn_at_midnight_in_the_zone_and_ended_ones_are_dropped(open_book, clock):
    desk = open_book(time_zone="America/Los_Angeles")
    sell(desk, "a", "01-04", "01-17")
    sell(desk, "b", "03-08", "03-14", "blue")  # the clocks change on its last day

    def starts():
        return [f"{datetime.fromtimestamp(at, UTC):%m-%d %H}" for at in data_of(desk)["starts"]]

    assert starts() == ["01-04 08", "01-18 08", "03-08 08", "03-15 07"]
    assert [bool(name) for name in names_of(desk)] == [True, False, True]
    clock.day = date(2027, 1, 18)
    assert starts() == ["03-08 08", "03-15 07"]
    change_settings(time_zone="")
    assert starts() == ["03-08 00", "03-15 00"]


def test_turns_keep_their_shares(open_book):
    desk = open_book(start="", slots=3)
    desk.change("book", name="a", price=5, size="50x50", times=2, url="https://a.example/")
    assert data_of(desk)["turns"]
    assert sorted(map(bool, names_of(desk))) == [False, True, True]


def test_links_follow_the_settings(open_book):
    desk = open_book()
    sell(desk, "a", "01-04", "01-10")
    before = names_of(desk)
    change_settings(new_tab=True, utm_source="my blog")
    data = data_of(desk)
    assert data["ads"] == [[50, 50, "https://a.example/?utm_source=my%20blog", "a", ""]]
    assert (data["target"], names_of(desk)) == ("_blank", before)


def test_a_change_leaves_other_slots_pictures_alone(open_book):
    desk = open_book(density=2)
    sell(desk, "a", "01-04", "01-10")
    key = sell(desk, "b", "01-11", "01-17", "blue")
    (first, second), before = names_of(desk), download(desk)
    desk.change("amend", booking=key, picture=png(100, 100, "green"))
    after = download(desk)
    assert [*before][-1] == "banner.js"
    assert {name for name in after if after[name] == before.get(name)} == {
        f"{first}.png",
        f"{first}-2x.png",
    }
    assert Image.open(io.BytesIO(before[f"{second}-2x.png"])).size == (200, 100)
    assert all(fetch(desk, name).content == after[name] for name in [*after] * 2)  # cached too


def test_a_name_works_even_if_it_is_first_asked_for_after_a_change(open_book, clock):
    desk = open_book()
    key = sell(desk, "a", "01-04", "01-10")
    [name] = names_of(desk)
    desk.change("cancel", booking=key)
    clock.day = date(2028, 1, 1)
    assert names_of(desk) == []
    assert colours_of(fetch(desk, f"{name}.png")) == {RED}


def test_a_half_written_picture_is_never_served(open_book, tmp_path):
    desk = open_book(density=1)
    sell(desk, "a", "01-04", "01-10")
    name = f"{names_of(desk)[0]}.png"
    whole = fetch(desk, name).content
    [path] = tmp_path.rglob(name)
    path.write_bytes(whole[:40])
    desk.client = Client()  # with an empty cache, as another web process has
    assert fetch(desk, name).content == path.read_bytes() == whole


def test_nothing_private_is_in_any_public_file_or_header(open_book):
    desk = open_book(name="Secret title", density=2)
    sold = sell(desk, "a", "01-04", "01-10", price="98765.43", competitors="secret-trade")
    hold = {"name": "Secret hold", "url": "https://secret.example/", "price": "87654.32"}
    days = {"first": "2027-01-04", "until": "2027-01-17", "expires": "2027-01-03"}
    held = desk.change("hold", **hold, **days, picture=png(50, 50, "blue"))["booking"]
    book = Book.objects.get()
    book.bookings.update(note="Secret note")
    files = download(desk)
    responses = [fetch(desk, name) for name in [*files] * 2]  # the second time from the cache
    public = b"".join([*files.values(), *(each.serialize() for each in responses)]).lower()
    assert len(files) == 3
    assert b"https://a.example/" in public
    for secret in ("secret", "98765", "87654", sold, held, book.token, book.storage_key):
        assert secret.lower().encode() not in public
    assert [colours_of(each) for each in responses[:2]] == [{RED}, {RED}]


def test_the_public_key_opens_nothing_else(open_book, client):
    desk, other = open_book(density=1), open_book(density=1)
    sell(desk, "a", "01-04", "01-10")
    book, [name] = Book.objects.get(token=desk.token), names_of(desk)
    logo = book.bookings.get().state["creatives"][0]["picture"]
    key = book.public_key
    paths = [f"/books/{key}/publish", f"/api/books/{key}", f"/books/{key}/files.zip"]
    paths += [f"/public/{book.token}/banner.js", f"/public/{key}/{logo}.png"]
    paths += [f"/public/{key}/{name}-2x.png", f"/public/{key}/{'0' * 20}.png"]
    assert {client.get(path).status_code for path in paths} == {404}
    assert fetch(other, f"{name}.png").status_code == 404
    assert client.get(f"/public/{key}/{name}.png").status_code == 200
    client.delete(desk.address)
    for file in ("banner.js", f"{name}.png"):
        assert client.get(f"/public/{key}/{file}").status_code == 404


def test_public_files_are_cached_and_need_no_password_or_cookie(open_book, client, settings):
    desk = open_book()
    sell(desk, "a", "01-04", "01-10")
    settings.PASSWORD = "sesame"
    folder, [name] = desk.get()["script_url"].removesuffix("banner.js"), names_of(desk)
    headers = {"Cookie": "csrftoken=malformed", "Accept-Encoding": "gzip, br"}
    script, picture = (
        client.get(folder + file, headers=headers) for file in ("banner.js", f"{name}.png")
    )
    assert script["Cache-Control"] == "public, max-age=300"
    assert picture["Cache-Control"] == "public, max-age=31536000, immutable"
    assert (script["Vary"], picture.get("Vary")) == ("Accept-Encoding", None)
    assert gzip.decompress(script.content) == fetch(desk, accept_encoding="gzip;q=0").content
    for response in (script, picture):
        assert (response["Access-Control-Allow-Origin"], len(response.cookies)) == ("*", 0)
    assert fetch(desk, if_none_match=script["ETag"]).status_code == 304
    sell(desk, "b", "01-04", "01-10")
    assert fetch(desk, if_none_match=script["ETag"]).status_code == 200


def test_the_script_for_a_year_of_500_bookings_is_under_30_kb(open_book):
    desk, chance = open_book(size="970x250", period="day"), random.Random(1)
    key = sell(desk, "a", "01-04", "01-04")
    book, ads = Book.objects.get(), []
    model = rows.find_ad(book, key)
    for number in range(499):
        name, first = chance.randbytes(6).hex(), chance.randint(1, 352)
        creative = Creative(name, f"https://www.{name}.example/offer", "", "", 90, 40)
        at = Appearance(chance.randrange(880), chance.randrange(210), creative)
        booking = replace(model.booking, key=str(number))
        appearances = dict.fromkeys(range(first, first + 14), at)
        ads.append(replace(model, booking=booking, appearances=appearances))
    rows.save_ads(book, ads)
    assert len(data_of(desk)["ads"]) == 500
    assert len(fetch(desk, accept_encoding="gzip").content) < 30_000


def test_a_download_is_out_of_date_only_if_visitors_would_notice(open_book, clock):
    desk = open_book()
    sell(desk, "a", "01-04", "01-10")
    key = sell(desk, "b", "01-11", "01-31", "blue")
    assert "not downloaded them yet" in page_of(desk)
    assert "shows nothing until 4 Jan 2027" in page_of(desk)
    download(desk)
    clock.day = date(2027, 1, 19)
    desk.change("amend", booking=key, price=500)
    assert "of 1 Jan 2027, is up to date" in page_of(desk)
    desk.change("amend", booking=key, url="https://new.example/")
    assert "of 1 Jan 2027, is out of date" in page_of(desk)
    download(desk)
    assert "of 19 Jan 2027, is up to date" in page_of(desk)
    change_settings(new_tab=True)
    assert "is out of date" in page_of(desk)


@pytest.mark.parametrize(
    ("host", "is_private"),
    [("localhost:8000", True), ("192.168.1.5", True), ("[::1]", True), ("ads.example.org", False)],
)
def test_the_page_says_if_visitors_cannot_reach_the_site(open_book, settings, host, is_private):
    settings.ALLOWED_HOSTS = ["*"]
    page = page_of(open_book(), host=host)
    assert ("visitors cannot reach this Ad Allocator" in page) == is_private
    address = f"http://{host}/public/{Book.objects.get().public_key}/banner.js"
    assert re.search(f"&lt;script async src=&quot;{re.escape(address)}&quot;", page)
