"""The result.json that a run keeps: damaged, too large, or from an earlier release."""

import pytest

from allocation.intake import Limits
from tests.selling.runs import (
    KIP,
    MOA,
    MONTHS,
    WEEKS,
    YEAR,
    as_release_2_wrote_it,
    as_release_3_wrote_it,
    edited,
    listed,
    refusal,
    sell,
)
from tests.support.banners import kinds, written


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
        (lambda result: edited(result, lambda d: d["entries"].pop()), "its ledger does not"),
        (lambda result: edited(result, lambda d: d["sales"][0].update(key="")), "its ledger does"),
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
            lambda _: written(sell(listed(KIP), sizing="equal"), "result.json").encode(),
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


def test_a_booking_that_release_2_cut_and_billed_whole_goes_on_for_nothing():
    cut = sell(listed(YEAR.replace("12-31", "01-31")), **MONTHS)
    result = sell(listed(YEAR), edited(cut, as_release_2_wrote_it), **MONTHS | {"slots": 3})
    assert (result.bookings[1].slots, result.due, result.sales[0].later) == ([1, 2, 3], 0, 9)
    assert "prepaid" in kinds(result)


@pytest.mark.parametrize("release", [as_release_2_wrote_it, as_release_3_wrote_it])
def test_what_an_earlier_release_billed_becomes_opening_entries_once(sold, release):
    later = WEEKS | {"start": "2027-01-11"}
    result = sell(listed(KIP), edited(sold, release), **later)
    assert [(each.name, each.reason, each.amount) for each in result.entries] == [
        ("Kip", "opening", 100),
        ("Moa", "opening", 60),
        ("Moa", "cancelled", -30),
    ]
    assert {each.booking for each in result.entries} == {sale.key for sale in result.sales}
    assert sell(listed(KIP), result, **later).entries == result.entries


def test_a_sale_that_release_3_read_as_ending_on_the_day_of_its_midnight_is_kept():
    options = {"size": "40x20", "start": "2027-01-04", "period": "day", "slots": 9}
    first = edited(
        sell(listed("Kip;a.png;80;;2027-01-04;2027-01-11"), **options), as_release_3_wrote_it
    )
    result = sell(listed("Kip;a.png;80;;2027-01-04 00:00;2027-01-11 00:00"), first, **options)
    assert (result.due, len(result.bookings[1].slots)) == (0, 8)
