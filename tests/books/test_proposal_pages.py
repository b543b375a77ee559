"""Asking for a change on a book's pages, and confirming it."""

import io
import random
from datetime import date

import pytest
from PIL import Image

from allocation.models import Job, Proposal
from tests.books.desk import work
from tests.support.files import png, zipped
from tests.support.visitor import Page, visit

pytestmark = pytest.mark.django_db
ASK = "See if it fits"
ACME = {"name": "Acme", "price": "400", "size": "50x50", "until": "2027-01-31"}
LOGO = "logo.png", png(50, 50, "blue")


def terms(desk):
    return [(b["name"], b["status"], b["from"], b["until"]) for b in desk.get()["bookings"]]


def test_the_form_suggests_the_next_week_and_takes_terms_from_its_link(open_book, clock):
    desk = open_book(tiers="Gold=500@50x50", price_per="slot")
    clock.day = date(2027, 1, 6)
    page = visit(desk, "propose")
    assert [page.fields(ASK)[name] for name in ("from", "until")] == ["2027-01-11", "2027-01-17"]
    assert "For each week." in page.text
    fields = visit(desk, "propose?tier=gold&from=2027-02-01&until=2027-02-07").fields(ASK)
    assert (fields["tier"], fields["from"], fields["until"]) == ("Gold", "2027-02-01", "2027-02-07")


def test_an_enquiry_is_answered_completed_and_sold_only_when_confirmed(open_book):
    desk = open_book()
    page = visit(desk, "propose").press(ASK, size="50x50", until="2027-01-31")
    assert "Yes, it fits There is room for 50×50 in 4–31 Jan 2027." in page.text
    page = page.press("Go on to book", name="Acme", price="400", picture=LOGO)
    assert "Would be due 400" in page.text
    assert "Nothing is sold yet." in page.text
    (banner,) = (Image.open(io.BytesIO(desk.client.get(each).content)) for each in page.images)
    assert banner.convert("RGB").getpixel((25, 25)) == (0, 0, 255)
    assert terms(desk) == []
    for _ in range(2):
        assert page.press("Book it").address == f"/books/{desk.token}?done=1"
    assert terms(desk) == [("Acme", "sold", "2027-01-04", "2027-01-31")]
    assert "This has been confirmed" in Page.at(desk.client, page.address).text


def test_a_refusal_keeps_what_was_typed_and_the_picture(open_book):
    desk = open_book()
    page = visit(desk, "propose").press(ASK, **ACME | {"price": "lots"}, picture=LOGO)
    page = Page.at(desk.client, page.address)  # Reload
    assert (page.fields(ASK)["price"], len(page.images)) == ("lots", 1)
    assert 'aria-describedby="about-price" inputmode="decimal" aria-invalid' in page.html
    form = page.press(ASK, price="400").follow("Change the terms")
    assert form.fields(ASK).items() >= ACME.items()
    assert form.images == page.images
    assert desk.client.get(form.images[0])["Content-Type"] == "image/png"


def test_a_file_that_is_no_picture_is_named_beside_its_field(open_book):
    page = visit(open_book(), "propose").press(ASK, **ACME, picture=("logo.png", b"words"))
    assert 'id="about-picture" class="hint danger">logo.png ' in page.html
    assert page.fields(ASK).items() >= ACME.items()


def test_a_refusal_that_is_too_long_for_an_address_is_shown_at_once(open_book):
    name = random.Random(1).randbytes(4000).hex()
    page = visit(open_book(), "propose").press(ASK, **ACME | {"name": name})
    assert (page.status, page.fields(ASK)["name"]) == (400, name)
    assert "data-keeps-typed" not in page.html


def test_a_proposal_switches_between_booking_and_holding(open_book):
    desk = open_book()
    page = visit(desk, "propose").press(ASK, **ACME, action="hold", expires="2027-01-03")
    page = page.press("Book instead").press("Hold instead")
    assert Proposal.objects.latest("pk").fields["expires"] == "2027-01-03"
    page.press("Hold it")
    assert terms(desk) == [("Acme", "held", "2027-01-04", "2027-01-31")]


def test_an_alternative_keeps_all_else_that_was_typed(open_book):
    desk = open_book()
    desk.book("Wide", "01-04", "01-31", size="70x50")
    page = visit(desk, "propose").press(ASK, **ACME)
    assert "There is no room for 50×50" in page.text
    assert [*page.buttons] == ["Try 50×50, 1–28 Feb 2027", "Try 30×50, 4–31 Jan 2027"]
    page.press("Try 50×50, 1–28 Feb 2027").press("Book it")
    assert ("Acme", "sold", "2027-02-01", "2027-02-28") in terms(desk)


