"""Which row of the list is which sale."""

import re

import pytest

from allocation.findings import InputError
from tests.selling.runs import (
    KIP,
    MOA,
    MONTHS,
    PICTURES,
    TUI,
    WEEKS,
    as_release_3_wrote_it,
    changes,
    edited,
    invoice_rows,
    listed,
    refusal,
    sell,
)
from tests.support.banners import kinds


@pytest.mark.parametrize("ids", [None, (1, 2), ("K-7", "M-2")])
@pytest.mark.parametrize(
    ("old", "new"), [("a.png", "b.png"), ("kip.e", "k.e"), ("Kip;", "Kip Ltd;")]
)
def test_a_new_picture_link_or_name_is_simply_used(ids, old, new):
    first = sell(listed(KIP, MOA, ids=ids), **WEEKS)
    result = sell(listed(KIP.replace(old, new), MOA, ids=ids), first, **WEEKS)
    kip = result.bookings[1].ad
    assert (changes(result), new in f"{kip.name};{kip.filename};{kip.url}") == ({}, True)


def test_ids_that_are_row_numbers_are_not_trusted_once_they_shift():
    first = sell(listed(KIP, MOA, ids=(1, 2)), **WEEKS)
    result = sell(listed(TUI, KIP, MOA, ids=(1, 2, 3)), first, **WEEKS)
    assert (changes(result), [ad.name for ad in result.unplaced]) == ({}, ["Tui"])


@pytest.mark.parametrize(("old", "new"), [(71, 72), ("A1", "A2"), (1, 2)])
def test_a_row_with_another_id_is_another_booking_however_alike(old, new):
    result = sell(listed(KIP, ids=[new]), sell(listed(KIP, ids=[old]), **WEEKS), **WEEKS)
    assert [(sale.change, sale.due) for sale in result.sales] == [
        ("cancelled", -100),
        ("sold", 100),
    ]


@pytest.mark.parametrize(("old", "new"), [("A1", "A2"), (1, 2)])
def test_a_renewal_under_a_new_id_is_not_taken_for_the_sale_that_has_ended(old, new):
    prices = "id;name;filename;price\n{};Kip;a.png;400"
    first = sell(prices.format(old), **MONTHS)
    result = sell(prices.format(new), first, **MONTHS | {"start": "2027-02-01"})
    assert ([sale.change for sale in result.sales], result.due) == (["ended", "sold"], 400)


@pytest.mark.parametrize("ids", [("A1", "A2"), (1, 2)])
def test_a_new_row_may_have_the_picture_that_a_sold_one_had(ids):
    first = sell(listed(KIP, ids=ids[:1]), **WEEKS | {"slots": 8})
    february = KIP.replace("01-04", "02-01").replace("01-31", "02-28")
    rows = KIP.replace("a.png", "b.png"), february
    result = sell(listed(*rows, ids=ids), first, **WEEKS | {"slots": 8})
    assert [(sale.filename, sale.due) for sale in result.sales] == [("b.png", 0), ("a.png", 100)]
    assert result.sales[0].key == first.sales[0].key != result.sales[1].key


@pytest.mark.parametrize("release", [str, as_release_3_wrote_it])
def test_new_dates_are_not_taken_for_those_of_a_row_that_was_left_out(release):
    march = KIP.replace("01-04", "03-01").replace("01-31", "03-28")
    first = edited(sell(listed(KIP, march), **WEEKS), release)
    problem = refusal(listed(KIP.replace("01-31", "02-07")), first, **WEEKS)
    assert "“Kip” was sold with the dates" in problem.message
    assert changes(sell(listed(march), first, **WEEKS)) == {"Kip": ("cancelled", -100)}


def test_a_link_that_two_ads_share_identifies_neither():
    kip, moa = (re.sub("https://.*/", "https://agency.example/", row) for row in (KIP, MOA))
    other = kip.replace("Kip;a.png", "Zed;b.png")
    first = sell(listed(kip, moa), **WEEKS)
    assert refusal(listed(other, moa), first, **WEEKS).kind == "unclear_sale"
    dearer = sell(listed(other.replace(";100;", ";150;"), moa), first, **WEEKS)
    assert changes(dearer) == {"Kip": ("cancelled", -100), "Zed": ("sold", 150)}


def test_a_new_row_does_not_take_over_a_sale_by_having_its_number():
    wide = WEEKS | {"size": "200x20"}
    result = sell(listed(MOA, KIP, ids=[1, ""]), sell(listed(KIP), **wide), **wide)
    assert changes(result) == {"Moa": ("sold", 60)}


