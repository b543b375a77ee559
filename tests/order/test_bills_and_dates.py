"""What a list says about periods, dates and competitors is used or asked about, never ignored."""

from datetime import date

import pytest

from allocation.findings import InputError
from allocation.intake import Limits
from allocation.options import Options
from allocation.order import take_order
from tests.intake.reading import checked
from tests.support.banners import kinds, make, outcome_of
from tests.support.files import png

PICTURES = {"a.png": png(120, 60)}
WEEKS = {"start": "2027-01-04", "slots": 4}
DAYS = {"start": "2027-01-01", "period": "day", "slots": 90}


def run(header, *rows, **options):
    prices = "\n".join([f"filename;url;{header}", *(f"a.png;a.example/;{row}" for row in rows)])
    prices = prices.replace("a.example", "https://a.example")
    return outcome_of(prices, PICTURES, **{"algorithm": "orthogonal"} | options).result


def asked(*rows, **options):
    with pytest.raises(InputError) as refusal:
        run(*rows, **options)
    [problem] = refusal.value.problems
    return problem


def days_of(result):
    ends = {id: (run.slots[0], run.slots[-1]) for id, run in result.bookings.items()}
    return {
        id: (result.spans[a - 1].first, result.spans[b - 1].last) for id, (a, b) in ends.items()
    }


def day(month, number):
    return date(2027, month, number)


JANUARY = "100;2027-01-04;2027-01-31"


@pytest.mark.parametrize(
    "heading", ["Price per week", "Weekly rate", "EUR/week", "Price p/w", "Preis pro Woche"]
)
def test_a_weekly_price_is_billed_for_each_week(heading):
    result = run(f"{heading};from;until", JANUARY, **WEEKS)
    assert (result.revenue, result.options["price_per"]) == (400, "slot")
    assert "price_period" in kinds(result)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        *(
            (f"Price {unit};from;until", JANUARY)
            for unit in ("per month", "(week)", "per night", "per 2 weeks")
        ),
        ("price;from;until;Unit", f"{JANUARY};weekly"),
    ],
)
def test_another_period_or_a_column_of_periods_is_asked_about(header, row):
    answers = [each.options for each in asked(header, row, **WEEKS).remedies[-2:]]
    assert [run(header, row, **WEEKS, **answer).revenue for answer in answers] == [400, 100]


def test_a_price_per_week_is_just_the_price_outside_a_calendar():
    assert run("Price per week", "100").revenue == 100
    turns = run("Price per week", "100", slots=2, times=2)
    assert (turns.revenue, kinds(turns)) == (100, ["price_period"])


def test_a_wall_still_takes_the_price_per_that_its_result_reports():
    assert run("price", "5", sizing="price", algorithm="", price_per="booking").revenue == 5


@pytest.mark.parametrize(
    ("header", "cells", "days"),
    [
        ("Start date;Expiry date", "2027-01-04;2027-01-10", (day(1, 4), day(1, 10))),
        ("Goes live;Comes down", "11.1.2027;24.1.2027", (day(1, 11), day(1, 24))),
        ("Period", "11 Jan 2027 - 24 Jan 2027", (day(1, 11), day(1, 24))),
        ("Laufzeit", "11.1.–24.1.2027", (day(1, 11), day(1, 24))),
        ("When", "11-24 January 2027", (day(1, 11), day(1, 24))),
        ("When", "2027-01-11 to 2027-01-24", (day(1, 11), day(1, 24))),
        ("When", "2027-01-11/2027-01-24", (day(1, 11), day(1, 24))),
        ("When", "from 28 Dec to 10 Jan 2027", (day(1, 4), day(1, 10))),
        ("Month", "January 2027", (day(1, 4), day(1, 31))),
    ],
)
def test_unused_dates_are_asked_about_in_a_calendar(header, cells, days):
    rows = f"price;{header}", f"100;{cells}"
    guess, *_, declined = asked(*rows, **WEEKS).remedies
    assert days_of(run(*rows, **WEEKS, **guess.options)) == {1: days}
    assert run(*rows, **WEEKS, **declined.options).revenue == run(*rows).revenue == 100


