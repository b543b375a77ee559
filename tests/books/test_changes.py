"""Booking, holding, amending, cancelling and undoing, with amounts worked out by hand."""

from datetime import date
from decimal import Decimal

import pytest

from allocation.web.api.books import Book
from tests.support.files import png, zipped

JANUARY = {"first": "2027-01-04", "until": "2027-01-31"}


@pytest.fixture
def desk(open_book):
    return open_book()


def test_a_proposal_changes_nothing_and_confirming_twice_bills_once(desk):
    proposal = desk.propose("book", name="Kip", price=400, size="50x50", **JANUARY)
    assert (proposal["fits"], proposal["due"], desk.get()["bookings"]) == (True, 400, [])
    assert [desk.confirm(proposal).json()["revision"] for _ in range(2)] == [1, 1]
    [entry] = desk.get("/entries")
    assert (entry["booking"], entry["day"]) == (proposal["booking"], "2027-01-01")
    assert (Decimal(entry["amount"]), desk.weeks_of(proposal["booking"])) == (400, [1, 2, 3, 4])


def test_an_enquiry_needs_only_a_size_and_cannot_be_confirmed(desk):
    enquiry = desk.propose("book", size="50x50", **JANUARY)
    assert enquiry["fits"]
    assert desk.confirm(enquiry).json()["problems"][0]["kind"] == "incomplete"


def test_a_proposal_is_stale_once_the_book_has_changed_or_a_week_has_begun(desk, clock):
    kip = desk.book("Kip", "01-04", "01-31")
    cancel = desk.propose("cancel", booking=kip)
    clock.day = date(2027, 1, 4)
    assert desk.confirm(cancel).status_code == 409
    cancel = desk.propose("cancel", booking=kip)
    desk.book("Moa", "02-01", "02-07")
    assert (desk.confirm(cancel).status_code, desk.billed(kip)) == (409, 400)


@pytest.mark.parametrize(("take_down", "weeks"), [("false", [1, 2]), ("true", [1])])
def test_cancelling_credits_the_weeks_that_have_not_begun(desk, clock, take_down, weeks):
    kip = desk.book("Kip", "01-04", "01-31")
    clock.day = date(2027, 1, 11)
    assert desk.change("cancel", booking=kip, take_down=take_down)["due"] == -200
    assert (desk.booking(kip)["status"], desk.weeks_of(kip)) == ("cancelled", weeks)
    assert desk.change("undo")["due"] == 200
    assert (desk.booking(kip)["status"], desk.weeks_of(kip)) == ("sold", [1, 2, 3, 4])


def test_an_undo_leaves_the_weeks_that_have_begun_since(desk, clock):
    kip = desk.book("Kip", "01-04", "01-31")
    clock.day = date(2027, 1, 12)
    assert (desk.change("undo")["due"], desk.weeks_of(kip)) == (-200, [1, 2])


@pytest.mark.parametrize(
    ("price_per", "price", "terms", "due", "last_week"),
    [
        ("booking", 400, {"until": "2027-02-14"}, 200, 6),
        ("booking", 400, {"until": "2027-01-24"}, -100, 3),
        ("booking", 400, {"until": "2027-02-14", "price": 500}, 100, 6),
        ("booking", 400, {"price": 350}, -50, 4),
        ("booking", 400, {"url": "kip.example"}, 0, 4),
        ("booking", 400, {"size": "80x40"}, 0, 4),
        ("slot", 100, {"until": "2027-02-14"}, 200, 6),
        ("slot", 100, {"price": 80}, -40, 4),
    ],
)
def test_an_amendment_in_the_second_week(open_book, clock, price_per, price, terms, due, last_week):
    desk = open_book(price_per=price_per)
    kip = desk.book("Kip", "01-04", "01-31", price)
    clock.day = date(2027, 1, 12)
    ended = desk.get("/slots", first="2027-01-04", until="2027-01-10")
    assert desk.change("amend", booking=kip, **terms)["due"] == due
    assert (desk.billed(kip), desk.weeks_of(kip)) == (400 + due, [*range(1, last_week + 1)])
    assert desk.get("/slots", first="2027-01-04", until="2027-01-10") == ended


def test_moving_a_booking_to_other_dates_bills_not_even_a_cent(desk):
    kip = desk.book("Kip", "01-04", "01-24", 100)
    assert desk.change("amend", booking=kip, first="2027-01-11", until="2027-01-31")["due"] == 0
    assert desk.weeks_of(kip) == [2, 3, 4]


