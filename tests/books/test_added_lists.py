"""A list that is added to a book, or updated and added again, bills each row once."""

import re
from datetime import date

import pytest

from tests.support.files import png, zipped
from tests.support.visitor import visit

pytestmark = pytest.mark.django_db
HEADER = "name;filename;price;url;from;until\n"
KIP = "Kip;a.png;400;https://kip.example/;2027-01-04;2027-01-31\n"
PICTURES = "ads.zip", zipped({"a.png": png(20, 20), "b.png": png(30, 20)})


def add_list(desk, text, **files):
    return visit(desk, "propose-list").press(
        "See what fits", prices=("ads.csv", text.encode()), **files
    )


def due_and_left_out(desk, text):
    proposal = desk.propose("book", prices=text.encode(), images=PICTURES[1])
    return proposal["due"], [re.split("[,.]", row["reason"])[0] for row in proposal["left_out"]]


LATER = KIP.replace("400", "7").replace("01-31", "02-28")


@pytest.mark.parametrize(
    ("rows", "due", "repeats"),
    [
        (KIP, 0, 1),
        (KIP + KIP, 400, 1),  # a booking accounts for one row
        (LATER, 0, 1),  # new terms for the same ad
        (LATER + KIP, 7, 1),  # the row that agrees best is the repeat
        (KIP.replace("example/", "example/new"), 0, 1),
        (LATER.replace("example/", "example/hats"), 7, 0),
        (LATER.replace("a.png", "b.png"), 7, 0),  # of another size
        (LATER.replace("01-04", "01-31"), 7, 0),  # a renewal, once it is cut to whole weeks
        (KIP.replace("example/", "example/new").replace("01-31", "02-28"), 0, 1),
        (LATER.replace("Kip;", "KIP;").replace("https://kip.example/", ""), 0, 1),
        (KIP.replace("Kip;", "Moa;"), 400, 0),
    ],
)
def test_a_row_that_the_book_has_already_is_left_out(open_book, rows, due, repeats):
    desk = open_book()
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    assert due_and_left_out(desk, HEADER + rows) == (due, ["It is booked already"] * repeats)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("cancel", (0, ["It was booked"])),
        ("cancel undo undo", (0, ["It was booked"])),
        ("undo", (400, [])),
    ],
)
def test_a_list_brings_back_what_was_undone_but_not_what_was_cancelled(open_book, steps, expected):
    desk = open_book()
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    key = {"booking": desk.get()["bookings"][0]["key"]}
    for action in steps.split():
        desk.change(action, **key if action == "cancel" else {})
    assert due_and_left_out(desk, HEADER + KIP) == expected


def test_a_nameless_row_is_known_again_after_its_host_has_got_a_second(open_book):
    desk, old = open_book(start=""), "1;a.png;400;https://shop.example/shoes\n"
    add_list(desk, old, images=PICTURES).press("Book it")
    rows = f"2;a.png;400;https://shop.example/hats\n{old}"
    assert "Booking of “shop.example/hats” from" in add_list(desk, rows, images=PICTURES).text


