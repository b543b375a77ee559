"""The page on which a list is corrected."""

import csv
import io
import json
import random
from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.jobs.housekeeping import remove_expired_files
from allocation.models import StoredList
from tests.support.files import parse_html, png
from tests.support.visitor import Page
from tests.web.conftest import result_of
from tests.web.test_lists import by_file, loose

RUN, CHECK, WALL = "Make my banner", "Check the list", {"sizing": "price", "size": "830xauto"}
TIERED = b"name;logo;tier\nKip;a.png;Oak\nMoa;b.png;Elm\nTui;a.png;Oak\nKea;b.png;Ash"


@pytest.fixture
def see(client, post):
    return lambda **fields: Page(client, post("/lists", **fields))


def download(page, typed=(), delimiter=";"):
    text = page.press("Download the list", typed).content.decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))


def tiers_of(page):
    ads = sorted(result_of(page).slots[0].placements, key=lambda ad: ad.y)
    return list(dict.fromkeys(ad.tier for ad in ads))


def test_correcting_rows_keeps_unknown_columns_which_can_then_be_named(ask):
    prices = b"Who;Kind;Contact;logo\nKip;Oak;kip@a.example;a.png\nMoa;Elm;+64 4 555;bb.png"
    page = ask(prices=prices, **WALL).press(CHECK, {"Picture of bb.png": "b.png"})
    assert download(page)[2] == ["Moa", "Elm", "'+64 4 555", "b.png"]
    page = page.press(RUN, {"Who": "name", "Kind": "tier"})
    assert (by_file(result_of(page), "name")["b.png"], tiers_of(page)) == ("Moa", ["Oak", "Elm"])


def test_a_long_list_shows_its_bad_rows_first_and_keeps_what_is_typed_on_each_page(ask):
    rows = [f"{n};a.png;{'x' if n == 45 else ''};;Firm {n}" for n in range(1, 51)]
    page = ask(prices="\n".join(["id;filename;price;url;name", *rows]).encode())
    page = page.press("Next", {"Price of Firm 1": "7"}).press(CHECK, usual_price="1")
    assert [label for label in page.labelled if "Price of" in label] == [
        "Price of Firm 45",
        "Price of the new row",
    ]
    page = page.press("Find", {"Price of Firm 45": "9"}, find="firm 30")
    assert result_of(page.press(RUN, {"Remove Firm 30": "1"})).uploaded_value == 7 + 9 + 47


def test_typed_text_stays_text_in_pages_and_spreadsheets(client, see):
    name = '=1+1;"><script>é</script>'
    page = see().press(RUN, {"Name of a.png": name, "Link of a.png": "new.example"})
    assert "<script>é" not in page.html + page.press("Edit the list").html
    area = parse_html(client.get(f"{page.address}/imagemap.html").text).find(".//area[@title]")
    assert (area.get("title"), area.get("href")) == (name, "https://new.example")
    for file, delimiter in (("price-list", ";"), ("invoice", ",")):
        text = client.get(f"{page.address}/{file}.csv").content.decode("utf-8-sig")
        assert f"'{name}" in [
            r["name"] for r in csv.DictReader(io.StringIO(text), delimiter=delimiter)
        ]


def test_an_uploaded_list_is_never_served_as_it_is(client, finish):
    assert client.get(f"{finish().get_absolute_url()}/price-list.csv").status_code == 404


def test_rows_are_added_one_after_another_and_a_removed_one_can_come_back(see):
    new = {
        "Name of the new row": "Tui",
        "Price of the new row": "9",
        "Size of the new row": "60x20",
    }
    page = see().press("Add the new row", new | {"Remove a.png": "1"})
    page = page.press(RUN, new | {"Name of the new row": "Kea", "Remove a.png": ""})
    assert {ad.id: ad.name for ad in result_of(page).ads} == {1: "", 2: "", 3: "Tui", 4: "Kea"}


def test_a_name_by_itself_is_a_sponsor_if_it_was_typed_or_is_in_a_document(see):
    document = json.dumps([{"name": "Kip", "logo": "a.png"}, {"name": "Moa"}]).encode()
    page = see(**WALL).press(CHECK, prices=("sponsors.json", document))
    page = page.press(RUN, {"Name of the new row": "Tui"})
    assert {ad.name for ad in result_of(page).ads} == {"Kip", "Moa", "Tui"}


def test_a_loose_picture_joins_the_others_and_gets_a_row_unless_it_has_one(client, finish):
    result = Page.at(client, finish().get_absolute_url())
    replaced = result_of(result.press("Run again", images=loose({"b.png": png(77, 20)})))
    assert by_file(replaced, "width") == {"a.png": 20, "b.png": 77}
    page = result.press("Run again", images=loose({"c.png": png(55, 20)}))
    added = result_of(page.press(RUN, {"Price of c.png": "3"}))
    assert by_file(added, "width") == {"a.png": 20, "b.png": 30, "c.png": 55}


