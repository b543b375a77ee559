"""A page that is visited later, or left open, says what is true now and loses nobody’s work."""

import io
from datetime import date

import pytest
from PIL import Image

from tests.support.visitor import Page, visit

pytestmark = pytest.mark.django_db


def test_an_old_page_of_settings_changes_only_what_was_typed_into_it(open_book, client):
    desk = open_book(tiers="Gold=300@50x50;Tin=10@9x9;Lead=1@5x5")
    mine, theirs = visit(desk, "settings"), visit(desk, "settings")

    def card(*rows):
        columns = ("tier_name", "tier_size", "tier_price")
        return dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True))

    tin, lead = ("Tin", "9x9", "10"), ("Lead", "5x5", "1")
    theirs.press(
        "Save", utm_source="blog", **card(("Gold", "50x50", "350"), tin, ("New", "8x8", ""))
    )
    saved = mine.press(
        "Save", name="Footer", **card(("Gold", "60x50", "300"), ("Tin", "9x9", "12"), lead)
    )
    assert [saved.fields("Save")[name] for name in ("name", "utm_source")] == ["Footer", "blog"]
    tiers = visit(desk, "propose").text
    assert "Gold · 60×50 · 350 Tin · 9×9 · 12 New · 8×8" in tiers
    assert "Lead" not in tiers


def test_a_note_from_an_old_page_keeps_a_colleagues_text(open_book):
    desk = open_book()
    path = f"bookings/{desk.book('Kip', '01-04', '01-10')}"
    mine = visit(desk, path)
    visit(desk, path).press("Save the note", note="Ring Ana")
    page = mine.press("Save the note", note="Paid")
    assert "Paid Ring Ana" in page.text
    assert "Ana" not in page.press("Save the note", note="Paid").text


def test_a_proposal_that_is_worked_out_again_says_what_it_was(open_book, clock):
    desk = open_book()
    key = desk.book("Kip", "01-04", "01-10", price=99)
    renewal = visit(desk, f"bookings/{key}").press("Renew")
    clock.day = date(2027, 1, 13)
    page = renewal.press("Book it")
    assert "A new week has begun since this was worked out." in page.text
    assert "which was: Renewal of “Kip”, 50×50, in 11–17 Jan 2027. 99 due." in page.text


def test_a_renewal_says_that_its_tier_has_another_price_by_now(open_book):
    desk = open_book(tiers="Gold=150@50x50")
    key = desk.book("Kip", "01-04", "01-10", price=120, tier="Gold")
    page = visit(desk, f"bookings/{key}").press("Renew")
    assert "Would be due 120" in page.text
    assert "The rate card has 150 for “Gold”" in page.text


def test_an_expired_hold_is_named_on_the_overview_for_a_month(open_book, clock):
    desk = open_book()
    desk.change("hold", name="Kip", size="9x9", first="2027-03-01", times=1)
    clock.day = date(2027, 1, 28)
    assert (
        "Holds that expired lately Kip was held until 8 Jan"
        in Page.at(desk.client, f"/books/{desk.token}").text
    )
    clock.day = date(2027, 2, 28)
    assert "Kip" not in Page.at(desk.client, f"/books/{desk.token}").text


def test_the_publish_page_says_when_its_banner_has_changed_since(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    fields = visit(desk, "publish?to=newsletter").fields("Update")
    address = "publish?to=newsletter&version={version}&version_of={version_of}".format_map(fields)
    assert "has changed" not in visit(desk, address).text
    desk.book("Moa", "01-04", "01-10")
    assert "This banner has changed since you were last here." in visit(desk, address).text


def test_the_page_of_a_proposal_says_that_it_was_undone(open_book):
    desk = open_book()
    proposal = desk.change("book", name="Kip", price=5, size="9x9", times=1)
    desk.change("undo")
    assert "confirmed, and undone" in Page.at(desk.client, proposal["page_url"]).text


def test_a_new_backdrop_is_published_and_the_overview_asks_for_a_new_download(open_book, client):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    client.get(desk.get()["files_url"])
    assert "out of date" not in client.get(f"/books/{desk.token}").text
    visit(desk, "settings").press("Save", backdrop="#ffffff")
    assert "The copy on your web host is out of date." in client.get(f"/books/{desk.token}").text
    address = desk.get()["script_url"].replace("banner.js", desk.script_data()["banners"][0][0])
    banner = Image.open(io.BytesIO(client.get(address.removesuffix(".png") + ".png").content))
    assert banner.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)


