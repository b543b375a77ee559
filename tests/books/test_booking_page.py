"""A booking's own page, and the changes that start there."""

from datetime import date

import pytest

from tests.support.files import png
from tests.support.visitor import visit

pytestmark = pytest.mark.django_db
CHANGE, CONFIRM = "Preview the change", "Confirm the change"


@pytest.fixture
def desk(open_book):
    return open_book()


@pytest.fixture
def key(desk):
    return desk.book("Acme", "01-04", "01-31", url="https://acme.example/")


def page_of(desk, key):
    return visit(desk, f"bookings/{key}")


@pytest.mark.parametrize(
    ("typed", "billed"),
    [
        ({"until": "2027-02-14"}, 600),
        ({"until": "2027-01-17"}, 200),
        ({"until": "2027-02-14", "price": "400"}, 400),
        ({"price": "350"}, 350),
    ],
)
def test_new_dates_keep_the_rate_unless_a_price_is_typed(desk, key, typed, billed):
    page_of(desk, key).press(CHANGE, **typed).press(CONFIRM)
    assert f"Billed in all {billed}.00" in page_of(desk, key).text


def test_a_form_that_was_open_leaves_a_colleagues_edit_alone_even_after_a_refusal(desk, key):
    page = page_of(desk, key)
    desk.change("amend", booking=key, url="https://new.example/")
    page.press(CHANGE, price="lots").press(CHANGE, price="300").press(CONFIRM)
    assert (desk.booking(key)["url"], desk.billed(key)) == ("https://new.example/", 300)


def test_a_missing_picture_is_flagged_until_it_has_come(desk, key):
    page = page_of(desk, key)
    assert "Its picture has not come yet." in page.text
    page.press(CHANGE, picture=("logo.png", png(80, 80))).press(CONFIRM)
    assert "has not come" not in page_of(desk, key).text
    assert desk.booking(key)["width"] == 50


def test_a_renewal_needs_no_typing_and_its_terms_can_be_changed(desk, key):
    form = page_of(desk, key).press("Renew").follow("Change the terms")
    assert form.fields("See if it fits")["from"] == "2027-02-01"
    form.press("See if it fits", until="2027-02-14").press("Book it")
    (new,) = (each for each in desk.get()["bookings"] if each["key"] != key)
    assert (new["name"], new["url"]) == ("Acme", "https://acme.example/")
    assert (desk.weeks_of(new["key"]), desk.billed(new["key"])) == ([5, 6], 200)


def test_cancelling_credits_the_open_weeks_and_can_take_the_ad_down(desk, key, clock):
    clock.day = date(2027, 1, 12)
    page = page_of(desk, key).press("Preview the cancellation")
    assert "Would be credited 200" in page.text
    page.press("Cancel the booking")
    assert desk.weeks_of(key) == [1, 2]
    page_of(desk, key).press("Take the ad down at once").press("Take it down")
    assert (desk.weeks_of(key), desk.billed(key)) == ([1], 200)


def test_an_expired_hold_says_so_and_can_be_prolonged_and_sold(desk, clock):
    terms = {"name": "Acme", "size": "50x50", "first": "2027-02-01", "until": "2027-02-14"}
    key = desk.change("hold", **terms, expires="2027-01-02")["booking"]
    clock.day = date(2027, 1, 5)
    page = page_of(desk, key)
    assert "Acme Hold expired" in page.text
    page.press(CHANGE, expires="2027-01-20").press("Hold it")
    page = page_of(desk, key)
    assert "Held until 20 Jan 2027" in page.text
    page.press("Sell this hold").press("Go on to book", price="90").press("Book it")
    assert (desk.booking(key)["status"], desk.billed(key)) == ("sold", 90)


def test_a_note_is_saved_as_text_and_is_no_change(desk, key):
    page = page_of(desk, key).press("Save the note", note="<b>Ann</b>\0")
    assert "&lt;b&gt;Ann&lt;/b&gt;</textarea>" in page.html
    assert desk.get()["revision"] == 1


def test_another_books_booking_and_an_unknown_picture_are_not_found(open_book, desk, key):
    assert page_of(open_book(), key).status == 404
    assert visit(desk, "pictures/nothing.png").status == 404
