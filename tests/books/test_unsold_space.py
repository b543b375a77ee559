"""Centred rows and the house ad."""

import io
import zipfile
from datetime import date

import pytest
from PIL import Image

from tests.support.files import png
from tests.support.visitor import visit

HOUSE = "https://example.com/advertise"


@pytest.fixture
def desk(open_book):
    return open_book(size="728x90")


def sell(desk, name, first="01-04", until="01-10", size="120x60", **terms):
    return desk.book(name, first, until, size=size, url=f"https://{name}.example", **terms)


def weeks(desk):
    """Returns, for each of six weeks, the rectangles that visitors can click, by name."""
    links = desk.links_in(desk.get("/slots", first="2027-01-04", until="2027-02-14"))
    names = {HOUSE: "house"}
    return [{names.get(u) or u[8:-8]: at for u, at in week.items()} for week in links.values()]


def is_centred(week, width=728, height=90):
    left, top = (min(at[side] for at in week.values()) for side in (0, 1))
    right, bottom = (max(at[side] + at[side + 2] for at in week.values()) for side in (0, 1))
    return abs(left + right - width) <= 2 and abs(top + bottom - height) <= 2


def test_each_week_is_centred_with_the_dearest_first_also_after_a_cancellation(desk):
    sell(desk, "kip", until="01-17", price=200)
    moa = sell(desk, "moa", price=900)
    first, second, *_ = weeks(desk)
    assert first["moa"][0] + 120 < first["kip"][0]
    assert is_centred(first)
    assert is_centred(second)
    desk.change("cancel", booking=moa)
    assert weeks(desk)[0] == second


def test_ads_stay_in_place_when_another_of_the_same_size_takes_over(desk):
    for name, price in (("kip", 600), ("moa", 400)):
        sell(desk, name, until="01-17", price=price)
    sell(desk, "tui", price=250)
    sell(desk, "weka", "01-11", "01-17", price=9000)
    first, second, *_ = weeks(desk)
    assert second == {"kip": first["kip"], "moa": first["moa"], "weka": first["tui"]}


def test_a_hold_leaves_no_gap_for_visitors(desk):
    desk.change("hold", name="Tui", size="120x60", first="2027-01-04")
    sell(desk, "kip")
    sell(desk, "moa")
    before = weeks(desk)[0]
    assert is_centred(before)
    assert desk.change("hold", name="Weka", size="60x60", first="2027-01-04")["moved"] == []
    assert weeks(desk)[0] == before


def test_ads_too_crowded_for_rows_go_to_the_middle_together(open_book):
    desk = open_book(size="300x100")
    for name, size in (("kip", "130x100"), ("moa", "150x50"), ("tui", "150x50")):
        sell(desk, name, size=size)
    assert is_centred(weeks(desk)[0], 300, 100)


def test_centring_moves_no_ad_into_or_out_of_a_dearer_zone(open_book):
    desk = open_book(size="728x90", zones="0,0,120,60,2")
    sell(desk, "kip")
    assert weeks(desk)[0] == {"kip": (0, 0, 120, 60)}


@pytest.mark.parametrize("parts", [{"zones": "0,0,120,90,2"}, {"reserved": "314,0,100,90"}])
def test_ads_on_both_sides_of_a_zone_or_a_reserved_area_stand_in_one_line(open_book, parts):
    desk = open_book(size="728x90", **parts)
    for name in ("kip", "moa", "tui", "weka"):
        sell(desk, name)
    assert {y for _, y, _, _ in weeks(desk)[0].values()} == {15}


def test_a_house_ad_joins_the_row_fills_empty_weeks_and_is_never_billed(desk):
    sell(desk, "kip")
    entries = desk.get("/entries")
    assert desk.change("house", url=HOUSE)["due"] == 0
    first, empty, *_ = weeks(desk)
    assert first["house"][2:] == (120, 60)
    assert is_centred(first)
    assert empty == {"house": (0, 0, 728, 90)}
    assert desk.get()["house_ad"] == {"name": "Advertise here", "url": HOUSE}
    assert "shows nothing" not in desk.client.get(f"/books/{desk.token}/publish").text
    assert (desk.get("/entries"), len(desk.get()["bookings"])) == (entries, 1)


