"""Keeping an earlier result: what stays sold, what is refused, and what is due."""

from decimal import Decimal

import pytest

from allocation.findings import InputError
from allocation.management.terminal import describe
from tests.selling.runs import (
    KIP,
    MOA,
    MONTHS,
    TUI,
    WEEKS,
    YEAR,
    changes,
    invoice_rows,
    listed,
    refusal,
    sell,
)
from tests.support.banners import kinds, written


def test_a_cancelled_booking_is_credited_for_its_remaining_weeks_which_are_sold_again(sold):
    result = sell(listed(TUI, KIP), sold, **WEEKS | {"start": "2027-01-11"})
    assert (changes(result), result.due) == ({"Moa": ("cancelled", -30), "Tui": ("sold", 900)}, 870)
    assert "“Moa” was sold and is no longer on the list" in result.notices[-1].message
    invoice = invoice_rows(result)
    assert {(r["name"], r["status"], r["billed_before"], r["due"]) for r in invoice} == {
        ("Kip", "placed", "100.00", "0.00"),
        ("Tui", "placed", "0.00", "900.00"),
        ("Moa", "cancelled", "60.00", "-30.00"),
    }
    assert "billed_before" not in written(sold, "invoice.csv")
    assert sold.due == sold.allocated_value == 160


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("100", "110", "the price 100"),
        ("a.png", "wide.png", "the size 40×20"),
        ("01-31", "01-24", "the dates from 2027-01-04 until 2027-01-31"),
    ],
)
def test_changed_terms_are_refused_by_name(sold, old, new, words):
    problem = refusal(listed(MOA, KIP.replace(old, new)), sold, **WEEKS)
    assert (problem.line, problem.kind) == (3, "changed_sale")
    assert problem.message.startswith(f"“Kip” was sold with {words}.")


def test_a_sold_row_with_an_error_is_never_skipped_into_a_cancellation(sold):
    prices = listed(KIP.replace("a.png", "gone.png"), MOA)
    assert "“Kip” is sold" in refusal(prices, sold, skip_bad_rows=True, **WEEKS).message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"size": "40x20"}, "reaches outside"),
        ({"margin": 1}, "into the margin"),
        ({"gap": 2}, "closer than the gap"),
        ({"reserved": "0,0,5,5"}, "overlaps the reserved area"),
        ({"start": "2027-01-06"}, "whole weeks"),
        ({"start": "2026-12-28"}, "only move forward"),
        ({"start": ""}, "is a calendar of weeks"),
        ({"period": "day"}, "is a calendar of weeks"),
        ({"slots": 3}, "“Kip” is sold for banner 4"),
        ({"price_per": "slot"}, "at a price for each booking"),
    ],
)
def test_settings_that_would_break_a_sale_are_refused_with_a_remedy_that_works(sold, change, words):
    with pytest.raises(InputError, match=words) as error:
        sell(listed(KIP, MOA), sold, **WEEKS | change)
    remedy = error.value.problems[0].remedies[0].options
    assert sell(listed(KIP, MOA), sold, **WEEKS | change | remedy).due == 0


def test_an_ended_row_may_stay_and_is_never_sold_again():
    prices, options = "name;filename;price\nKip;a.png;5", WEEKS | {"slots": 1}
    result = sell(prices, **options)
    for start, change in [("2027-01-11", {"Kip": ("ended", 0)}), ("2027-01-18", {})]:
        result = sell(prices, result, **options | {"start": start})
        assert (changes(result), result.booked) == (change, [])


def test_an_ended_row_with_new_dates_is_a_new_booking(sold):
    again = MOA.replace("01-04", "01-18").replace("01-17", "01-31")
    result = sell(listed(KIP, again), sold, **WEEKS | {"start": "2027-01-18"})
    assert [(s.name, s.change) for s in result.sales if s.change] == [
        ("Moa", "ended"),
        ("Moa", "sold"),
    ]


def test_an_unsold_booking_that_began_before_the_start_stays_out(sold):
    result = sell(listed(KIP, MOA, TUI), sold, **WEEKS | {"start": "2027-01-18"})
    tui = next(ad for ad in result.unplaced if ad.name == "Tui")
    assert tui.detail == "It starts before the plan’s first day, 2027-01-18"


JANUARY = "Moa;b.png;300;;2027-01-01;2027-01-31"


