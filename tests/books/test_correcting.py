"""A booking that is amended, corrected or undone after it has begun keeps a right bill."""

from datetime import date

import pytest

from tests.support.visitor import visit

pytestmark = pytest.mark.django_db


def test_an_undone_booking_is_listed_last_and_billed_nothing(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    desk.book("Moa", "01-04", "01-10", price="3.60")
    desk.change("undo")
    assert visit(desk, "bookings").text.endswith("Moa 50×50 Never sold 0.00")


@pytest.mark.parametrize("in_two_steps", [False, True])
def test_a_mistyped_price_for_each_week_is_corrected_from_the_start(open_book, clock, in_two_steps):
    desk = open_book(price_per="slot")
    key = desk.book("Kip", "01-04", "02-14", price=490)
    clock.day = date(2027, 1, 20)
    typed = {"price": "49", "corrects": "true"}
    if in_two_steps:
        assert desk.change("amend", booking=key, price=typed.pop("price"))["due"] == -1323
    page = visit(desk, f"bookings/{key}")
    assert "The old price was a mistake" in page.text
    page = page.press("Preview the change", **typed)
    assert "its price is 49 a week, from its start" in page.text
    page.press("Confirm the change")
    assert desk.billed(key) == 6 * 49
    assert not desk.propose("amend", booking=key, corrects="true")["fits"]
    assert desk.change("cancel", booking=key)["due"] == -3 * 49


def test_an_ad_that_was_taken_down_is_listed_with_the_week_that_it_owes(open_book, clock):
    desk = open_book()
    key = desk.book("Kip", "01-04", "01-31")
    clock.day = date(2027, 1, 13)
    desk.change("cancel", booking=key, take_down="true")
    assert "4–17 Jan 2027 Cancelled 200.00" in visit(desk, "bookings").text
    clock.day = date(2027, 2, 13)
    desk.change("undo")
    assert "4–17 Jan 2027 Ended 200.00" in visit(desk, "bookings").text


def test_a_correction_among_zones_charges_every_week_alike(open_book, clock):
    desk = open_book(price_per="slot", zones="0,0,100,50,2")
    key = desk.book("Kip", "01-04", "02-14", price=490)
    clock.day = date(2027, 1, 20)
    desk.change("amend", booking=key, price=49, corrects="true")
    assert (desk.billed(key), desk.change("cancel", booking=key)["due"]) == (588, -294)


@pytest.mark.parametrize(("price_per", "billed"), [("slot", 2940), ("booking", 490)])
def test_a_correction_is_undone_whole_even_a_week_later(open_book, clock, price_per, billed):
    desk = open_book(price_per=price_per)
    key = desk.book("Kip", "01-04", "02-14", price=490)
    clock.day = date(2027, 1, 20)
    desk.change("amend", booking=key, price=49, corrects="true")
    clock.day = date(2027, 1, 26)
    assert "stays as it is" not in desk.change("undo")["message"]
    assert desk.billed(key) == billed


@pytest.mark.parametrize("price_per", ["slot", "booking"])
def test_the_bill_of_a_cancelled_booking_is_corrected(open_book, clock, price_per):
    desk = open_book(price_per=price_per)
    key = desk.book("Kip", "01-04", "01-31")
    clock.day = date(2027, 1, 13)
    desk.change("amend", booking=key, price=10, until="2027-02-28")  # which may leave a lump sum
    desk.change("cancel", booking=key)
    assert not desk.propose("amend", booking=key, price=60)["fits"]
    for amount in (0, 60, 0):
        page = visit(desk, f"bookings/{key}").press("Preview the correction", bill=amount)
        page.press("Confirm the change")
        assert (desk.billed(key), desk.booking(key)["status"]) == (amount, "cancelled")
    clock.day = date(2027, 2, 13)
    assert (desk.change("undo")["due"], desk.booking(key)["until"]) == (60, "2027-02-28")


def test_a_late_undo_does_not_cancel_an_ad_that_has_run_whole(open_book, clock):
    desk = open_book()
    key = desk.book("Kip", "01-04", "01-10")
    clock.day = date(2027, 2, 1)
    assert "and so does its bill" in desk.change("undo")["message"]
    assert (desk.billed(key), desk.booking(key)["status"]) == (400, "sold")


def test_a_cancellation_that_is_undone_too_late_ends_where_the_ad_did(open_book, clock):
    desk = open_book()
    key = desk.book("Kip", "01-04", "01-17")
    clock.day = date(2027, 1, 5)
    desk.change("cancel", booking=key)
    clock.day = date(2027, 1, 12)
    assert "does not come back in 11–17 Jan 2027" in desk.change("undo")["message"]
    assert (desk.booking(key)["until"], desk.billed(key)) == ("2027-01-10", 200)
    assert desk.change("amend", booking=key, until="2027-01-17")["due"] == 200


def test_an_amendment_says_that_its_size_shows_at_once_and_where_it_meets_a_namesake(
    open_book, clock
):
    desk = open_book()
    key = desk.book("Kip", "01-04", "01-17")
    desk.book("Kip", "01-25", "01-31")
    clock.day = date(2027, 1, 5)
    message = desk.propose("amend", booking=key, size="40x40", until="2027-01-31")["message"]
    assert "shows at once, already in 4–10 Jan 2027" in message
    assert "“Kip” is already in 25–31 Jan 2027" in message


def test_a_booking_that_has_ended_is_credited_or_renewed(open_book, clock):
    desk = open_book(price_per="slot")
    key = desk.book("Kip", "01-04", "01-17", price=50)
    assert not desk.propose("amend", booking=key, bill=1)["fits"]
    clock.day = date(2027, 2, 3)
    page = visit(desk, f"bookings/{key}")
    page.press("Preview the correction", bill="70").press("Confirm the change")
    assert desk.billed(key) == 70
    renewal = page.press("Preview the change", until="2027-02-21").press("Renew it")
    assert "in 8–21 Feb 2027. Would be due 100" in renewal.text


def test_weeks_are_named_as_they_are_billed(open_book, clock):
    desk = open_book()
    clock.day = date(2027, 1, 6)
    terms = {"name": "Kip", "price": 9, "size": "9x9", "first": "2027-01-04", "times": 2}
    first, _ = (desk.change("book", **terms) for _ in range(2))
    assert "4–10 Jan 2027 has begun, but is billed whole." in first["message"]
    assert "2 appearances: 4–10 Jan 2027" in visit(desk, "statement").text
    message = desk.propose("cancel", booking=first["booking"], take_down="true")["message"]
    assert "for 11–17 Jan 2027, with the ad taken down at once." in message
