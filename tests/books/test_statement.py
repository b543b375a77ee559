"""The statement, against figures worked out by hand. Weeks begin on Mondays, from 4 January."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest

from allocation.books.settings import Settings
from allocation.books.statement import ALL_TIME, Statement
from allocation.days import Span
from allocation.models import Book, EntryRow


@pytest.fixture
def desk(open_book, clock):
    """A quarter of selling, seen on Wednesday, 10 March."""
    desk = open_book(size="200x50")
    kip = desk.book("Kip", "01-04", "03-28", price=1200)  # 12 weeks at 100
    moa = desk.book("Moa", "01-25", "02-14", price=100)  # 33.34, 33.33 and 33.33
    clock.day = date(2027, 2, 20)
    desk.book("Kip", "03-29", "04-11", price=300)
    desk.change("amend", booking=moa, price=90, name="Moa Ltd")  # each week is now 30
    clock.day = date(2027, 3, 10)
    desk.change("cancel", booking=kip)  # the weeks of 15 and 22 March are credited
    desk.book("=Tui", "03-15", "03-21", price="70.50")
    days = {"first": "2027-03-15", "until": "2027-03-21"}
    desk.change("hold", name="Weka", size="50x50", price=999, **days)
    return desk


def figures(days):
    """Returns, by advertiser: billed, slots begun and their worth, those ahead, billed in all."""
    return {
        each.name: " ".join(
            f"{Decimal(figure).normalize():f}"
            for figure in (
                *(each.billed, each.begun.count, each.begun.amount),
                *(each.ahead.count, each.ahead.amount, each.billed_in_all),
            )
        )
        for each in Statement(Settings(Book.objects.get()), days).accounts
    }


def days(first, last):
    return Span(date.fromisoformat(f"2027-{first}"), date.fromisoformat(f"2027-{last}"))


def table(response, delimiter=","):
    assert response.content.startswith(b"\xef\xbb\xbf")
    return [*csv.reader(io.StringIO(response.content.decode("utf-8-sig")), delimiter=delimiter)]


def test_each_month_has_its_entries_and_the_weeks_that_begin_in_it(desk):
    assert figures(days("01-01", "01-31")) == {
        "Kip": "1200 4 400 0 0 1300",
        "Moa Ltd": "100 1 30 0 0 90",
    }
    assert figures(days("02-01", "02-28")) == {
        "Kip": "300 4 400 0 0 1300",
        "Moa Ltd": "-10 2 60 0 0 90",
    }
    assert figures(days("03-01", "03-31")) == {
        "=Tui": "70.5 0 0 1 70.5 70.5",
        "Kip": "-200 2 200 1 150 1300",
    }
    assert figures(days("04-01", "04-30")) == {"Kip": "0 0 0 1 150 1300"}
    assert figures(days("01-05", "01-10")) == {}
    assert figures(ALL_TIME) == {
        "=Tui": "70.5 0 0 1 70.5 70.5",
        "Kip": "1300 10 1000 2 300 1300",
        "Moa Ltd": "90 3 90 0 0 90",
    }


def test_the_page_shows_this_month_and_leads_to_the_others(desk, client):
    address = f"/books/{desk.token}/statement"
    page = client.get(address).text
    assert "To invoice for March 2027" in page
    assert 'id="to-invoice">-129.50<' in page
    assert 'id="ran">200.00<' in page
    assert "2 weeks: 1–14 Mar 2027" in page
    assert f"/bookings/{desk.get()['bookings'][0]['key']}" in page
    assert all(f"?month=2027-{month}" in page for month in ("02", "04"))
    assert 'id="to-invoice">290.00<' in client.get(address, {"month": "2027-02"}).text
    assert 'id="to-invoice">1,460.50<' in client.get(address, {"from": "", "until": ""}).text
    assert 'id="to-invoice">160.50<' in client.get(address, {"from": "2027-02-20"}).text


def test_the_csv_is_for_excel_and_all_time_shows_the_lump_sums(desk, client):
    address = f"/books/{desk.token}/statement.csv"
    response = client.get(address)
    assert "home-page-statement-march-2027.csv" in response["Content-Disposition"]
    assert table(response)[1:] == [
        ["'=Tui", "70.50", "0.00", "0", "", "70.50", "1", "15–21 Mar 2027", "70.50"],
        [
            *("Kip", "-200.00", "200.00", "2", "1–14 Mar 2027"),
            *("150.00", "1", "29 Mar – 4 Apr 2027", "1300.00"),
        ],
    ]
    book = Book.objects.get()
    book.options["decimal_comma"] = True
    book.save()
    huia = desk.book("Huia", "03-08", "03-21", price=100)
    desk.change("amend", booking=huia, until="2027-03-14", price=40)  # its one week cost 50
    whole = table(client.get(address, {"from": ""}), ";")
    assert [row[-2] for row in whole] == ["for_no_slot", "0,00", "-10,00", "0,00", "0,00"]


def test_a_book_without_dates_has_only_what_was_billed_to_its_last_decimal(open_book, client):
    desk = open_book(start="", slots=3)
    desk.change("book", name="<b>Kip", size="50x50", price="1234.5678")
    old = {"revision": 0, "day": date(2027, 1, 1), "reason": "opening"}
    EntryRow.objects.create(book=Book.objects.get(), booking="gone", name="Huia", amount="5", **old)
    assert table(client.get(f"/books/{desk.token}/statement.csv")) == [
        ["advertiser", "to_invoice", "billed_in_all"],
        ["<b>Kip", "1234.5678", "1234.5678"],
        ["Huia", "5.0000", "5.0000"],
    ]
    page = client.get(f"/books/{desk.token}/statement").text
    assert 'id="to-invoice">1,239.5678<' in page
    assert not any(text in page for text in ("<b>Kip", 'id="ran"', "/bookings/gone"))


@pytest.mark.parametrize("period", ["day", "month"])
def test_unclear_days_are_refused_and_the_furthest_are_taken(open_book, client, period):
    address = f"/books/{open_book(period=period).token}/statement"
    refused = {
        "from=soon": "Give a day such as 2027-01-01",
        "from=2027-02-02&until=2027-02-01": "Give a later day",
        "month=2027-13": "Choose a month",
    }
    for query, remedy in refused.items():
        for suffix in ("", ".csv"):
            response = client.get(f"{address}{suffix}?{query}")
            assert (response.status_code, remedy in response.text) == (400, True)
    for query in ("month=0001-01", "month=9999-12", "from=9999-12-31", "until=0001-01-01"):
        assert "Nothing was billed" in client.get(f"{address}?{query}&entries=x").text


def test_a_long_statement_comes_in_pages_with_the_whole_total(desk, client, monkeypatch):
    monkeypatch.setattr("allocation.web.books.statement._ROWS_ON_A_PAGE", 2)
    page = client.get(f"/books/{desk.token}/statement?from=&advertisers=2&entries=3").text
    assert all(text in page for text in ("3–3 of 3 advertisers", "5–6 of 6 entries"))
    assert "?from=&amp;until=&amp;entries=2#entries" in page
    assert "<strong>1,460.50</strong>" in page
    assert "<strong>1,300.00</strong>" not in page
