"""Keeping an earlier result: which row is which sale, what is refused, and what is due."""

import csv
import io
import json
from decimal import Decimal

import pytest

from allocation.intake import InputError, Limits
from allocation.management.terminal import describe
from tests.order.selling import sell
from tests.support.banners import kinds, written

HEADER = "name;filename;price;url;from;until"
KIP = "Kip;a.png;100;https://kip.example/;2027-01-04;2027-01-31"
MOA = "Moa;b.png;60;https://moa.example/;2027-01-04;2027-01-17"
TUI = "Tui;b.png;900;https://tui.example/;2027-01-11;2027-01-24"
WEEKS = {"size": "80x20", "start": "2027-01-04", "slots": 4}
MONTHS = {"size": "40x20", "period": "month", "start": "2027-01-01"}


def listed(*rows, ids=None):
    if ids:
        return "\n".join(
            f"{id};{row}" for id, row in zip(["id", *ids], [HEADER, *rows], strict=True)
        )
    return "\n".join([HEADER, *rows])


def changes(result):
    return {sale.name: (sale.change, sale.due) for sale in result.sales if sale.change or sale.due}


def refusal(*arguments, **options):
    with pytest.raises(InputError) as error:
        sell(*arguments, **options)
    [problem] = error.value.problems
    return problem


@pytest.fixture(scope="module")
def sold():
    return sell(listed(KIP, MOA), **WEEKS)


def test_a_dearer_booking_does_not_push_out_a_sold_one_and_is_told_which_weeks_are_full(sold):
    result = sell(listed(TUI, KIP, MOA), sold, **WEEKS)
    assert (changes(result), result.due, result.revenue, result.proven_optimal) == (
        {},
        0,
        160,
        True,
    )
    [notice] = [notice for notice in result.notices if notice.kind == "not_sold"]
    assert (notice.line, notice.message) == (2, "“Tui” was not sold. Too full: 11–17 Jan 2027.")


def test_a_cancelled_booking_is_credited_for_its_remaining_weeks_which_are_sold_again(sold):
    result = sell(listed(TUI, KIP), sold, **WEEKS | {"start": "2027-01-11"})
    assert (changes(result), result.due) == ({"Moa": ("cancelled", -30), "Tui": ("sold", 900)}, 870)
    assert "“Moa” was sold and is no longer on the list" in result.notices[-1].message
    invoice = csv.DictReader(io.StringIO(written(result, "invoice.csv")))
    assert {(r["name"], r["status"], r["billed_before"], r["due"]) for r in invoice} == {
        ("Kip", "placed", "100.00", "0.00"),
        ("Tui", "placed", "0.00", "900.00"),
        ("Moa", "cancelled", "60.00", "-30.00"),
    }
    assert "billed_before" not in written(sold, "invoice.csv")
    assert sold.due == sold.allocated_value == 160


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


def test_rearranging_a_second_time_changes_nothing():
    rows = [f"Ad {n};a.png;{5 + n % 7};{20 + 13 * n % 60}x{15 + 7 * n % 30}" for n in range(80)]
    result = sell("\n".join(["name;filename;price;size", *rows[:22]]))
    prices = "\n".join(["name;filename;price;size", *rows])
    result = sell(prices, result, rearrange=True)
    assert any(sale.change == "moved" for sale in result.sales)
    assert changes(sell(prices, result, rearrange=True)) == {}


def test_a_match_that_is_unclear_is_refused_by_name(sold):
    changed = KIP.replace("a.png", "b.png")
    assert "“Kip” is sold" in refusal(listed(changed, changed, MOA), sold, **WEEKS).message
    two_alike = sell(listed(KIP, KIP), **WEEKS)
    assert refusal(listed(KIP), two_alike, **WEEKS).kind == "unclear_sale"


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


YEAR = "Kip;a.png;1000;;2027-01-01;2027-12-31"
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


def test_a_row_without_a_picture_asks_for_room_and_is_told_how_many_ads_must_move():
    header = "name;filename;price;size"
    first = sell(f"{header}\nKip;a.png;10;", size="100x20")
    prices = f"{header}\nKip;a.png;10;\nTui & Co;;25;60x20"
    asked = sell(prices, first, size="100x20")
    assert (asked.unplaced[0].detail, asked.due) == ("It fits if 1 sold ad moves", 0)
    assert {"fits_if_moved", "no_picture"} <= {*kinds(asked)}
    result = sell(prices, asked, size="100x20", **asked.notices[0].remedies[0].options)
    assert changes(result) == {"Kip": ("moved", 0), "Tui & Co": ("sold", 25)}
    with_picture = sell(prices.replace(";;25", ";wide.png;25"), result, size="100x20")
    assert (changes(with_picture), "no_picture" in kinds(with_picture)) == ({}, False)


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