def test_tiers_are_ordered_renamed_and_priced_and_the_download_has_them(see, finish):
    page = see(prices=TIERED, **WALL)
    typed = {"Rank of the tier Ash": "1", "Name of the tier Elm": "Yew"}
    page = page.press(CHECK, typed).press(CHECK, {"Remove Kip": "1"})
    assert tiers_of(page.press(RUN)) == ["Ash", "Oak", "Yew"]
    page = Page.at(page.client, page.address)
    page = page.press(CHECK, {"Price of the tier Yew": "900"}, usual_price="10")
    assert [page.value(f"Price of {name}") for name in ("Moa", "Tui")] == ["", "10"]
    again = finish(prices=page.press("Download the list").content, **WALL)
    again = Page.at(page.client, again.get_absolute_url())
    assert (tiers_of(again), result_of(again).revenue) == (["Ash", "Oak", "Yew"], 920)


def test_a_typed_tier_takes_its_usual_place_and_a_misspelt_one_goes(see):
    page = see(**WALL).press(CHECK, {"Tier of a.png": "Silver", "Tier of b.png": "Glod"})
    page = page.press(CHECK, {"Tier of b.png": "Gold"})
    ranks = [label for label in page.labelled if label.startswith("Rank")]
    assert ranks == ["Rank of the tier Gold", "Rank of the tier Silver"]


def test_other_lists_can_be_chosen_after_an_edit_and_the_edit_keeps_its_address(see):
    years = {year: [{"name": f"Firm {year}", "logo": "a.png"}] for year in ("2026", "2027")}
    page = see(**WALL).press(CHECK, prices=("sponsors.json", json.dumps(years).encode()))
    edited = page.press(CHECK, {"Name of Firm 2026": "Kip"}, list=["2026", "2027"])
    chosen = edited.press(RUN, list=["2027"])
    assert [ad.name for ad in result_of(chosen).ads] == ["Firm 2027"]
    assert Page.at(page.client, edited.address).value("Name of Kip") == "Kip"


def test_a_page_from_before_another_windows_change_does_not_undo_that(see):
    old = see()
    old.press(CHECK, {"Price of a.png": "6"})
    old.client.post(old.address + "/typed", {"revision": "1", "cell-2-2": "8", "cell-0-2": "1"})
    page = old.press(RUN)
    assert "has changed in another window" in page.text
    del page.fields(RUN)["cell-2-2"]  # as on another page of a long list
    assert by_file(result_of(page.press(RUN)), "price") == {"a.png": 6, "b.png": 8}


def test_a_list_goes_with_its_result_or_after_thirty_days(client, see, stored_files):
    result = see().press(RUN, {"Price of a.png": "6"})
    assert stored_files().count("images") == 1
    client.post(f"{result.address}/delete")
    assert (stored_files(), StoredList.objects.count()) == ([], 0)
    page = see()
    for days, status in ((29, 200), (31, 404)):
        StoredList.objects.update(touched_at=timezone.now() - timedelta(days))
        remove_expired_files()
        assert client.get(page.address).status_code == status


TEXTS = "Kip & Co", 'say "hi"', "a;b", "x,y", "two\nlines", "Ünï", "12", "1.500", "", "a|b"


@pytest.mark.parametrize("seed", range(8))
def test_a_download_differs_only_in_the_edited_cells_and_gives_the_same_wall(see, finish, seed):
    rng = random.Random(seed)
    makers = {
        "name": lambda n: f"Firm {n} {rng.choice(TEXTS[:4])}",
        "logo": lambda n: rng.choice(["a.png", "b.png"]),
        "website": lambda n: rng.choice(["", f"https://{n}.example/?a=1;b=2,3"]),
        "tier": lambda n: rng.choice(["Oak", "Elm", "Gold"]),
        "price": lambda n: rng.choice(["100", "25,50", "1.250"]) if n else "0,50",
        "Notes": lambda n: rng.choice(TEXTS),
        "Ansprechperson": lambda n: rng.choice(TEXTS[:6]),
    }
    header = ["name", "logo", *rng.sample([*makers][2:], rng.randint(1, 5))]
    rng.shuffle(header)
    rows = [header, *([makers[each](n) for each in header] for n in range(rng.randint(2, 6)))]
    delimiter, text = rng.choice(";,\t"), io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    page = see(prices=text.getvalue().encode(), **WALL)
    for _ in range(2):
        line, column = rng.randrange(1, len(rows)), rng.randrange(len(header))
        rows[line][column] = makers[header[column]](line - 1).replace("\n", " ")
        names = [
            name for name in page.fields(CHECK) if name.endswith(f"-{column}") and "cell" in name
        ]
        page = page.press(CHECK, **{names[line - 1]: rows[line][column]})
    assert [row[: len(header)] for row in download(page, (), delimiter)] == rows
    content = page.press("Download the list").content
    again = Page.at(page.client, finish(prices=content, **WALL).get_absolute_url())
    assert result_of(again).slots == result_of(page.press(RUN)).slots