def test_the_past_cannot_be_booked_or_amended(desk, clock):
    kip = desk.book("Kip", "01-04", "01-31")
    clock.day = date(2027, 1, 20)
    late = desk.propose("book", size="10x10", **JANUARY)
    assert (late["fits"], late["alternatives"][0]["from"]) == (False, "2027-01-25")
    short = desk.propose("amend", booking=kip, until="2027-01-10")
    assert (short["fits"], short["alternatives"]) == (False, [{"until": "2027-01-24"}])
    assert not desk.propose("amend", booking=kip, first="2027-01-11")["fits"]


def test_a_renewal_follows_its_booking_at_the_same_rate(desk):
    kip = desk.book("Kip", "01-04", "01-31", url="https://kip.example/")
    renewal = desk.change("book", renews=kip, until="2027-02-14")
    booking = desk.booking(renewal["booking"])
    assert (renewal["due"], booking["from"], booking["url"]) == (
        200,
        "2027-02-01",
        "https://kip.example/",
    )


def test_a_hold_takes_room_until_it_expires_and_is_billed_only_when_sold(desk, clock):
    held = {"name": "Kip", "size": "100x50", "price": 400, "expires": "2027-01-02"}
    kip = desk.change("hold", **held, **JANUARY)["booking"]
    assert (desk.get("/entries"), desk.propose("book", size="10x10", **JANUARY)["fits"]) == (
        [],
        False,
    )
    assert desk.propose("book", booking=kip)["due"] == 400
    clock.day = date(2027, 1, 3)
    desk.book("Moa", "01-04", "01-10")
    assert (desk.weeks_of(kip), desk.propose("book", booking=kip)["fits"]) == ([], False)
    clock.day = date(2027, 1, 12)
    assert (desk.change("book", booking=kip)["due"], desk.weeks_of(kip)) == (300, [2, 3, 4])


@pytest.mark.parametrize("rearrange", ["true", "false"])
def test_ads_move_to_make_room_only_if_the_book_allows_it(open_book, rearrange):
    desk = open_book(rearrange=rearrange)
    kip, moa = (desk.book(name, "01-04", "01-31", size="30x50") for name in ("Kip", "Moa"))
    desk.change("cancel", booking=kip)
    wide = desk.propose("book", name="Tui", price=9, size="70x50", **JANUARY)
    assert (wide["fits"], wide["moved"]) == ((True, [moa]) if rearrange == "true" else (False, []))


def test_a_refusal_says_why_and_offers_dates_and_sizes_that_fit(open_book):
    desk = open_book(tiers="Large=900@60x50;Small=100@20x20")
    desk.book("Kip", "01-11", "01-17", size="60x50")
    refused = desk.propose("book", tier="Large", **JANUARY)
    assert "no room for 60×50 in 11–17 Jan 2027" in refused["message"]
    dates = {"from": "2027-01-04", "until": "2027-01-31"}
    assert refused["alternatives"] == [
        {"size": "60x50", "from": "2027-01-18", "until": "2027-02-14"},
        {"tier": "Small", "size": "20x20", **dates},
        {"size": "40x50", **dates},
    ]
    assert desk.confirm(refused).status_code == 409


def test_competitors_never_share_a_week(desk):
    desk.book("Kip", "01-11", "01-17", size="10x10", competitors="Banks")
    refused = desk.propose("book", size="10x10", competitors="banks", **JANUARY)
    assert refused["message"].startswith(
        "Its dates hold 4–31 Jan 2027. A competitor is in 11–17 Jan 2027: “Kip”."
    )


def test_among_zones_an_ad_pays_its_factor_and_an_extension_no_more_than_it_gets(open_book):
    desk = open_book(zones="0,0,50,50,2", rearrange="false")
    kip = desk.book("Kip", "01-04", "01-17", 200)
    desk.book("Moa", "01-18", "01-31", 200)
    assert desk.billed(kip) == 400
    assert desk.change("amend", booking=kip, until="2027-01-31")["due"] == 200
    assert desk.change("amend", booking=kip, until="2027-01-17")["due"] == -200