def test_the_ads_that_would_move_are_named_and_marked(open_book):
    desk = open_book()
    keys = [desk.book(name, "01-04", "01-10", size="30x50") for name in ("A", "B", "C")]
    placed = desk.get("/slots", first="2027-01-04", until="2027-01-10")[0]["placements"]
    middle = sorted(placed, key=lambda each: each["x"])[1]["booking"]
    desk.change("cancel", booking=middle)
    page = visit(desk, "propose").press(ASK, **ACME | {"size": "40x50"})
    assert "Who would move" in page.text
    moved = {href.rpartition("/")[2] for href in page.links.values()} & {*keys}
    assert page.html.count('<rect class="moved"') == len(moved) > 0
    assert page.html.count('<rect class="changed"') == len(page.images) == 2


def test_if_a_colleague_was_quicker_it_is_worked_out_and_asked_again(open_book):
    desk = open_book()
    page = visit(desk, "propose").press(ASK, **ACME)
    desk.book("Quick", "01-04", "01-31")
    assert "Book it" in Page.at(desk.client, page.address).press("Work it out again").buttons
    again = page.press("Book it")
    assert "Nothing was confirmed. The book has changed since" in again.text
    assert len(terms(desk)) == 1
    assert again.press("Book it").address.endswith("?done=2")


def test_a_hold_whose_last_day_passed_meanwhile_returns_to_its_form(open_book, clock):
    page = visit(open_book(), "propose").press(ASK, **ACME, action="hold", expires="2027-01-01")
    clock.day = date(2027, 1, 2)
    page = page.press("Hold it")
    assert "That day has passed." in page.text
    assert page.fields(ASK)["name"] == "Acme"


def test_the_page_waits_names_a_missing_worker_and_shows_a_failure(open_book):
    desk = open_book()
    page = visit(desk, "propose").press(ASK, works=False, **ACME)
    assert "No worker is running" in page.text
    assert 'http-equiv="refresh"' in page.html
    assert desk.client.get(f"{page.address}/status").status_code == 200
    Job.objects.update(status="failed", error={"kind": "internal", "message": "It broke."})
    assert desk.client.get(f"{page.address}/status").status_code == 204
    page = Page.at(desk.client, page.address)
    assert "It broke." in page.text
    assert "Book it" in page.press("Work it out again").buttons


def test_the_latest_change_is_undone_through_a_proposal(open_book):
    desk = open_book()
    key = desk.book("Acme", "01-04", "01-31")
    desk.client.post(f"/books/{desk.token}/propose", {"action": "undo"})
    waiting = Page.at(desk.client, Proposal.objects.latest("pk").get_absolute_url())
    work()
    page = Page.at(desk.client, waiting.address)
    assert "Would be credited 400" in page.text
    page.press("Undo it")
    assert desk.billed(key) == 0


@pytest.mark.parametrize(
    ("options", "has_times", "due"),
    [({"slots": 3}, True, 400), ({"zones": "0,0,100,50,1.5"}, False, 600)],
)
def test_a_book_without_dates_asks_for_none(open_book, options, has_times, due):
    desk = open_book(start="", **options)
    page = visit(desk, "propose")
    assert ("from" in page.fields(ASK), "times" in page.fields(ASK)) == (False, has_times)
    page = page.press(ASK, name="<b>Acme", price="400", size="50x50")
    assert f"Would be due {due}" in page.text
    assert ("Zone factor ×1.5" in page.text, "<b>" in page.html) == (not has_times, False)


def send_list(desk, *lines):
    files = {
        "prices": ("ads.csv", "\n".join(lines).encode()),
        "images": ("ads.zip", zipped({"a.png": png(60, 50), "b.png": png(60, 50, "blue")})),
    }
    return visit(desk, "propose-list").press("See what fits", **files)


def test_a_list_names_its_bad_rows_skips_them_in_a_click_and_names_those_left_out(open_book):
    desk = open_book()
    page = send_list(desk, "filename,name,price", "a.png,A,10", "b.png,B,20", "c.png,C,30")
    assert "“c.png” is not in" in page.text
    page = page.press("Go on without that row")
    assert "stays as it is. A " in page.text
    page = page.press("Change the list").press("See what fits", {"Remove C": "1"})
    page.press("Book it")
    assert terms(desk) == [("B", "sold", "2027-01-04", "2027-01-10")]


def test_a_list_whose_columns_are_unclear_asks_which_is_which(open_book):
    page = send_list(open_book(), "filename,foo,bar", "a.png,10,25")
    assert "Which column is the price" in page.text
    page = page.press("See what fits", {"bar": "price"})
    assert "Would be due 25" in page.text


def test_a_question_about_a_list_is_answered_without_choosing_the_files_again(open_book):
    desk = open_book()
    page = send_list(desk, "filename,name,price", "a.png,A,4.000")
    (label,) = (label for label in page.buttons if "4000" in label.replace(",", ""))
    assert "Would be due 4,000" in page.press(label).text
