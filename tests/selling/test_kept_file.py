"""The result.json that a run keeps: damaged, too large, or from an earlier release."""

import json

import pytest

from allocation.intake import Limits
from tests.selling.runs import (
    KIP,
    MOA,
    MONTHS,
    WEEKS,
    YEAR,
    listed,
    refusal,
    sell,
)
from tests.support.banners import kinds, written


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