def test_a_year_earns_a_twelfth_in_january():
    assert [ad.name for ad in sell(listed(YEAR, JANUARY), **MONTHS).booked] == ["Moa"]
    assert sell(listed(YEAR), **MONTHS | {"start": "2027-02-01"}).due == Decimal("83.34")


@pytest.mark.parametrize(("price_per", "whole"), [("booking", 1000), ("slot", 12_000)])
def test_a_year_is_billed_once_over_twelve_plans_and_no_bid_interrupts_it(price_per, whole):
    result, dues = sell(listed(YEAR), price_per=price_per, **MONTHS), []
    rival = "Tui;b.png;99999;;2027-06-01;2027-06-30"
    for month in range(2, 13):
        dues.append(result.due)
        options = MONTHS | {"start": f"2027-{month:02}-01", "price_per": price_per}
        result = sell(listed(rival, YEAR), result, **options)
        assert [ad.name for ad in result.booked] == ["Kip"]
    assert sum(dues) + result.due == whole


def test_a_start_that_would_skip_owed_months_is_refused():
    problem = refusal(
        listed(YEAR), sell(listed(YEAR), **MONTHS), **MONTHS | {"start": "2027-03-01"}
    )
    assert problem.remedies[0].options == {"start": "2027-02-01"}


def test_months_that_begin_on_the_31st_still_do_after_february():
    prices = listed("Kip;a.png;90;;2027-01-31;2027-04-29")
    first = sell(prices, **MONTHS | {"start": "2027-01-31"})
    result = sell(prices, first, **MONTHS | {"start": "2027-02-28", "slots": 2})
    assert ([str(slot.first) for slot in result.slots], result.due) == (
        ["2027-02-28", "2027-03-31"],
        60,
    )


def test_sold_ads_that_become_competitors_both_stay_with_a_notice():
    prices = "name;filename;price;competitors\nKip;a.png;5;\nMoa;b.png;5;"
    result = sell(f"{prices}Kip", sell(prices), rearrange=True)
    assert (len(result.booked), result.upper_bound, kinds(result)[-1]) == (
        2,
        10,
        "sold_competitors",
    )


def test_more_turns_are_said_to_dilute_what_is_sold():
    prices = "name;filename;price\nKip;a.png;5"
    assert "fewer_views" in kinds(sell(prices, sell(prices, slots=2), slots=3))


def test_a_credit_names_the_weeks_that_it_is_for(sold):
    result = sell(listed(MOA), sold, **WEEKS | {"start": "2027-01-18"})
    [notice] = [notice for notice in result.notices if notice.kind == "cancelled"]
    assert notice.message.endswith("billed 100.00, and is credited 50.00, for 18–31 Jan 2027.")
    assert [(row["name"], row["status"], row["times"]) for row in invoice_rows(result)] == [
        ("Moa", "ended", "0"),
        ("Kip", "cancelled", ""),
    ]


def test_the_terminal_says_whom_to_bill_and_whom_to_credit(sold):
    lines = describe(sell(listed(TUI, KIP), sold, **WEEKS | {"start": "2027-01-11"})).splitlines()
    assert lines[2:4] == ["To bill      “Tui” 900", "To credit    “Moa” 30"]


def test_a_cancelled_advertisers_entries_stay_in_every_later_result(sold):
    later = WEEKS | {"start": "2027-01-11"}
    cancelled = sell(listed(KIP), sold, **later)
    result = sell(listed(KIP), sell(listed(KIP), cancelled, **later), **later)
    assert [
        (e.revision, e.slots, e.amount, e.reason) for e in result.entries if e.name == "Moa"
    ] == [
        (1, "4–17 Jan 2027", 60, "booked"),
        (2, "11–17 Jan 2027", -30, "cancelled"),
    ]
    assert (result.ancestors[:2], len(result.ancestors)) == ([sold.key, cancelled.key], 3)


def test_a_single_banner_has_a_ledger_too():
    result = sell("name;filename;price\nKip;a.png;12.50")
    [entry], [ad] = result.entries, result.placements
    assert (entry.booking, entry.amount, result.sales) == (ad.booking, Decimal("12.50"), [])


def test_months_that_never_ran_are_not_billed_when_a_booking_is_cancelled_after_a_gap():
    first = sell(listed(YEAR, JANUARY.replace("300", "1")), **MONTHS)
    result = sell(listed(JANUARY), first, **MONTHS | {"start": "2027-04-01"})
    assert changes(result) == {"Kip": ("cancelled", 0)}
