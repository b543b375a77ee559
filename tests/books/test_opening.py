"""Opening a book from a result, and deleting one."""

import io
from decimal import Decimal

import pytest
from PIL import Image, ImageChops

from allocation.books.pictures import draw_banner
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.models import Book, Proposal
from tests.books.desk import as_fields, work
from tests.support.files import png, zipped

LIST = b"""name;filename;price;from;until
Kip;a.png;800;2027-01-04;2027-02-28
Moa;b.png;60;2027-01-04;2027-01-17
Tui;wide.png;1;2027-01-04;2027-01-17"""
PICTURES = {"a.png": png(40, 20), "b.png": png(40, 20, "blue"), "wide.png": png(60, 20)}


@pytest.fixture
def result(client):
    fields = {"prices": LIST, "images": zipped(PICTURES), "size": "80x20", "start": "2027-01-04"}
    response = client.post("/api/allocations", as_fields(fields | {"slots": 4}))
    work()
    return client.get(response["Location"]).json()


def test_a_result_s_placed_ads_are_sold_and_billed_whole(open_book, result):
    desk = open_book(allocation=result["id"])
    kip, moa = desk.get()["bookings"]
    assert [(each["name"], Decimal(each["billed"])) for each in (kip, moa)] == [
        ("Kip", 800),
        ("Moa", 60),
    ]
    assert (desk.weeks_of(kip["key"]), kip["until"]) == ([*range(1, 9)], "2027-02-28")
    assert [each["reason"] for each in desk.get("/entries")] == ["booked", "booked", "continued"]
    assert open_book(allocation=result["id"], name="Another").address == desk.address


def test_a_book_draws_the_result_s_banner_after_that_is_deleted(open_book, result, client):
    expected = Image.open(io.BytesIO(client.get(result["banner_url"]).content)).convert("RGBA")
    open_book(allocation=result["id"])
    client.delete(f"/api/allocations/{result['id']}")
    settings = Settings(Book.objects.get())
    drawn = draw_banner(settings, Slots(settings)[1].values())[1]
    assert ImageChops.difference(drawn, expected).getbbox(alpha_only=False) is None


def test_deleting_a_book_leaves_no_file(open_book, client, stored_files):
    desk = open_book()
    desk.book("Kip", "01-04", "01-31", picture=png(50, 50))
    desk.propose("book", prices=LIST, images=zipped(PICTURES))
    assert client.delete(desk.address).status_code == 204
    assert (stored_files(), client.get(desk.address).status_code) == ([], 404)


def test_the_form_of_an_empty_book_opens_one_book_however_often_it_is_sent(client):
    form = {"name": "Side", "size": "300x250", "kind": "single", "density": "2"}
    first, again, other = (
        client.post("/books/new", form | each).url for each in ({}, {}, {"name": "Top"})
    )
    assert first == again != other


def test_a_result_s_booking_that_is_longer_than_a_book_sells_can_be_amended(open_book, client):
    prices = b"name;filename;price;from;until\nKip;a.png;1;2027-01-04;2031-01-01"
    fields = {"prices": prices, "images": zipped(PICTURES), "start": "2027-01-04", "slots": 3}
    response = client.post("/api/allocations", as_fields(fields | {"period": "day"}))
    work()
    desk = open_book(allocation=response.json()["id"])
    [kip] = desk.get()["bookings"]
    desk.change("amend", booking=kip["key"], url="https://kip.example/")
    desk.change("amend", booking=kip["key"], until="2027-01-06")
    assert desk.weeks_of(kip["key"]) == [1, 2, 3]


def test_a_zero_byte_is_never_stored_as_postgresql_would_refuse_it(open_book, client):
    open_book().propose("book", size="10x10", name="a\0b")
    assert Proposal.objects.get().fields["name"] == "a b"
    assert client.post("/api/books", {"name": "Top", "tiers": "a\0b=5"}).status_code == 400


def test_nameless_ads_on_one_host_are_separate_advertisers(client, open_book):
    rows = (f"{n};{name};5;https://shop.example/;" for n, name in enumerate(PICTURES, 1))
    fields = {"prices": "\n".join(rows).encode(), "images": zipped(PICTURES), "size": "140x20"}
    result = client.post("/api/allocations", as_fields(fields)).json()
    work()
    names = {each["name"] for each in open_book(allocation=result["id"]).get()["bookings"]}
    assert names == {"shop.example (a)", "shop.example (b)", "shop.example (wide)"}
