"""A second visit, an old tab or an updated list must not bill twice or lose anyone's work."""

import io
from datetime import date

import pytest
from PIL import Image

from tests.support.files import png, zipped
from tests.support.visitor import Page, visit

pytestmark = pytest.mark.django_db
HEADER = "name;filename;price;url;from;until\n"
KIP = "Kip;a.png;400;https://kip.example/;2027-01-04;2027-01-31\n"
PICTURES = "ads.zip", zipped({"a.png": png(20, 20)})


def add_list(desk, text, **files):
    return visit(desk, "propose-list").press(
        "See what fits", prices=("ads.csv", text.encode()), **files
    )


def test_an_updated_list_books_only_its_new_rows(open_book, clock):
    desk = open_book()
    add_list(desk, HEADER + KIP, images=PICTURES).press("Book it")
    clock.day = date(2027, 1, 13)
    longer = KIP.replace("01-04", "01-18").replace("01-31", "02-14")
    renewal = KIP.replace("400", "7").replace("01-04", "02-01").replace("01-31", "02-07")
    other_link = longer.replace("400", "20").replace("example/", "example/hats")
    page = add_list(desk, HEADER + longer + renewal + other_link, images=PICTURES)
    assert "Would be due 27" in page.text
    assert "Kip It is booked already, in 4–31 Jan 2027." in page.text


def test_a_list_may_have_only_names_tiers_and_dates(open_book):
    desk = open_book(tiers="Half=50@50x50")
    page = add_list(desk, "Advertiser,Tier,From,Until\nKip,half,2027-01-04,2027-01-17")
    assert "Kip 50×50 in 4–17 Jan 2027, for 50" in page.text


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

    gold, tin, lead = ("Gold", "50x50", "300"), ("Tin", "9x9", "10"), ("Lead", "5x5", "1")
    theirs.press(
        "Save", utm_source="blog", **card(("Gold", "50x50", "350"), tin, ("New", "8x8", ""))
    )
    saved = mine.press("Save", name="Footer", **card(gold, ("Tin", "9x9", "12"), lead))
    assert [saved.fields("Save")[name] for name in ("name", "utm_source")] == ["Footer", "blog"]
    tiers = visit(desk, "propose").text
    assert "Gold · 50×50 · 350 Tin · 9×9 · 12 New · 8×8" in tiers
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
    assert visit(desk, "bookings").text.endswith("Moa 50×50 Cancelled 0.00")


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