def test_a_second_ad_of_an_advertiser_is_pointed_out(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    assert "“Kip” is already in 4–10 Jan" in add_list(desk, HEADER + KIP, images=PICTURES).text


def test_a_list_may_have_only_names_tiers_and_dates(open_book):
    desk = open_book(tiers="Half=50@50x50")
    page = add_list(desk, "Advertiser,Tier,From,Until\nKip,half,2027-01-04,2027-01-17")
    assert "Kip 50×50 in 4–17 Jan 2027, for 50" in page.text
    linked = (
        "Advertiser,Tier,Times,Website\nKip,half,,https://k.example\nMoa,half,2,https://m.example"
    )
    assert due_and_left_out(desk, linked) == (100, [])
    assert due_and_left_out(desk, "Advertiser,Tier,Picture\nKip,half,") == (50, [])


def test_a_lists_own_price_for_a_tier_comes_before_the_rate_cards(open_book):
    desk = open_book(tiers="Half=50@50x50")
    text = "name;filename;tier;Tier order;Tier default price\nKip;a.png;Half;1;70"
    assert "Kip 50×50 in 4–10 Jan 2027, for 70" in add_list(desk, text, images=PICTURES).text


def test_a_books_list_advises_no_setting_that_a_book_lacks(open_book):
    page = add_list(open_book(start=""), HEADER + KIP, images=PICTURES)
    assert "The list’s dates were not used." in page.text
    assert "For a calendar" not in page.text + page.press("Change the list").text


def test_a_list_says_whose_dates_were_cut(open_book):
    rows = KIP + KIP.replace("Kip", "Moa").replace("01-31", "01-30")
    page = add_list(open_book(), HEADER + rows, images=PICTURES)
    assert "The dates of “Moa” were cut to whole weeks." in page.text


def test_a_list_says_where_it_differs_from_the_book(open_book):
    desk = open_book()
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    page = add_list(desk, HEADER + LATER + KIP.replace("Kip;", "Moa;"), images=PICTURES)
    assert "The list has other terms than the book for “Kip”." in page.text
    assert "the list has the dates 4 Jan – 28 Feb 2027, and the price 7, not 400." in page.text
    assert "Renew" in page.follow("Kip").buttons


def test_a_row_that_is_marked_as_on_hold_or_cancelled_is_not_sold(open_book):
    rows = "name;filename;price;Status\nKip;a.png;5;hold\nMoa;a.png;7;Cancelled\nTui;a.png;9;paid"
    reasons = ["The list marks it “hold”", "The list marks it “Cancelled”"]
    desk = open_book()
    assert due_and_left_out(desk, rows) == (9, reasons)
    assert "not used" not in add_list(desk, rows, images=PICTURES).text


def test_a_total_in_a_book_of_weekly_prices_is_asked_about_and_billed_to_the_cent(open_book):
    desk, row = open_book(price_per="slot"), KIP.replace("400", "100").replace("01-31", "01-24")
    page = add_list(desk, HEADER.replace("price", "Total price") + row, images=PICTURES)
    page.press("Bill it once for the whole booking").press("Book it")
    assert "To invoice for January 2027 100.00 " in visit(desk, "statement").text


def test_an_updated_list_needs_no_picture_that_the_book_has(open_book):
    desk = open_book(trim="true")
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    renewal = KIP.replace("400", "7").replace("01-04", "02-01").replace("01-31", "02-07")
    page = add_list(desk, HEADER + KIP + renewal)
    assert "Kip 20×20 in 1–7 Feb 2027, for 7" in page.text
    assert "“Kip” gets its earlier picture" in page.text
    assert "without a picture" not in page.press("Book it").text
    assert "“a.png” is not in" in add_list(desk, HEADER + KIP.replace("Kip;", "Moa;")).text


def test_a_renamed_advertiser_is_known_by_their_link(open_book, clock):
    desk, renamed = open_book(), KIP.replace("Kip;", "Kip Ltd;")
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    assert "has the same link as “Kip”" in add_list(desk, HEADER + renamed, images=PICTURES).text
    clock.day = date(2027, 1, 13)
    assert due_and_left_out(desk, HEADER + renamed) == (0, ["Its link is booked already as “Kip”"])


def test_a_row_without_a_picture_gets_its_advertisers_and_shares_their_statement(open_book):
    desk = open_book()
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    page = add_list(desk, HEADER + "KIP;;7;;2027-03-01;2027-03-07")
    assert "“KIP” gets its earlier picture" in page.text
    assert "no picture yet" not in page.text
    page.press("Book it")
    assert "Kip 407.00" in visit(desk, "statement").text


def test_an_expired_hold_does_not_keep_its_row_out(open_book, clock):
    desk = open_book()
    days = {"first": "2027-01-04", "until": "2027-01-31", "expires": "2027-01-01"}
    desk.change("hold", name="Kip", size="9x9", price=400, **days)
    assert due_and_left_out(desk, HEADER + KIP) == (0, ["It is held already"])
    clock.day = date(2027, 1, 2)
    assert due_and_left_out(desk, HEADER + KIP) == (400, [])


def test_an_advertiser_with_two_ads_must_give_the_picture(open_book):
    desk = open_book()
    add_list(desk, HEADER + KIP + KIP.replace("a.png", "b.png"), images=PICTURES).press(
        "Book these 2 ads"
    )
    assert "“a.png” is not in" in add_list(desk, HEADER + KIP).text
