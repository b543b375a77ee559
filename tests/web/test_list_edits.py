"""An edit on the list's page changes what was edited, and the meaning of nothing else."""

import json
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.jobs.housekeeping import remove_expired_files
from allocation.models import Job
from tests.support.files import png, zipped
from tests.support.visitor import Page
from tests.web.conftest import result_of
from tests.web.test_list_page import CHECK, RUN, WALL, download
from tests.web.test_lists import by_file, loose

EDIT = "Edit the list"
PICTURES = {f"{name}.png": png(20 + 10 * n, 10) for n, name in enumerate("abc")}


@pytest.fixture
def result(client, finish):
    return lambda **fields: Page.at(
        client, finish(**{"images": PICTURES} | fields).get_absolute_url()
    )


def placed(page):
    return {ad.name for ad in result_of(page).slots[0].placements}


@pytest.mark.parametrize(
    ("kip", "moa", "typed"),
    [("1.250", "25,50", "26.50"), ("1.250 €", "300 €", "26.50"), ("$1,250", "$300", "26,50")],
)
def test_typing_one_price_does_not_change_how_another_is_read(result, kip, moa, typed):
    page = result(prices=f"name;logo;price\nKip;a.png;{kip}\nMoa;b.png;{moa}".encode())
    page = page.press(EDIT).press(RUN, {"Price of Moa": typed})
    assert by_file(result_of(page), "price") == {"a.png": 1250, "b.png": 26.5}


def test_a_row_with_too_many_cells_stays_refused_when_a_column_is_added(ask):
    page = ask(prices=b"name,filename,price\nKip,a.png,1,200\nMoa,b.png,30")
    page = page.press(RUN, {"Link of Moa": "moa.example"})
    assert "more cells than the header" in page.text
    page = page.press(RUN, {"Price of Kip": "1200", "Column 4 of Kip": ""})
    assert result_of(page).revenue == 1230


def test_the_answer_on_a_decimal_mark_holds_for_a_tiers_price(ask):
    page = ask(prices=b"logo;tier;Tier order;Tier default price\na.png;Oak;1;1.500\nb.png;Elm;2;50")
    assert result_of(page.press("It is 1500")).revenue == 1550


def test_rows_that_disagree_on_a_tiers_price_are_mended_in_their_cells(ask):
    page = ask(prices=b"logo;tier;Tier order;Tier default price\na.png;Oak;1;500\nb.png;Oak;1;600")
    page = page.press(RUN, {"Name of b.png": "Moa"})
    assert "has 600 here, but 500" in page.text
    assert result_of(page.press(RUN, {"Tier default price of Moa": ""})).revenue == 1000


def test_the_download_is_read_with_the_roles_that_were_chosen(ask, result):
    page = ask(prices=b"Who;logo;Price;Agreed\nKip;a.png;600;470\nMoa;bb.png;5;4")
    chosen = {"Who": "name", "Agreed": "price", "Picture of bb.png": "b.png"}
    page = page.press(CHECK, chosen)
    again = result(prices=page.press("Download the list").content)
    assert (placed(again), result_of(again).revenue) == ({"Kip", "Moa"}, 474)
    assert download(again.press(EDIT)) == download(page)


def test_an_exclusion_by_number_stays_with_its_ad_when_a_row_is_removed(result):
    page = result(prices=b"name;logo;price\nKip;a.png;5\nMoa;b.png;7\nTui;c.png;9", exclude="2")
    page = page.press(EDIT)
    assert page.text.count("Left out by") == 1
    assert placed(page.press(RUN, {"Remove Kip": "1"})) == {"Tui"}


def test_the_exclusion_of_a_name_by_itself_follows_it_from_an_edited_document(result):
    sponsors = [{"name": "Kip", "logo": "a.png"}, {"name": "Moa"}]
    page = result(**WALL).press(EDIT, prices=("a.json", json.dumps(sponsors).encode()))
    page = page.press(RUN, {"Link of Kip": "kip.example"})
    page = page.press("Run again", mark=re.findall('value="(exclude:.*?)"', page.html)[1])
    sponsors[1:1] = [{"name": name, "logo": "b.png"} for name in ("Tui", "Kea")]
    page = page.press("Run again", prices=("a.json", json.dumps(sponsors).encode()))
    assert placed(page) == {"Kip", "Tui", "Kea"}


def test_a_dropped_picture_replaces_only_the_file_that_it_can_mean(result):
    images = {"kip/logo.png": png(20, 10), "b.png": png(30, 10)}
    page = result(prices=b"logo;price\nkip/logo.png;5\nb.png;7", images=images)
    dropped = loose({"tui\u2215logo.png": png(77, 10), "b.png": png(55, 10)})
    page = page.press("Run again", images=dropped).press(RUN, usual_price="3")
    widths = {"kip/logo.png": 20, "b.png": 55, "tui/logo.png": 77}
    assert by_file(result_of(page), "width") == widths


def test_a_list_inside_the_archive_is_replaced_with_it_after_a_picture_was_added(result):
    def with_list(price):
        return PICTURES | {"list.csv": b"logo;price\na.png;%d" % price}

    page = result(prices=None, images=with_list(5))
    page = page.press("Run again", images=loose({"a.png": png(77, 10)}))
    page = page.press("Run again", images=("ads.zip", zipped(with_list(99))))
    assert result_of(page).revenue == 99


def test_the_price_for_rows_without_one_passes_over_headings(ask):
    page = ask(prices=b"name;logo;price\nKip;a.png;5\nSummer\nMoa;b.png;")
    assert result_of(page.press(RUN, usual_price="3")).revenue == 8


@pytest.mark.parametrize("name", ["=", ";", "a@b=c"])
def test_a_tier_may_have_any_name(result, name):
    page = result(prices=b"name;logo;tier\nKip;a.png;Oak\nMoa;b.png;Elm", **WALL).press(EDIT)
    assert placed(page.press(RUN, {"Name of the tier Oak": name})) == {"Kip", "Moa"}


def test_opening_a_results_list_again_offers_the_edits_that_were_not_run(result):
    page = result()
    first = page.press(EDIT)
    assert "go on with those" not in first.links
    first.press(CHECK, {"Price of a.png": "6"})
    assert page.press(EDIT).follow("go on with those").value("Price of a.png") == "6"


def test_deleting_a_result_deletes_every_list_that_has_its_prices(client, ask, stored_files):
    refused = ask(prices=b"logo;price\na.png;555\nb.png;x")
    page = refused.press(RUN, prices=("new.csv", b"logo;price\na.png;555\nb.png;7"))
    edited = page.press(EDIT).press(CHECK, {"Name of b.png": "Moa"})
    client.post(f"{page.address}/delete")
    assert [client.get(each.address).status_code for each in (refused, edited)] == [404, 404]
    assert stored_files() == []


def test_a_list_in_use_outlasts_the_expiry_of_its_result(client, result, settings):
    settings.RETENTION_DAYS, page = 30, result().press(EDIT)
    Job.objects.update(created_at=timezone.now() - timedelta(31))
    remove_expired_files()
    assert result_of(page.press(RUN)).revenue == 12


def test_sponsors_that_got_no_tier_are_named(result):
    page = result(prices=b"name;logo;tier\nKip;a.png;Oak\nMoa;b.png;", headings="1", **WALL)
    assert "have no tier, and so no heading: “Moa”" in page.text
