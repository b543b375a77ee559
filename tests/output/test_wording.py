"""What a user reads first, and what a terminal user can copy."""

import pytest

from allocation.management.flags import with_flags
from tests.support.banners import outcome_of
from tests.support.files import png


def test_notices_about_a_missing_ad_come_first_and_then_those_about_money():
    prices = "filename;price;url\na.png;7;a.example\na.png;1.200;https://b.example/\nbig.png;3;https://c.example/"
    result, _ = outcome_of(prices, {"a.png": png(20, 20), "big.png": png(900, 20)}, time_limit=0.01)
    assert [each.kind for each in result.notices] == ["too_large", "decimal_dot", "https_added"]


@pytest.mark.parametrize(
    ("message", "in_a_terminal"),
    [
        (
            "Say so with ‘columns’, as in “price=Line Total”.",
            "Say so with --columns 'price=Line Total'.",
        ),
        ("For that, set ‘sizing’ to “equal”.", "For that, add --sizing equal."),
        ("Give ‘tiers’ as “Gold=5;Silver=2”, or not.", "Give --tiers 'Gold=5;Silver=2', or not."),
        ("Lower its “times”, or raise ‘slots’.", "Lower its “times”, or raise --slots."),
        ("Say so with ‘date_order’.", "Say so with --date-order."),
        ("Is it “cost” or “margin”?", "Is it “cost” or “margin”?"),
        ("Give ‘tiers’ as “The “A” club=5”.", "Give --tiers 'The “A” club=5'."),
        ("Prices were read from “margin”.", "Prices were read from “margin”."),
        ("““Big” ‘size’.png” is missing.", "““Big” ‘size’.png” is missing."),
        ("Give ‘tiers’ as ““Gold”, large=5”.", "Give --tiers '“Gold”, large=5'."),
        ("“The ‘gap’ shop” has no room.", "“The ‘gap’ shop” has no room."),
    ],
)
def test_a_terminal_gets_an_option_as_its_flag(message, in_a_terminal):
    assert with_flags(message) == in_a_terminal