@pytest.mark.parametrize("cell", ["2027-01-10", "Jan 10", "10-Jan", "10/01", "Jan 11-24, 2027"])
def test_a_rare_date_far_down_the_list_is_asked_about_too_even_if_it_cannot_be_read(cell):
    rows = [*["1;ongoing"] * 300, f"1;{cell}"]
    assert asked("price;Runs out", *rows, **WEEKS).kind == "which_dates"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("from;until;Paid on", "2027-01-04;2027-01-10;2026-12-01"),
        ("Vendor no", "46460"),
        ("Name;Newsletter", "Market 2;weekly"),
    ],
)
def test_nothing_is_asked_where_no_date_is_missing(header, cells):
    assert run(f"price;{header}", f"100;{cells}", **WEEKS).revenue == 100


def test_two_dates_under_from_are_its_first_and_last_day():
    result = run("price;from", "9;2027-01-11 09:00 - 2027-01-17 18:00", **WEEKS)
    assert days_of(result) == {1: (day(1, 11), day(1, 17))}


US_DOTS = "price;from;until", "40;01.01.2027;01.31.2027", "12;02.01.2027;03.14.2027"


@pytest.mark.parametrize("answer", ["", "month-first", "day-first"])
def test_a_list_has_one_order_of_day_and_month(answer):
    assert days_of(run(*US_DOTS, **DAYS, date_order=answer))[2] == (day(2, 1), day(3, 14))


def test_a_date_in_the_other_order_is_refused():
    rows = *US_DOTS[::2], "5;14.02.2027;"
    assert asked(*rows, **DAYS).kind == "which_date"
    problem = asked(*rows, **DAYS, date_order="day-first")
    assert (problem.line, "Write it as 2027-03-14" in problem.message) == (2, True)


def test_dates_with_dots_beside_american_ones_are_asked_about():
    assert asked(US_DOTS[0], "5;01.02.2027;", "5;1/15/2027;", **DAYS).kind == "which_date"


def test_a_date_of_bookkeeping_is_not_guessed_to_end_a_booking():
    guess, *_ = asked("price;Invoice date", "5;2026-12-01", **WEEKS).remedies
    assert guess.options == {"columns": "from=;until="}


def test_a_duration_that_is_not_used_gets_a_notice():
    assert "unused_duration" in kinds(run("price;from;Weeks", "5;2027-01-04;1", **WEEKS))


def test_dots_have_the_day_first_unless_the_list_shows_otherwise():
    assert days_of(run(US_DOTS[0], "9;01.02.2027;02.03.2027", **DAYS))[1] == (day(2, 1), day(3, 2))


def test_times_in_utc_get_a_notice_of_the_days_taken():
    result = run("price;from;until", "9;2027-01-31T23:00:00.000Z;2027-02-28T22:59:59Z", **DAYS)
    [notice] = (each for each in result.notices if each.kind == "utc_dates")
    assert "from 31 Jan 2027 until 28 Feb 2027" in notice.message
    assert "utc_dates" not in kinds(run("price;from", "9;2027-02-01T00:00:00+01:00", **DAYS))


def names_placed(*rows):
    result = run("name;price;competitors", *rows, algorithm="best")
    return sorted(ad.name for ad in result.placements), kinds(result)


def test_competitors_may_be_names_or_several_categories():
    rows = "Kip;100;Moa", "Moa;90;", "Tui;80;Beds, Sofas", "Ruo;70;beds"
    assert names_placed(*rows) == (["Kip", "Tui"], ["lone_competitor"])


def test_a_legal_form_is_no_category():
    rows = "Kip, Inc.;9;", "Moa;8;Kip, Inc.", "Tui;7;Bolt, Inc.", "Ruo;6;Nut, Inc."
    assert names_placed(*rows)[0] == ["Kip, Inc.", "Ruo", "Tui"]