@pytest.mark.parametrize("rearrange", ["true", "false"])
def test_a_house_ad_gives_way_to_a_booking_and_comes_back(open_book, rearrange):
    desk = open_book(size="728x90", rearrange=rearrange)
    desk.change("house", url=HOUSE, picture=png(728, 90))
    sell(desk, "kip", size="300x90")
    shared = weeks(desk)[0]
    assert shared["house"][2:] in [(468, 58), (398, 50), (328, 41)]  # its shape stays
    moa = sell(desk, "moa", size="428x90")
    assert "house" not in weeks(desk)[0]
    desk.change("cancel", booking=moa)
    assert weeks(desk)[0] == shared


def test_undo_brings_back_the_earlier_house_ad_and_positions(desk, clock):
    sell(desk, "kip", until="01-24")
    desk.change("house", url=HOUSE)
    before = weeks(desk)
    desk.change("house", take_down="true")
    assert not any("house" in week for week in weeks(desk))
    clock.day = date(2027, 1, 5)
    desk.change("undo")
    running, *later = weeks(desk)
    assert later == before[1:]
    assert running["house"][0] >= running["kip"][0] + 120 or running["house"][0] + 120 <= 304


def test_a_download_holds_the_house_ad_and_is_out_of_date_without_it(desk):
    desk.client.get(desk.get()["files_url"])
    desk.change("house", url=HOUSE, picture=png(728, 90, "red"))
    assert "out of date" in desk.client.get(f"/books/{desk.token}/publish").text
    archive = zipfile.ZipFile(io.BytesIO(desk.client.get(desk.get()["files_url"]).getvalue()))
    picture = Image.open(archive.open(desk.script_data()["unsold"][0] + ".png"))
    assert picture.convert("RGB").getpixel((364, 45)) == (255, 0, 0)
    assert "out of date" not in desk.client.get(f"/books/{desk.token}/publish").text


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({}, "url"),
        ({"url": HOUSE, "price": 5}, "price"),
        ({"url": HOUSE, "price": "0"}, "price"),
        *(({"url": HOUSE, "name": text}, "name") for text in ("广告", "\u200b")),
    ],
)
def test_a_house_ad_with_wrong_terms_is_refused(desk, terms, field):
    response = desk.send("house", **terms)
    assert [problem["file"] for problem in response.json()["problems"]] == [field]


def test_the_form_keeps_what_was_typed_and_can_swap_the_picture_for_text_or_remove_the_ad(desk):
    form = visit(desk, "settings").follow("Add a house ad")
    typed = {"name": "<b>Yours</b>", "picture": ("ours.png", png(200, 60))}
    form = form.press("Preview the house ad", url="no link", **typed)
    assert "Something needs mending" in form.text
    preview = form.press("Preview the house ad", url=HOUSE)
    assert desk.client.get(preview.images[0]).status_code == 200
    preview.press("Confirm it")
    assert desk.script_data()["ads"] == [[200, 60, HOUSE, "<b>Yours</b>", ""]]
    visit(desk, "house-ad").press("Preview the house ad", without_picture="on").press("Confirm it")
    assert weeks(desk)[0] == {"house": (0, 0, 728, 90)}
    visit(desk, "house-ad").press("Remove it").press("Confirm it")
    assert desk.script_data()["unsold"] is None


def test_a_proposal_warns_of_a_picture_that_a_light_page_would_hide(desk):
    logo, stream = Image.new("RGBA", (120, 60)), io.BytesIO()
    logo.paste("white", (20, 20, 100, 40))
    logo.save(stream, "PNG")
    terms = {"name": "Kip", "price": 1}
    assert "would vanish" in desk.propose("book", picture=stream.getvalue(), **terms)["message"]
    assert "would vanish" not in desk.propose("book", picture=png(120, 60), **terms)["message"]