@pytest.mark.parametrize("rows", [(MOA, TUI), (KIP, TUI), (KIP, TUI, MOA)])
def test_an_excluded_number_that_has_passed_to_another_row_is_refused(rows):
    options = WEEKS | {"size": "120x20"}
    first = sell(listed(KIP, MOA, TUI), **options)
    second = sell(listed(KIP, MOA, TUI), first, exclude="2", **options)
    problem = refusal(listed(*rows), second, exclude="2", **options)
    assert problem.message.startswith("Ad 2 is now “Tui”, but was “Moa”")
    both = sell(listed(KIP, TUI, MOA), second, exclude="2,3", **options)
    assert changes(both) == {"Tui": ("cancelled", -900)}


def test_an_excluded_sale_is_cancelled_and_its_twin_with_another_id_is_sold():
    first = sell(listed(KIP, ids=[71]), **WEEKS)
    result = sell(listed(KIP, KIP, ids=[71, 72]), first, exclude="71", **WEEKS)
    assert [(sale.id, sale.due) for sale in result.sales] == [(71, -100), (72, 100)]


def test_a_renumbered_row_with_a_new_link_keeps_its_own_bill():
    twin = KIP.replace("Kip", "Kea").replace("kip", "kea").replace("a.png", "b.png")
    first = sell(listed(KIP, twin, ids=(1, 2)), **WEEKS)
    result = sell(listed(twin.replace("kea.e", "k.e"), ids=[1]), first, **WEEKS)
    assert changes(result) == {"Kip": ("cancelled", -100)}


def test_rows_that_get_ids_and_one_of_an_advertisers_two_pictures_may_change():
    other = KIP.replace("a.png;100", "b.png;60")
    first = sell(listed(KIP, other), **WEEKS)
    assert changes(sell(listed(KIP.replace("a.png", "b.png"), other), first, **WEEKS)) == {}
    relinked = KIP.replace("kip.e", "k.e")
    assert changes(sell(listed(relinked, other, ids=(101, 102)), first, **WEEKS)) == {}


def test_another_advertiser_does_not_inherit_a_bill_through_a_file_name(sold):
    other = KIP.replace("Kip", "Zed").replace("kip", "zed")
    assert refusal(listed(other, MOA), sold, **WEEKS).kind == "unclear_sale"
    first = sell(listed(KIP, ids=[7]), **WEEKS)
    assert "renamed_sale" in kinds(sell(listed(other, ids=[7]), first, **WEEKS))


def test_an_excluded_twin_is_not_taken_for_the_sold_one():
    first = sell(listed(KIP, KIP), exclude="1", **WEEKS)
    assert changes(sell(listed(KIP, KIP), first, exclude="1", **WEEKS)) == {}


def test_a_match_that_is_unclear_is_refused_by_name(sold):
    changed = KIP.replace("a.png", "b.png")
    assert "“Kip” is sold" in refusal(listed(changed, changed, MOA), sold, **WEEKS).message
    two_alike = sell(listed(KIP, KIP), **WEEKS)
    assert refusal(listed(KIP), two_alike, **WEEKS).kind == "unclear_sale"


def test_a_number_that_shifts_neither_cancels_a_sale_nor_stands_twice_in_the_invoice():
    first = sell(listed(KIP, MOA, ids=["K", "M"]), **WEEKS)
    later = listed(MOA, ids=["M"])
    assert "Ad 1 is now “M”, but was “K”" in refusal(later, first, **WEEKS, exclude="1").message
    assert changes(sell(later, first, **WEEKS, exclude="M"))["Moa"] == ("cancelled", -60)
    rows = invoice_rows(sell(later, first, **WEEKS))
    assert [(row["id"], row["reference"]) for row in rows] == [("1", "M"), ("", "K")]
    unshifted = sell(listed(KIP, MOA, ids=["K", "M"]), first, **WEEKS, exclude="2")
    assert changes(unshifted) == {"Moa": ("cancelled", -60)}


def test_a_row_that_could_be_either_of_two_sales_is_taken_for_neither():
    sold = sell(listed(KIP, KIP.replace("a.png", "b.png")), **WEEKS)
    new_picture = listed(KIP.replace("a.png", "c.png"))
    with pytest.raises(InputError) as refused:
        sell(new_picture, sold, {"c.png": PICTURES["a.png"]}, **WEEKS)
    assert {problem.kind for problem in refused.value.problems} == {"unclear_sale"}