def test_ads_that_only_a_chain_of_competitors_keeps_apart_get_a_notice():
    rows = "Kip;9;Moa, Tui", "Moa;8;", "Tui;7;"
    assert names_placed(*rows) == (["Kip"], ["chained_competitors"])
    assert names_placed("Kip;9;", "Kip;8;", "Moa;7;Kip") == (["Kip"], ["chained_competitors"])


@pytest.mark.parametrize("slots", [1, 2])
def test_an_ad_with_room_only_where_it_does_not_pay_is_not_called_outbid(slots):
    options = {"size": "400x60", "zones": "0,0,120,60,2", "banner_price": 100, "algorithm": "best"}
    result = run("price", "100", "25", slots=slots, times=slots, price_per="slot", **options)
    assert [ad.reason for ad in result.unplaced] == ["below_banner_price"]
    assert [
        ad.reason for ad in run("price", "100", "90", **options | {"size": "130x60"}).unplaced
    ] == ["outbid"]


def test_too_many_appearances_are_refused_at_once_unless_they_have_no_room_anyway():
    limits = Limits(appearances=100)
    with checked("filename;price\n" + "a.png;1\n" * 11, PICTURES) as (inventory, _):
        with pytest.raises(InputError, match="110 times in all, which is over the limit of 100"):
            take_order(inventory, Options(size="1320x60", slots=10, times=10), limits)
        assert take_order(inventory, Options(size="1200x60", slots=10, times=10), limits)


def test_all_says_so_when_even_the_most_banners_cannot_show_every_ad():
    result = run("price", *["5"] * 3, size="120x60", slots="all", times=183)
    [notice] = (each for each in result.notices if each.kind == "not_all_shown")
    assert "366 banners" in notice.message
    assert "1 is left out" in notice.message


@pytest.mark.parametrize(
    ("first", "last", "zone"),
    [
        ("2027-01-04 00:00", "2027-01-11 00:00", ""),
        ("4 Jan 2027, 12:00 AM", "11 Jan 2027, 12:00 a.m.", "Asia/Tokyo"),
        ("2027-01-04 09:00", "2027-01-10 24:00", ""),
        ("2027-01-04 00:00", "2027-01-10 12:00 PM", ""),
        ("2027-01-04T05:00:00.000Z", "2027-01-11T04:59:59.000Z", "America/New_York"),
        ("2027-01-04T05:00:00Z", "2027-01-11T05:00:00Z", "america/new york"),
        ("2027-01-03T12:00:00+01:00", "2027-01-10T06:00:00-0500", "Pacific/Auckland"),
    ],
)
def test_times_of_day_count_in_the_time_zone_and_midnight_ends_the_day_before(first, last, zone):
    result = run("price per day;from;until", f"10;{first};{last}", **DAYS, time_zone=zone)
    assert (days_of(result), result.revenue) == ({1: (day(1, 4), day(1, 10))}, 70)
    assert "utc_dates" not in kinds(result)


def test_a_midnight_that_an_export_adds_to_every_date_cuts_off_no_week_or_only_day():
    assert run("price;from;until", "9;2027-01-04 00:00;2027-01-31 00:00", **WEEKS).bookings[
        1
    ].slots == [1, 2, 3, 4]
    assert run("price;from;until", "9;2027-01-04 00:00;2027-01-04 00:00", **DAYS).bookings[
        1
    ].slots == [4]


def test_an_unknown_time_zone_is_refused():
    assert "is not a time zone" in asked("price", "5", time_zone="../Mars").message
    assert "such as Europe/London." in asked("price", "5", time_zone="London").message


@pytest.mark.parametrize(
    "rows",
    [
        "Company:,Acme,From:,4 Jan,To:,31 Jan\nname,filename,price,url,width,height\n"
        "Kip,a.png,5,https://k.example/,30,30\nMoa,a.png,7,https://m.example/,30,30",
        "Sponsor;Logo;Level;Start\n1;a.png;5;https://k.example/\n2;a.png;7;https://m.example/",
    ],
)
def test_a_title_that_has_the_words_of_some_headings_is_no_header(rows):
    assert make(rows, {"a.png": png(9, 9)}, algorithm="grasp")[0].revenue == 12
