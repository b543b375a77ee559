"""From a list with times, dates and competitors to a plan's files."""

import csv
import io
import json
from decimal import Decimal

import pytest
from PIL import Image

from allocation.findings import InputError
from allocation.management.terminal import describe
from allocation.output.result import Result
from tests.support.banners import kinds, listing, make, part, written
from tests.support.files import encoded, png

COLOURS = {"r.png": (200, 0, 0, 255), "g.png": (0, 150, 0, 255), "b.png": (0, 0, 200, 255)}
PICTURES = {name: encoded(Image.new("RGBA", (60, 40), each)) for name, each in COLOURS.items()}
HEADER = "filename;price;from;until;times;competitors"
WEEKS = {"start": "2027-01-04", "slots": 4}


def plan(*rows, **options):
    return make(listing(HEADER, *rows), PICTURES, **{"size": "120x40", "time_limit": 0.1} | options)


def slots_by_ad(result):
    return {id: run.slots for id, run in result.bookings.items()}


def invoice(result):
    text = written(result, "invoice.csv")
    return {int(row["id"]): row for row in csv.DictReader(io.StringIO(text))}


def test_an_ad_runs_in_every_whole_slot_between_its_dates():
    result, files = plan("r.png;100;4 Jan 2027;24.1.2027;;", "g.png;9;2027-01-13;;;", **WEEKS)
    assert slots_by_ad(result) == {1: [1, 2, 3], 2: [3, 4]}
    [cut] = (each for each in result.notices if each.kind == "dates_cut")
    assert (cut.line, "whole weeks: 18–31 Jan 2027" in cut.message) == (3, True)
    for slot in result.slots:
        for ad in slot.placements:
            assert part(files[f"banner-{slot.number}.png"], ad).getcolors() == [
                (2400, COLOURS[ad.filename])
            ]
    assert files["banner.png"] == files["banner-1.png"]
    slots = json.loads(written(result, "result.json"))["slots"]
    assert (slots[3]["from"], slots[3]["until"]) == ("2027-01-25", "2027-01-31")
    assert sum(Decimal(ad["pays"]) for slot in slots for ad in slot["placements"]) == 109
    row = invoice(result)[1]
    assert (row["pays"], row["slots"], row["dates"]) == ("100.00", "banners 1–3", "4–24 Jan 2027")
    assert Result.model_validate_json(result.stored()).slots == result.slots


def test_months_follow_the_calendar_and_a_price_may_be_for_each():
    row = "r.png;10;February 2028;March 2028;;"
    result, _ = plan(row, start="2028-01-01", period="month", slots="all", price_per="slot")
    assert [str(slot.last) for slot in result.slots] == ["2028-01-31", "2028-02-29", "2028-03-31"]
    assert (slots_by_ad(result), result.revenue) == ({1: [2, 3]}, 20)


def test_each_rejected_booking_gets_its_true_reason():
    result, _ = plan(
        "r.png;100;2027-01-11;2027-01-24;;Banks",
        "g.png;100;2027-01-11;2027-01-17;;",
        "b.png;5;2027-01-04;2027-01-17;;",
        "b.png;5;2027-01-18;2027-01-31;;banks",
        "b.png;5;2027-03-01;2027-03-07;;",
        **WEEKS,
    )
    assert {id: row["reason"] for id, row in invoice(result).items() if row["reason"]} == {
        3: "Outbid for space. Too full: 11–17 Jan 2027",
        4: "A competitor runs instead. Held by a competitor: 18–24 Jan 2027",
        5: "Does not fit the plan. The plan, 4–31 Jan 2027, has no whole week within its dates",
    }


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (";;5", "booked 5 times, but the plan has 4"),
        ("2027-01-18;2027-01-04;", "before its start"),
        ("2027-01-04;2027-01-17;3", "its dates hold only 2"),
        ("next week;;", "is not a date"),
        (";;often", "is unclear"),
    ],
)
def test_contradictory_terms_name_their_line_and_can_be_skipped(terms, words):
    rows = "r.png;1;;;;", f"g.png;1;{terms};"
    with pytest.raises(InputError, match=f"line 3: .*{words}"):
        plan(*rows, **WEEKS)
    result, _ = plan(*rows, **WEEKS, skip_bad_rows=True)
    assert ([ad.id for ad in result.ads], result.skipped[0].line) == ([1], 3)