def edited(result, change):
    data = json.loads(written(result, "result.json"))
    change(data)
    return json.dumps(data).encode()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda result: written(result, "result.json").encode()[:-40], "cut short"),
        (lambda result: written(result, "invoice.csv").encode(), "not a result.json"),
        (lambda _: b"", "not a result.json"),
        (lambda _: b'{"name": "left-pad"}', "not a result of Ad Allocator"),
        (lambda _: b"[1]", "not a result of Ad Allocator"),
        (lambda result: edited(result, lambda d: d.update(format=9)), "does not know"),
        (lambda result: edited(result, lambda d: d["slots"].pop()), "do not add up"),
        (lambda result: edited(result, lambda d: d["sales"].pop()), "missing from its sales"),
        (lambda result: edited(result, lambda d: d.pop("sales")), "do not agree"),
        (lambda result: edited(result, lambda d: d["sales"][0].update(later=3)), "do not agree"),
        (
            lambda result: edited(result, lambda d: d["sales"][0].update(due="1e999999")),
            "impossible",
        ),
        (
            lambda result: edited(result, lambda d: d["slots"][1]["placements"][0].update(x=-1)),
            "slots.1",
        ),
        (
            lambda _: written(
                sell(listed(KIP), sizing="equal", time_limit=""), "result.json"
            ).encode(),
            "a wall",
        ),
    ],
)
def test_a_damaged_or_foreign_file_gets_a_clear_error(sold, damage, words):
    problem = refusal(listed(KIP, MOA), damage(sold), **WEEKS)
    assert (problem.file, problem.kind, words in problem.message) == (
        "result.json",
        "bad_keep",
        True,
    )


def test_the_kept_file_has_a_limit():
    problem = refusal(listed(KIP), b" " * 2**21, limits=Limits(keep_mb=1), **WEEKS)
    assert "over the limit of 1 MB" in problem.message


def as_release_2_wrote_it(data):
    for name in ("sales", "due", "keeps"):
        del data[name]
    del data["options"]["rearrange"]


def test_a_booking_that_release_2_cut_and_billed_whole_goes_on_for_nothing():
    cut = sell(listed(YEAR.replace("12-31", "01-31")), **MONTHS)
    result = sell(listed(YEAR), edited(cut, as_release_2_wrote_it), **MONTHS | {"slots": 3})
    assert (result.bookings[1].slots, result.due, result.sales[0].later) == ([1, 2, 3], 0, 9)
    assert "prepaid" in kinds(result)


def invoice_rows(result):
    return list(csv.DictReader(io.StringIO(written(result, "invoice.csv"))))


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


def test_a_row_that_still_has_no_room_after_rearranging_is_named(sold):
    asked = sell(listed(TUI, KIP, MOA), sold, **WEEKS)
    assert "not_sold" not in kinds(sell(listed(TUI, KIP, MOA), asked, **WEEKS))
    result = sell(listed(TUI, KIP, MOA), asked, **WEEKS, rearrange=True)
    [notice] = [notice for notice in result.notices if notice.kind == "not_sold"]
    assert notice.message.endswith("for 1 row that the earlier run left out too: “Tui”.")
    assert invoice_rows(result)[-1]["reason"] == "No room left. Too full: 11–17 Jan 2027"


def test_a_number_that_shifts_neither_cancels_a_sale_nor_stands_twice_in_the_invoice():
    first = sell(listed(KIP, MOA, ids=["K", "M"]), **WEEKS)
    later = listed(MOA, ids=["M"])
    assert "Ad 1 is now “M”, but was “K”" in refusal(later, first, **WEEKS, exclude="1").message
    assert changes(sell(later, first, **WEEKS, exclude="M"))["Moa"] == ("cancelled", -60)
    rows = invoice_rows(sell(later, first, **WEEKS))
    assert [(row["id"], row["reference"]) for row in rows] == [("1", "M"), ("", "K")]
    unshifted = sell(listed(KIP, MOA, ids=["K", "M"]), first, **WEEKS, exclude="2")
    assert changes(unshifted) == {"Moa": ("cancelled", -60)}


@pytest.mark.parametrize(
    ("dates", "remedy"),
    [("2026-12-28;2027-01-10", "Change its dates"), ("2027-06-07;2027-06-20", "Raise ‘slots’")],
)
def test_a_new_row_outside_the_plan_gets_the_remedy_that_helps(sold, dates, remedy):
    result = sell(listed(KIP, MOA, f"Tui;b.png;9;https://tui.example/;{dates}"), sold, **WEEKS)
    assert remedy in result.notices[0].message


def test_a_new_row_that_fits_if_a_sold_ad_moves_is_not_ejected_for_one_left_out_earlier():
    header, kip, old = "name;filename;price", "Kip;a.png;5", "Old;b.png;90"
    centred = sell(f"{header}\n{kip}", size="80x20")
    asked = sell(f"{header}\n{kip}\n{old}", centred, size="80x20")
    result = sell(f"{header}\n{kip}\n{old}\nNew;b.png;7", asked, size="80x20", rearrange=True)
    assert changes(result) == {"Kip": ("moved", 0), "New": ("sold", 7)}
    assert "Moved        “Kip”" in describe(result)
