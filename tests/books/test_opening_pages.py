"""Opening a book in the browser, finding it again, and its settings."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.utils.html import strip_tags

from allocation.books.settings import Settings
from allocation.jobs.files import read_result
from allocation.models import Book, Job
from tests.books.desk import as_fields, work
from tests.books.test_opening import LIST, PICTURES
from tests.support.files import zipped

EMPTY = {
    "name": "<b>Home",
    "size": "728x90",
    "kind": "calendar",
    "start": "2027-01-04",
    "period": "week",
    "slots": "3",
    "price_per": "slot",
    "density": "2",
    "rearrange": "on",
}


@pytest.fixture
def run(client, clock):
    def run(**fields):
        files = {"prices": LIST, "images": zipped(PICTURES), "size": "80x20"}
        client.post("/api/allocations", as_fields(files | fields))
        work()
        return Job.objects.latest("pk").get_absolute_url()

    return run


@pytest.fixture
def result(run):
    return run(start="2027-01-04", slots=4)


@pytest.fixture
def book(client, clock):
    client.post("/books/new", EMPTY)
    return Book.objects.get()


def save(client, book, *rows, **fields):
    cells = dict(
        zip(("tier_name", "tier_size", "tier_price"), zip(*rows, strict=True), strict=True)
    )
    response = client.post(f"{book.get_absolute_url()}/settings", {"name": "Top"} | cells | fields)
    book.refresh_from_db()
    return response


def test_the_page_says_what_opening_will_bill_and_opening_bills_that(client, result):
    text = strip_tags(client.get(f"{result}/book").text)
    assert "The 2 ads that this result placed, billed 460 so far." in text
    assert "400 more is billed now: Kip 400." in text
    assert "The 1 ad that it left out is not sold" in text
    response = client.post(f"{result}/book", {"name": "Top", "time_zone": "Asia/Tokyo"})
    book = Book.objects.get()
    assert response["Location"] == book.get_absolute_url()
    assert (book.options["time_zone"], book.options["rearrange"]) == ("Asia/Tokyo", False)
    assert [Decimal(each.amount) for each in book.entries.order_by("pk")] == [400, 60, 400]


def test_a_result_with_a_book_leads_there_and_offers_no_change(client, result):
    offers = ("Go on selling</a>", "Edit the list", 'name="mark"')
    assert all(each in client.get(result).text for each in offers)
    address = client.post(f"{result}/book", {"name": "Top"})["Location"]
    text = client.get(result).text + client.get(f"{result}/table").text
    assert [each for each in offers if each in text] == []
    assert f'href="{address}">Go to the book' in text
    assert client.get(f"{result}/book")["Location"] == address
    assert client.post(f"{result}/book", {"name": "Again"})["Location"] == address
    assert "nothing in it is cancelled" in client.get(f"{result}/delete").text


def test_errors_stand_at_their_fields_and_open_nothing(client, result):
    response = client.post(f"{result}/book", {"name": " ", "time_zone": "Mars"})
    assert (response.status_code, [*response.context["form"].errors]) == (
        400,
        ["name", "time_zone"],
    )
    assert ('value="Mars"' in response.text, Book.objects.count()) == (True, 0)


@pytest.mark.parametrize(
    ("options", "billed", "fact"),
    [
        ({"zones": "0,0,40,20,1.5"}, "1,260", "40×20 at 0, 0: ×1.5"),
        ({"slots": 2}, "861", "2 banners in turns"),
    ],
)
def test_a_result_without_dates_opens_a_book_too(client, run, options, billed, fact):
    prices = b"filename;price\na.png;800\nb.png;60\nwide.png;1"
    result = run(prices=prices, **options)
    assert f"placed, billed {billed}." in strip_tags(client.get(f"{result}/book").text)
    address = client.post(f"{result}/book", {"name": "Top"})["Location"]
    assert fact in client.get(f"{address}/settings").text


def test_a_wall_opens_no_book(client, run):
    wall = run(sizing="equal", size="830xauto", prices=b"filename\na.png\nb.png")
    assert "Go on selling" not in client.get(wall).text
    assert client.get(f"{wall}/book").status_code == 400


def test_the_password_guards_opening_but_not_the_settings(client, result, book, settings):
    settings.PASSWORD = "open sesame"
    for path in (f"{result}/book", "/books/new"):
        assert client.get(path)["Location"] == f"/password?next={path.replace('/', '%2F')}"
        assert client.post(path, EMPTY).status_code == 403
    assert save(client, book, ("", "", "")).status_code == 302


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("calendar", ("2027-01-04", 1, "slot")), ("turns", ("", 3, "slot")), ("single", ("", 1, ""))],
)
def test_an_empty_book_takes_only_the_fields_of_its_kind(client, clock, kind, expected):
    client.post("/books/new", EMPTY | {"kind": kind, "size": "custom", "width": 90, "height": 30})
    options = Settings(Book.objects.get()).options
    assert (options.start, options.slots, options.price_per) == expected
    assert (options.size, options.density, options.rearrange) == ("90x30", 2, True)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"start": ""}, "start"),
        ({"kind": "turns", "slots": "all"}, "slots"),
        ({"size": "custom"}, "size"),
        ({"zones": "1,2"}, "zones"),
    ],
)
def test_an_empty_book_is_refused_at_the_field_that_is_wrong(client, clock, fields, field):
    response = client.post("/books/new", EMPTY | fields)
    assert ([*response.context["form"].errors], Book.objects.count()) == ([field], 0)
    assert f'id="id_{field}_error"' in response.text


def test_the_home_page_and_the_command_list_a_book_until_it_is_deleted(client, book):
    address, out = book.get_absolute_url(), io.StringIO()
    assert f'href="{address}">&lt;b&gt;Home</a>' in client.get("/").text
    call_command("books", site="https://ads.example/", stdout=out)
    assert out.getvalue() == f"https://ads.example{address}  <b>Home\n"
    assert (client.get(f"{address}/delete").status_code, Book.objects.count()) == (200, 1)
    assert client.post(f"{address}/delete")["Location"] == "/"
    assert ("Your books" in client.get("/").text, Book.objects.count()) == (False, 0)


def test_the_rate_card_is_saved_and_shown_as_it_was_meant(client, book):
    rows = ("Gold", "300 × 90", "1.200,50"), ("Old", "1x1", "1"), ("", "120x60", ""), ("", "", "")
    page = client.get(save(client, book, *rows, remove=2, new_tab="on")["Location"])
    assert book.options["tiers"] == "Gold=1200.50@300x90;120x60=@120x60"
    assert (book.name, book.options["new_tab"], book.options["rearrange"]) == ("Top", True, False)
    shown = [(row.name, row.size, row.price) for row in page.context["rows"]]
    assert shown == [("Gold", "300x90", "1200.50"), ("", "120x60", ""), ("", "", "")]


def test_each_error_of_the_rate_card_stands_at_its_row_and_nothing_is_saved(client, book):
    rows = ("A", "big", "5"), ("a", "", "5"), ("B", "", "1.000"), ("", "", "5"), ("C;D", "", "x")
    page = save(client, book, *rows)
    errors = [sorted(row.errors) for row in page.context["rows"]]
    assert errors == [["size"], ["name"], ["price"], ["name"], ["name", "price"]]
    assert (page.status_code, book.name, book.options["tiers"]) == (400, "<b>Home", "")


def test_adding_a_row_keeps_what_was_typed_and_saves_nothing(client, book):
    page = save(client, book, ("Gold", "big", ""), add="1")
    assert [row.size for row in page.context["rows"]] == ["big", ""]
    assert (page.status_code, book.name) == (200, "<b>Home")


def test_the_sample_calendar_begins_in_this_week_and_invites_to_a_book(client, clock):
    clock.day = date(2031, 5, 15)
    address = client.post("/", {"sample": "calendar", "time_limit": "0.1"})["Location"]
    work()
    result = read_result(Job.objects.get())
    assert (result.spans[0].first, len(result.spans)) == (date(2031, 5, 12), 12)
    assert all(slot.placements for slot in result.slots)
    assert f'href="{address}/book">Open a book' in client.get(address).text
