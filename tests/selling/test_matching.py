"""Which row of the list is which sale."""

import pytest

from tests.selling.runs import (
    KIP,
    MOA,
    TUI,
    WEEKS,
    changes,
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


def test_a_sold_ad_under_another_real_id_is_refused_unless_its_own_row_is_excluded():
    first = sell(listed(KIP, ids=[71]), **WEEKS)
    assert refusal(listed(KIP, ids=[72]), first, **WEEKS).kind == "unclear_sale"
    assert refusal(listed(MOA, KIP, ids=(71, 72)), first, **WEEKS).kind == "unclear_sale"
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