def test_a_public_picture_keeps_the_backdrop_that_it_was_named_with(open_book, client):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    name = desk.script_data()["banners"][0][0].removesuffix(".png")
    visit(desk, "settings").press("Save", backdrop="#ffffff")
    content = client.get(desk.get()["script_url"].replace("banner.js", f"{name}.png")).content
    assert Image.open(io.BytesIO(content)).convert("RGBA").getpixel((0, 0))[3] == 0


def test_selling_a_hold_takes_the_terms_that_were_typed_on_its_page(open_book):
    desk = open_book(price_per="slot")
    key = desk.change("hold", name="Kip", size="9x9", price=45, times=3)["booking"]
    page = visit(desk, f"bookings/{key}").press("Sell this hold", until="2027-01-10", price="30")
    page.press("Book it")
    assert (desk.billed(key), desk.booking(key)["status"]) == (30, "sold")


def test_a_renewal_takes_a_typed_price_and_shows_on_the_booking_that_it_follows(open_book):
    desk = open_book()
    path = f"bookings/{desk.book('Kip', '01-04', '01-10', size='100x50')}"
    refused = visit(desk, path).press("Renew", price="lots")
    assert refused.fields("See if it fits")["from"] == ""
    assert "in 1–7 Mar 2027" in visit(desk, path).press("Renew", first="2027-03-01").text
    page = visit(desk, path).press("Renew", price="80")
    assert "in 11–17 Jan 2027. Would be due 80" in page.text
    page.press("Book it")
    page = visit(desk, path)
    assert "Kip also has: 11–17 Jan 2027 (Sold)." in page.text
    assert "Renew" in page.follow("Go to its renewal").buttons.keys() - page.buttons.keys()
    again = desk.propose("book", renews=path.partition("/")[2])
    assert "“Kip” is already in 11–17 Jan 2027." in again["message"]
    assert "has another booking, in 11–17 Jan" in page.press("Preview the cancellation").text


def test_the_publish_page_says_that_its_week_has_ended(open_book, clock):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    clock.day = date(2027, 1, 11)
    assert "This week has ended." in visit(desk, "publish?to=newsletter&slot=1").text


def test_a_hold_that_is_sold_late_names_the_weeks_that_it_has_lost(open_book, clock):
    desk = open_book()
    key = desk.change("hold", name="Kip", size="9x9", price=45, times=3)["booking"]
    clock.day = date(2027, 1, 12)
    assert "also held for 4–10 Jan 2027" in desk.propose("book", booking=key)["message"]


def test_an_old_page_of_an_undo_does_not_turn_on_a_later_change(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    undoing = visit(desk, "history").press("Undo")
    desk.book("Moa", "01-04", "01-10")
    page = undoing.press("Undo it")
    assert "Only the latest change can be undone." in page.text
    assert not page.buttons.keys() & {"Undo it", "Work it out again"}


def test_days_within_a_week_are_offered_that_whole_week(open_book, clock):
    desk = open_book()
    clock.day = date(2027, 1, 6)
    refused = desk.propose("book", size="9x9", first="2027-01-06", until="2027-01-10")
    assert [each["from"] for each in refused["alternatives"]] == ["2027-01-04", "2027-01-11"]


def test_renaming_and_publishing_point_out_what_is_left_to_do(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    key = desk.book("Kip", "01-11", "01-17")
    assert "Other bookings keep the name" in desk.propose("amend", booking=key, name="K")["message"]
    assert "are published as their names: Kip" in visit(desk, "publish").text