def test_turns_go_to_the_emptiest_banners_and_a_cancellation_credits_all(open_book):
    desk = open_book(start="", slots=3)
    kip, moa = (
        desk.change("book", name=n, price=90, size="50x50", times=t)["booking"]
        for n, t in (("Kip", 2), ("Moa", 1))
    )
    assert (desk.weeks_of(kip), desk.weeks_of(moa)) == ([1, 2], [3])
    assert desk.change("amend", booking=kip, times=3)["due"] == 45
    assert desk.change("cancel", booking=kip)["due"] == -135


def test_of_a_list_the_set_that_earns_most_is_sold_and_the_rest_never(desk):
    kip = desk.book("Kip", "01-04", "01-31")
    rows = [
        f"{name};a.png;50x50;{price};2027-01-04;2027-01-{day}"
        for name, price, day in (("Moa", 10, 17), ("Tui", 30, 31))
    ]
    prices = "\n".join(["name;filename;size;price;from;until", *rows]).encode()
    proposal = desk.change("book", prices=prices, images=zipped({"a.png": png(50, 50)}))
    assert (proposal["due"], "Left out: Moa" in proposal["message"]) == (30, True)
    desk.change("cancel", booking=kip)
    assert [each["name"] for each in desk.get()["bookings"]] == ["Kip", "Tui"]


def test_a_picture_gives_its_size_to_an_ad_without_one(desk):
    key = desk.change("book", name="Kip", price=1, picture=png(40, 20), **JANUARY)["booking"]
    assert (desk.booking(key)["width"], desk.booking(key)["height"]) == (40, 20)


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("price", "1.000"),
        ("url", "javascript:1"),
        ("until", "2026-12-01"),
        ("tier", "Tin"),
        ("booking", "x"),
        ("picture", b"no"),
        ("colour", "red"),
    ],
)
def test_a_bad_term_is_refused_by_its_name(desk, field, text):
    response = desk.send("book", **JANUARY | {"size": "10x10", field: text})
    assert (response.status_code, response.json()["problems"][0]["file"]) == (400, field)


def test_a_book_is_described_exactly_as_its_schema_says(desk):
    desk.book("Kip", "01-04", "01-31")
    desk.change("hold", name="Moa", size="10x10", **JANUARY)
    assert Book.model_validate(desk.get()).model_dump(mode="json", by_alias=True) == desk.get()


def test_a_booking_that_cannot_move_is_not_offered_the_dates_that_it_has(desk):
    desk.book("Moa", "01-04", "01-10", size="100x50")
    kip = desk.book("Kip", "01-11", "01-17")
    refused = desk.propose("amend", booking=kip, first="2027-01-04", until="2027-01-10")
    assert (refused["fits"], refused["alternatives"]) == (False, [])


@pytest.mark.parametrize(("typed", "day", "credit"), [(4000, 5, -300), (40, 19, -100)])
def test_a_corrected_price_is_cancelled_as_if_it_had_always_been_right(
    desk, clock, typed, day, credit
):
    kip = desk.book("Kip", "01-04", "01-31", typed)
    clock.day = date(2027, 1, day)
    assert desk.change("amend", booking=kip, price=400)["due"] == 400 - typed
    assert desk.change("cancel", booking=kip)["due"] == credit


def test_a_renewal_is_not_offered_the_weeks_of_its_own_booking(desk):
    kip = desk.book("Kip", "01-04", "01-31")
    desk.book("Moa", "02-01", "03-28", size="100x50")
    [dates] = desk.propose("book", renews=kip)["alternatives"]
    assert dates["from"] == "2027-03-29"
    assert "would be there twice" in desk.propose("book", renews=kip, **JANUARY)["message"]


def test_a_cancelled_booking_is_renewed_for_the_weeks_that_it_gave_up(desk):
    kip = desk.book("Kip", "03-01", "03-28")
    desk.change("cancel", booking=kip)
    assert desk.weeks_of(desk.change("book", renews=kip)["booking"]) == [9, 10, 11, 12]


def test_the_last_day_of_a_hold_does_not_matter_to_a_booking(desk):
    assert desk.propose("book", size="10x10", expires="2026-12-01", **JANUARY)["fits"]


def test_a_list_needs_no_pictures_unless_it_names_some(desk):
    prices = b"name;filename;size;price;from;until\nKip;;50x50;400;2027-01-04;2027-01-31"
    assert desk.change("book", prices=prices)["due"] == 400
    [problem] = desk.send("book", prices=b"name;filename;price\nMoa;a.png;5").json()["problems"]
    assert (problem["line"], problem["kind"]) == (2, "missing_picture"), problem
