"""The list's page asks where a list is unclear, and its answer leads to the right bill."""

import re

from django.test import Client

from tests.intake.reading import PICTURES
from tests.intake.test_columns import SHOP
from tests.support.visitor import Page
from tests.web.conftest import PRICES, result_of

RUN, WEEKS = "Make my banner", {"start": "2027-01-04", "slots": "4", "algorithm": "orthogonal"}


def list_of(client, job):
    return Page.at(client, job.get_absolute_url()).press("Edit the list")


def test_the_answer_on_columns_is_kept_for_a_list_with_the_same_header_only(ask):
    page = ask(prices=SHOP.encode())
    assert "Which column is the price" in page.text
    assert "set “Columns”" not in page.text
    first = page.press(RUN)
    assert result_of(first).revenue == 200
    same = "a.csv", SHOP.replace("150", "151").encode()
    assert result_of(first.press("Run again", prices=same)).revenue == 201
    assert result_of(first.press("Run again", prices=("b.csv", PRICES))).revenue == 12


def test_tiers_without_a_price_are_priced_and_sized_in_their_table(ask):
    page = ask(prices=b"logo;tier\na.png;Gold\nb.png;Tin")
    assert "These tiers have no price: “Gold” and “Tin”. Give each a price" in page.text
    gold = {"Price of the tier Gold": "500", "Size of the tier Gold": "80 x 40"}
    page = page.press(RUN, gold | {"Price of the tier Tin": "lots"})
    assert "“lots” must be a number" in page.text
    assert page.value("Price of the tier Tin") == "lots"
    result = result_of(page.press(RUN, {"Price of the tier Tin": "12,50"}))
    assert (result.revenue, {ad.width for ad in result.ads}) == (512.5, {80, 30})


def test_four_or_four_thousand_is_asked_until_answered_and_holds_only_for_that_list(ask):
    prices = b"filename;price\na.png;4.000\nb.png;300"
    page = ask(prices=prices).press(RUN)
    assert "This is still open" in page.text
    assert result_of(page.press("It is 4000")).revenue == 4300
    assert "It is 4000" in ask(prices=prices, decimal_mark="comma").buttons


def test_an_answered_price_keeps_its_value_when_another_is_typed_with_a_point(ask):
    result = ask(prices=b"filename;price\na.png;4.000\nb.png;300").press("It is 4000")
    page = result.press("Edit the list")
    assert result_of(page.press(RUN, {"Price of b.png": "12.5"})).revenue == 4012.5


def test_a_typed_price_is_asked_about_too(ask):
    page = ask(prices=None).press(RUN, {"Price of a.png": "4.000", "Price of b.png": "300"})
    assert "four, not four thousand" in page.text


def test_unused_dates_are_asked_about_once(ask):
    prices = b"filename;price;Runs out\na.png;5;2027-01-17"
    page = ask(prices=prices, **WEEKS)
    assert "Do they say when an ad runs?" in page.text
    assert page.value("Runs out") == "until"
    assert result_of(page.press(RUN)).bookings[1].slots == [1, 2]
    page = ask(prices=prices, **WEEKS)
    assert len(result_of(page.press(RUN, {"Runs out": ""})).bookings[1].slots) == 1


def test_a_wall_whose_numbers_are_no_prices_is_asked_about_at_most_once(post, client):
    prices = b"logo;name;cost;fee\na.png;Kip;3;4\nb.png;Moa;5;6"
    page = Page(client, post("/lists", prices=prices, sizing="price", size="830xauto"))
    assert not result_of(page.press(RUN, {"cost": "", "fee": ""})).has_prices


def test_editing_a_list_does_not_lose_that_its_prices_are_weekly(client, finish):
    job = finish(prices=b"filename;Price per week;from;until\na.png;5;2027-01-04;2027-01-31")
    page = list_of(client, job).press(RUN, {"Price of a.png": "6"}, product="calendar", **WEEKS)
    assert result_of(page).revenue == 24


def test_editing_a_list_does_not_lose_its_unused_dates(client, finish):
    job = finish(prices=b"filename;price;from;Expiry\na.png;5;2027-01-04;2027-01-10")
    page = list_of(client, job).press(RUN, {"Price of a.png": "6"}, product="calendar", **WEEKS)
    assert result_of(page.press(RUN)).bookings[1].slots == [1]


