"""A book's Publish card for a newsletter, a README and an ad server, without JavaScript."""

import html
import io
import re
import zipfile
from datetime import date

import pytest

from allocation.models import Book
from tests.books.test_publishing import BLUE, RED, colours_of, sell
from tests.support.files import png
from tests.support.visitor import Page, visit

PUBLIC_HOST = "ads.example.org"


@pytest.fixture
def desk(open_book):
    """Red runs in the first week, blue in the second, and nothing in the third."""
    desk = open_book(density=2)
    desk.red = sell(desk, "red", "01-04", "01-10", price="98765.43")
    sell(desk, "blue", "01-11", "01-17", "blue")
    return desk


@pytest.fixture
def reachable(client, settings):
    settings.ALLOWED_HOSTS = ["*"]
    client.defaults["HTTP_HOST"] = PUBLIC_HOST


def snippet(page, id):
    return html.unescape(re.search(f'<textarea id="{id}".*?>(.*?)</textarea>', page.html, re.S)[1])


def submit(page, **typed):
    form = page.form_of("Update")
    return page.client.get(form["action"], form["fields"] | typed, follow=True)


def named(names, ending):
    return next(name for name in names if name.endswith(ending))


def test_the_slot_is_todays_unless_another_is_chosen(desk, clock):
    clock.day = date(2027, 1, 12)
    for query in ("", "slot=0", "slot=x", "slot=²", f"slot={'9' * 5000}"):
        assert "[blue](https://blue.example/)" in snippet(visit(desk, f"publish?{query}"), "readme")
    ended = visit(desk, "slots/1").follow("Publish this week")
    assert "[red](https://red.example/)" in snippet(ended, "readme")
    assert "nothing to show in 18–24 Jan 2027" in Page(desk.client, submit(ended, slot=3)).text


def test_a_book_without_dates_offers_each_banner(open_book):
    desk = open_book(start="", slots=2)
    desk.change("book", name="a", price=5, size="50x50", times=1)
    pages = [visit(desk, f"publish?slot={slot}") for slot in (1, 2)]
    assert sorted("nothing to show" in page.text for page in pages) == [False, True]
    assert "Which banner? Banner 1 Banner 2" in pages[0].text


def test_a_reachable_site_hosts_the_picture_for_good(desk, clock, reachable):
    clock.day = date(2027, 1, 12)  # so no script has ever named red's picture
    page = visit(desk, "publish?slot=1")
    address = re.search('<img src="(.*?)"', snippet(page, "email"))[1]
    assert address.startswith(f"http://{PUBLIC_HOST}/public/")
    assert f"]({address})" in snippet(page, "readme")
    clock.day = date(2030, 1, 1)
    assert colours_of(desk.client.get(address)) == {RED}
    assert f"{PUBLIC_HOST}/public/" in snippet(Page(desk.client, submit(page, slot=2)), "email")
    own = Page(desk.client, submit(page, newsletter_url="https://mail.example/7"))
    assert '<img src="https://mail.example/7"' in snippet(own, "email")


def test_a_private_site_asks_where_the_picture_is_hosted(desk):
    page = visit(desk, "publish?to=newsletter")
    assert snippet(page, "email") == ""
    name = named(page.links, ".png")
    assert colours_of(desk.client.get(page.links[name])) == {RED}
    page = Page(desk.client, submit(page, newsletter_url="https://blog.example/img/"))
    assert f'<img src="https://blog.example/img/{name}"' in snippet(page, "email")


def test_an_address_is_not_used_for_another_picture(desk):
    page = visit(desk, "publish?newsletter_url=https://mail.example/7.png")
    assert "mail.example" in snippet(page, "email")
    assert snippet(Page(desk.client, submit(page, slot=2)), "email") == ""
    desk.change("amend", booking=desk.red, picture=png(100, 100, "blue"))
    assert snippet(Page(desk.client, submit(page)), "email") == ""
    now = Page(desk.client, submit(page, download=named(page.buttons, ".svg")))
    assert colours_of(desk.client.get(now.links[named(now.links, ".png")])) == {BLUE}


def test_nothing_private_is_offered(desk, reachable):
    days = {"first": "2027-01-04", "until": "2027-01-10", "expires": "2027-01-03"}
    desk.change("hold", name="Secret", url="https://secret.example/", size="50x50", **days)
    book, page = Book.objects.get(), visit(desk, "publish")
    book.bookings.update(note="Secret note")
    svg, creative = (submit(page, download=named(page.buttons, end)) for end in (".svg", ".zip"))
    index = zipfile.ZipFile(io.BytesIO(creative.content)).read("index.html").decode()
    for text in (svg.text, index, snippet(page, "email"), snippet(page, "readme")):
        assert "https://red.example/" in text
        for secret in ("secret", "98765", desk.red, book.token, book.storage_key):
            assert secret.lower() not in text.lower()
    invoice = page.links[named(page.links, ".png")].replace("/banner", "/invoice")
    assert desk.client.get(invoice.replace(".png", ".csv")).status_code == 404


def test_a_slot_without_bookings_offers_the_house_ad(desk):
    desk.change("house", url="https://blog.example/advertise", name="Advertise here")
    assert "(https://blog.example/advertise)" in snippet(visit(desk, "publish?slot=3"), "readme")