def test_an_ambiguous_date_is_asked_about_unless_another_settles_it():
    days, row = (
        {"start": "2027-01-01", "period": "day", "slots": 40},
        "r.png;1;01/02/2027;01/02/2027;;",
    )
    with pytest.raises(
        InputError, match="line 2: Is “01/02/2027” 1 Feb 2027 or 2 Jan 2027"
    ) as asked:
        plan(row, **days)
    answers = [remedy.options for remedy in asked.value.problems[0].remedies]
    assert [slots_by_ad(plan(row, **days, **each)[0]) for each in answers] == [{1: [32]}, {1: [2]}]
    assert slots_by_ad(plan(row, "g.png;1;1/20/27;1/20/27;;", **days)[0]) == {1: [2], 2: [20]}


def test_for_one_banner_such_columns_may_mean_anything():
    result, files = plan("r.png;1;Berlin;whenever;often;", "g.png;1;;;7;")
    assert (len(result.placements), kinds(result).count("unused_terms")) == (2, 2)
    assert "banner-1.png" not in files
    assert Result.model_validate_json(result.stored()).slots[0].placements == result.placements


def test_outbid_ads_are_offered_turns_with_their_share_of_the_views():
    rows = [f"{name};10;;;;" for name in COLOURS] * 3
    turns = plan(*rows)[0].turns
    assert (turns.slots, turns.ads, turns.revenue, turns.share) == (5, 9, 90, "20 %")
    result, _ = plan(*rows, slots="all")
    assert (len(result.slots), result.revenue, result.turns) == (5, 90, None)
    assert "Each ad gets 20 % of them" in describe(result)


def test_each_slot_has_plain_snippets_for_its_own_picture():
    result, _ = plan("r.png;1;;2027-01-10;;", "g.png;1;2027-01-25;;;", **WEEKS)
    for name in ("imagemap-4.html", "responsive-4.html", "email-4.html"):
        snippet = written(result, name, image_url="/ads/top.png?v=2")
        assert 'src="/ads/top-4.png?v=2"' in snippet
        assert ("a1.example" in snippet, "a2.example" in snippet) == (False, True)


def test_too_many_large_banners_are_refused():
    with pytest.raises(InputError, match="366 banners of 1000×1000 are over the limit"):
        plan("r.png;1;;;;", slots=366, size="1000x1000")


def test_a_week_without_ads_gets_a_notice():
    result, _ = plan("r.png;1;;2027-01-24;;", **WEEKS)
    [notice] = (each for each in result.notices if each.kind == "empty_slots")
    assert notice.message.startswith("No ad runs in 25–31 Jan 2027,")


def test_bookings_that_the_calendar_cannot_hold_are_named_with_a_remedy_that_places_them():
    rows = listing(
        "name;filename;price;from;until",
        "Kip;a.png;5;2027-01-04;2027-01-17",
        "Moa;a.png;5;2027-03-01;2027-03-14",
        "Tui;a.png;5;2027-01-06;2027-01-14",
        "Past;a.png;5;2026-01-06;2026-01-08",
    )

    def planned(**options):
        settings = {"size": "30x10", "start": "2027-01-04", "slots": 2, "algorithm": "grasp"}
        result, _ = make(rows, {"a.png": png(10, 10)}, **settings | options)
        notices = [each for each in result.notices if each.kind == "unmet_dates"]
        return {ad.name for ad in result.booked}, notices

    _, (later, short) = planned()
    assert later.message.endswith("ends too soon for 1 booking: “Moa”.")
    assert "on a Monday. There is none within the dates of 1 booking: “Tui”." in short.message
    assert later.remedies[0].label == "Plan 10 weeks"
    assert planned(**later.remedies[0].options)[0] == {"Kip", "Moa"}
    assert planned(**short.remedies[0].options)[0] == {"Kip", "Tui"}
    assert planned(price_per="slot")[1][1].remedies == ()
    rows += "\n9;;Undated;a.png;5;;"  # whose week would become a day
    assert planned()[1][1].remedies == ()


def test_ads_that_are_too_large_are_worth_all_their_slots():
    options = {"size": "30x10", "slots": 3, "times": 3, "price_per": "slot", "algorithm": "grasp"}
    result, _ = make(listing("filename;price", "a.png;5"), {"a.png": png(40, 10)}, **options)
    assert f"worth {result.uploaded_value}," in result.notices[0].message
    assert result.uploaded_value == 15
