"""A second visit, an old tab or an updated list must not bill twice or lose anyone's work."""

import io
import re
from datetime import date

import pytest
from PIL import Image

from tests.support.files import png, zipped
from tests.support.visitor import Page, visit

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


def test_an_undone_booking_is_listed_last_and_billed_nothing(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    desk.book("Moa", "01-04", "01-10", price="3.60")
    desk.change("undo")
    assert visit(desk, "bookings").text.endswith("Moa 50×50 Never sold 0.00")


def test_the_publish_page_says_when_its_banner_has_changed_since(open_book):
    desk = open_book()
    desk.book("Kip", "01-04", "01-10")
    fields = visit(desk, "publish?to=newsletter").fields("Update")
    address = "publish?to=newsletter&version={version}&version_of={version_of}".format_map(fields)
    assert "has changed" not in visit(desk, address).text
    desk.book("Moa", "01-04", "01-10")
    assert "This banner has changed since you were last here." in visit(desk, address).text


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


def test_a_list_says_whose_dates_were_cut(open_book):
    rows = KIP + KIP.replace("Kip", "Moa").replace("01-31", "01-30")
    page = add_list(open_book(), HEADER + rows, images=PICTURES)
    assert "The dates of “Moa” were cut to whole weeks." in page.text


def test_an_ad_that_was_taken_down_is_listed_with_the_week_that_it_owes(open_book, clock):
    desk = open_book()
    key = desk.book("Kip", "01-04", "01-31")
    clock.day = date(2027, 1, 13)
    desk.change("cancel", booking=key, take_down="true")
    assert "4–17 Jan 2027 Cancelled 200.00" in visit(desk, "bookings").text
    clock.day = date(2027, 2, 13)
    desk.change("undo")
    assert "4–17 Jan 2027 Ended 200.00" in visit(desk, "bookings").text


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


def test_a_hold_that_is_sold_late_names_the_weeks_that_it_has_lost(open_book, clock):
    desk = open_book()
    key = desk.change("hold", name="Kip", size="9x9", price=45, times=3)["booking"]
    clock.day = date(2027, 1, 12)
    assert "also held for 4–10 Jan 2027" in desk.propose("book", booking=key)["message"]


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


def test_an_advertiser_with_two_ads_must_give_the_picture(open_book):
    desk = open_book()
    add_list(desk, HEADER + KIP + KIP.replace("a.png", "b.png"), images=PICTURES).press(
        "Book these 2 ads"
    )
    assert "“a.png” is not in" in add_list(desk, HEADER + KIP).text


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
