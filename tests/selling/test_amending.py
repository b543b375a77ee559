"""A sold row with its own id gets a new last day, number of times or price."""

import pytest

from tests.selling.runs import KIP, MOA, MONTHS, WEEKS, YEAR, changes, listed, refusal, sell

EIGHT = WEEKS | {"slots": 8}
THIRD_WEEK = WEEKS | {"start": "2027-01-18", "slots": 6}


def kip(price=100, until="01-31", *others):
    row = KIP.replace(";100;", f";{price};").replace("01-31", until)
    return listed(row, *others, ids=["K", "M", "T"][: 1 + len(others)])


def pays(result):
    return [ad.pays for slot in result.slots for ad in slot.placements if ad.name == "Kip"]


@pytest.fixture(scope="module")
def first():
    return sell(kip(), **EIGHT)


def test_an_extension_is_refused_with_a_remedy_that_runs_it_on_in_place(first):
    [remedy] = refusal(kip(200, "02-28"), first, **EIGHT).remedies
    result = sell(kip(200, "02-28"), first, **EIGHT, **remedy.options)
    assert (changes(result), pays(result)) == ({"Kip": ("amended", 100)}, [25] * 8)
    assert len({(ad.x, ad.y) for slot in result.slots for ad in slot.placements}) == 1
    assert (result.entries[-1].slots, result.sales[0].key) == ("1–28 Feb 2027", first.sales[0].key)
    assert changes(sell(kip(200, "02-28"), result, **EIGHT)) == {}


@pytest.mark.parametrize(
    ("price", "until", "due", "ahead"),
    [
        (120, "01-31", 20, [30, 30]),
        (75, "01-24", -25, [25]),
        (50, "01-17", -50, []),
        (40, "01-31", -60, [10, 10]),
        (70, "01-17", -30, []),
    ],
)
def test_a_new_price_alone_corrects_every_week_and_with_new_dates_only_the_open_ones(
    first, price, until, due, ahead
):
    result = sell(kip(price, until), first, **THIRD_WEEK, amend=True)
    assert (result.due, pays(result)) == (due, ahead)
    assert sell(kip(price, until), result, **THIRD_WEEK, exclude="K").due == -sum(ahead)


def test_a_new_price_for_each_week_holds_from_the_first_open_one():
    first = sell(kip(10), **EIGHT, price_per="slot")
    result = sell(kip(12, "02-07"), first, **THIRD_WEEK, price_per="slot", amend=True)
    assert (result.due, pays(result)) == (16, [12, 12, 12])


def test_a_booking_that_ends_just_before_the_start_can_run_on(first):
    february = WEEKS | {"start": "2027-02-01"}
    for kept in (first, sell(kip(), first, **february)):
        assert sell(kip(200, "02-28"), kept, **february, amend=True).due == 100


@pytest.mark.parametrize(
    ("until", "start", "words"),
    [
        ("01-10", "2027-01-18", "has already run until 2027-01-17"),
        ("02-28", "2027-02-08", "ended on 2027-01-31, and has not run since"),
        ("01-06", "2027-01-04", "hold no whole slot"),
    ],
)
def test_the_past_cannot_be_amended(first, until, start, words):
    assert words in refusal(kip(100, until), first, **EIGHT | {"start": start}, amend=True).message


@pytest.mark.parametrize(
    "prices", [listed(KIP.replace("100", "90")), kip().replace("01-04", "01-11")]
)
def test_neither_a_row_without_an_id_nor_a_first_day_can_be_amended(first, prices):
    problem = refusal(prices, first, **EIGHT, amend=True)
    assert (problem.kind, problem.remedies) == ("changed_sale", ())


def test_an_extension_comes_before_any_bid_and_may_need_sold_ads_to_move():
    february = MOA.replace("01-04", "02-01").replace("01-17", "02-28")
    first = sell(kip(100, "01-31", february), **EIGHT)
    [remedy] = refusal(kip(200, "02-28", february), first, **EIGHT, amend=True).remedies
    rival = february.replace("Moa", "Tui").replace("60", "9999")
    result = sell(kip(200, "02-28", february, rival), first, **EIGHT, amend=True, **remedy.options)
    assert changes(result) == {"Kip": ("amended", 100), "Moa": ("moved", 0)}


def test_an_extension_beyond_the_plan_is_billed_plan_by_plan():
    def year(price, until):
        return listed(YEAR.replace("1000", price).replace("12-31", until), ids=["K"])

    result = sell(year("300", "03-31"), sell(year("100", "01-31"), **MONTHS), **MONTHS, amend=True)
    assert (result.due, result.sales[0].later, result.sales[0].unbilled) == (0, 2, 200)
    assert (
        sell(year("300", "03-31"), result, **MONTHS | {"start": "2027-02-01", "slots": 5}).due
        == 200
    )


def test_more_and_fewer_turns():
    prices = "id;name;filename;price;times\nK;Kip;a.png;{};{}"
    more = sell(prices.format(90, 3), sell(prices.format(30, 1), slots=4), slots=4, amend=True)
    fewer = sell(prices.format(60, 2), more, slots=4, amend=True)
    assert [(each.due, pays(each)) for each in (more, fewer)] == [(60, [30] * 3), (-30, [30] * 2)]


def test_a_second_amendment_leaves_the_weeks_before_a_new_price_as_they_were():
    weekly = {"price_per": "slot", "amend": True}
    cheaper = sell(kip(50), sell(kip(), **EIGHT, **weekly), **THIRD_WEEK, **weekly)
    longer = sell(kip(50, "02-07"), cheaper, **THIRD_WEEK, **weekly)
    assert (cheaper.due, longer.due, pays(longer)) == (-100, 50, [50] * 3)


@pytest.mark.parametrize("slots", [1, 2])
def test_an_amendment_does_not_let_the_plan_end_before_a_sold_week(first, slots):
    refused = refusal(kip(200), first, **WEEKS | {"slots": slots}, amend=True)
    assert "is sold for banner 4" in refused.message


@pytest.mark.parametrize(
    ("price_per", "short", "long"), [("slot", 100, 100), ("booking", 200, 400)]
)
def test_weeks_that_were_added_at_a_lower_factor_are_credited_at_it(price_per, short, long):
    options = WEEKS | {"zones": "0,0,40,20,2", "price_per": price_per, "amend": True}
    moa = "Moa;b.png;900;;2027-01-18;2027-01-31"
    longer = sell(kip(long, "01-31", moa), sell(kip(short, "01-17", moa), **options), **options)
    assert (longer.due, pays(longer)) == (200, [200, 200, 100, 100])
    assert sell(kip(short, "01-17", moa), longer, **options).due == -200


def test_an_ended_booking_is_not_extended_under_another_meaning_of_its_price():
    weekly = sell(kip(), **WEEKS, price_per="slot")
    refused = refusal(kip(100, "02-28"), weekly, **WEEKS | {"start": "2027-02-01"}, amend=True)
    assert refused.remedies[0].options == {"price_per": "slot"}


def test_a_forgotten_time_zone_is_asked_for_and_bills_no_further_day():
    row = listed("Kip;a.png;10;;2027-01-04T05:00:00Z;2027-01-08T03:00:00Z", ids=["K"])
    days = WEEKS | {"period": "day", "slots": 6, "price_per": "slot", "amend": True}
    sold = sell(row, **days, time_zone="America/New_York")
    [remedy] = refusal(row, sold, **days).remedies
    assert sell(row, sold, **days, **remedy.options).due == 0