def test_a_price_in_another_currency_stays_wrong_until_it_is_corrected(ask):
    page = ask(prices=b"filename;price;currency\na.png;5;EUR\na.png;6;EUR\nb.png;900;JPY")
    page = page.press(RUN, {"Name of b.png": "Moa"})
    assert "mixes currencies" in page.text
    assert result_of(page.press(RUN, {"Price of Moa": "7", "Currency of Moa": "EUR"})).revenue == 18


def test_a_file_that_is_no_picture_is_named_on_the_page_and_on_the_result(ask):
    page = ask(prices=None, images=PICTURES | {"tui.eps": b"%!PS", ".DS_Store": b""})
    assert "“tui.eps” is not a picture" in page.text
    assert "DS_Store" not in page.text
    result = result_of(page.press(RUN, usual_price="5"))
    assert [each.kind for each in result.notices if "tui.eps" in each.message] == ["unusable_file"]


def test_mending_a_row_changes_the_reading_of_no_price(ask):
    page = ask(prices=b"filename;price\na.png;40,50\nzz.png;1.250")
    assert result_of(page.press(RUN, {"Picture of zz.png": "b.png"})).revenue == 1290.5


def test_a_misspelt_picture_is_corrected_by_its_button(ask):
    page = ask(prices=b"filename;price\naa.png;5")
    assert result_of(page.press("Use “a.png”").press(RUN)).revenue == 5


def test_a_row_without_a_price_can_get_that_of_the_others_in_its_tier(ask):
    rows = b"name;logo;tier;price\nKip;a.png;Gold;2000\nMoa;b.png;Gold;"
    page = ask(prices=rows, product="wall", size="830xauto")
    assert "So there is none for “Moa”." in page.text
    assert result_of(page.press("Price “Gold” at 2,000, as in the other rows")).revenue == 4000


def test_a_repeated_row_is_pointed_out_and_can_be_left_out(client, finish):
    page = Page.at(
        client,
        finish(prices=b"name;logo;price\nKip;a.png;5\nMoa;b.png;1\nKip;a.png;5").get_absolute_url(),
    )
    assert "The row of “Kip” repeats line 2" in page.text
    assert result_of(page.press("Leave it out")).revenue == 6


def test_a_result_names_no_field_for_columns(client, finish):
    page = Page.at(client, finish(prices=b"who;logo;price\nKip;a.png;5").get_absolute_url())
    assert "were not used: “who”. “Edit the list” shows" in page.text


def test_go_on_selling_on_a_page_from_release_3_leads_to_the_book(client, finish):
    job = finish()
    assert client.post("/", {"sell": job.token}).url == f"/results/{job.token}/book"


def test_a_repeated_row_stays_left_out_when_the_rows_above_it_change(client, finish):
    job = finish(prices=b"name;logo;price\nMoa;b.png;1\nKip;a.png;5\nKip;a.png;5")
    page = Page.at(client, job.get_absolute_url()).press("Leave it out").press("Edit the list")
    new = {"cell-0-0": "Tui", "cell-0-1": "b.png", "cell-0-2": "100", "cell-2-remove": "1"}
    assert result_of(page.press(RUN, **new)).revenue == 105


def test_a_repeated_row_stays_left_out_when_its_twin_is_removed(client, finish):
    job = finish(prices=b"name;logo;price\nMoa;b.png;1\nKip;a.png;5\nKip;a.png;5")
    page = Page.at(client, job.get_absolute_url()).press("Leave it out").press("Edit the list")
    assert result_of(page.press(RUN, **{"cell-3-remove": "1"})).revenue == 1


def test_of_rows_that_differ_only_in_price_the_button_marks_its_own(client, finish):
    job = finish(prices=b"name;logo;price\nKip;a.png;5\nKip;a.png;50\nKip;a.png;20")
    page = Page.at(client, job.get_absolute_url())
    mark = re.search(r'value="(exclude:[^"]*)" aria-label="Exclude ad 2"', page.html)[1]
    assert result_of(page.press("Run again", mark=mark)).revenue == 25


def test_an_old_result_leads_to_the_latest_version_but_only_in_its_makers_browser(client, finish):
    address = finish(algorithm="grasp").get_absolute_url()
    latest = Page.at(client, address).press("Run again").press("Edit the list").press(RUN)
    finish(algorithm="grasp")  # which has other files
    assert Page.at(client, address).links["a newer version of this"] == latest.address
    assert (
        "a newer version" not in Page.at(client, latest.address).text + Client().get(address).text
    )
