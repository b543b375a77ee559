"""An amount that is typed into a setting is read as a list's price is, or is asked about."""

import pytest

from allocation.findings import InputError
from allocation.options import Options
from allocation.options.notation import parse_tiers, parse_zones
from tests.intake.reading import PICTURES
from tests.support.banners import outcome_of
from tests.web.conftest import PRICES, result_of

TIERED = b"filename;tier\na.png;Gold\nb.png;Silver"


@pytest.mark.parametrize(
    ("typed", "amount"),
    [("1,5", 1.5), ("1.000.000", 1_000_000), ("$1,200", 1200), ("1.250,75", 1250.75)],
)
def test_an_amount_with_one_reading_is_taken(typed, amount):
    assert Options.read({"banner_price": typed}).banner_price == amount
    assert parse_tiers(f"Gold={typed}@9x9")["gold"].price == amount
    assert Options.doubtful_amounts({"banner_price": typed, "tiers": f"Gold={typed}@9x9"}) == []


def test_a_factor_may_have_a_decimal_comma_and_is_never_in_the_thousands():
    zones = parse_zones("0,0,9,9,1,5; 0,0,9,9, 1,250;0,0,9,9,2.125")
    assert [zone.factor for zone in zones] == [1.5, 1.25, 2.125]
    with pytest.raises(InputError, match="could be 1 or 1000"):
        Options.read({"zones": "0,0,9,9,1.25;0,0,9,9,1,000"})


def test_another_tiers_price_shows_that_a_mark_separates_thousands():
    assert parse_tiers("Gold=1.000;Silver=250,50")["gold"].price == 1000


@pytest.mark.parametrize("typed", ["1.000", "1,000"])
def test_the_browser_asks_what_a_banners_price_means(ask, typed):
    page = ask(banner_price=typed)
    assert {"It is 1", "It is 1000"} <= page.buttons.keys()
    assert result_of(page.press("It is 1000")).banner_price == 1000


@pytest.mark.parametrize(("answer", "revenue"), [("It is 2125", 3625), ("It is 2.125", 3.625)])
def test_one_answer_settles_all_tiers_and_is_not_asked_again(ask, answer, revenue):
    page = ask(prices=TIERED, tiers="Gold=2.125@20x10;Silver=1.500")
    assert result_of(page.press(answer)).revenue == revenue


def test_a_program_is_refused_a_comma_and_gets_a_notice_for_a_point(post):
    [problem] = post("/api/allocations", banner_price="1,000").json()["problems"]
    assert [each["options"]["banner_price"] for each in problem["remedies"]] == ["1", "1000"]
    result = outcome_of(PRICES, PICTURES, banner_price="1.000", algorithm="grasp").result
    [notice] = result.notices
    assert (result.banner_price, notice.remedies[1].options) == (1, {"banner_price": "1000"})


def test_a_zone_of_six_numbers_gets_a_notice_of_how_it_was_read():
    result = outcome_of(
        PRICES, PICTURES, zones="0,0,9,9,2;0,0,728,90,90,2", algorithm="grasp"
    ).result
    assert [each.message[-17:] for each in result.notices] == ["its factor: 90.2."]
