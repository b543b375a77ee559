"""The order of tiers, and the columns in which a list carries its table of them."""

from decimal import Decimal

import pytest

from allocation.intake import Limits
from allocation.options import Options
from allocation.order import take_order
from allocation.order.ranks import ranked_tiers
from tests.intake.reading import checked
from tests.support.banners import kinds, make
from tests.support.files import png

HEADER = "name;logo;tier;Tier order;Tier default price;price;Tier default size"
WALL = {"sizing": "price", "size": "830xauto"}


def listed(*rows):
    """Each row is a tier and the cells that follow it."""
    return "\n".join([HEADER, *(f"Ad {n};a.png;{row}" for n, row in enumerate(rows))])


def inventory_of(text):
    with checked(text) as (inventory, _):
        return inventory


def test_the_tiers_columns_give_order_prices_and_sizes_and_no_row_its_price():
    rows = "Silver;2;200", "Gold;1;1.200,50;;300x100", "gold", "A=B;3;;7", "New;;;9"
    inventory = inventory_of(listed(*rows))
    assert inventory.tiers == "Gold=1200.50@300x100;Silver=200;A B"
    order = take_order(inventory, Options(), Limits())
    assert order.options.tiers == inventory.tiers
    assert [float(ad.price) for ad in order.offered] == [200, 1200.5, 1200.5, 7, 9]
    assert [*order.ranks.names.values()] == ["Gold", "Silver", "A=B", "New"]
    assert {notice.kind for notice in order.notices} == {"no_link", "unknown_tier"}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Silver;second", "Under “Tier order”: “second” is not a whole number."),
        ("Silver;2;lots", "Under “Tier default price”: "),
        ("Silver;2;;;large", "Under “Tier default size”: “large” is not a size."),
        ("Gold;2", "has 2 here, but 1 on line 2. Make them the same"),
    ],
)
def test_a_bad_cell_of_the_tiers_spoils_its_row(row, words):
    inventory = inventory_of(listed("Gold;1;500", row))
    [problem], [bad] = inventory.problems, inventory.bad_rows
    assert (problem.file, problem.line, bad.line) == ("ads.csv", 3, 3)
    assert words in problem.message


def test_two_tiers_of_one_number_get_a_notice_unless_only_their_accents_are_coded_differently():
    inventory = inventory_of(listed("Gold;1", "Gold.;1", "Caf\u00e9;2", "Cafe\u0301;2"))
    assert inventory.tiers == "Gold;Gold.;Café"
    assert [notice.kind for notice in inventory.notices].count("tied_tiers") == 1


def test_a_users_own_column_of_that_name_is_left_alone():
    inventory = inventory_of("name;logo;tier;Tier order\nKip;a.png;Gold;by mail")
    assert inventory.tiers == ""
    assert "These columns were not used: “Tier order”" in inventory.notices[-1].message


@pytest.mark.parametrize(
    ("option", "order", "notice"),
    [
        ("", ["Silver", "Gold"], "sized_by_tier"),
        ("silver;gold", ["Silver", "Gold"], "sized_by_tier"),
        ("Gold;Silver", ["Gold", "Silver"], "overridden_tiers"),
    ],
)
def test_the_lists_own_order_holds_against_prices(option, order, notice):
    text = listed("Gold;2;;900", "Silver;1;;100")
    result, _ = make(text, {"a.png": png(120, 60)}, tiers=option, **WALL)
    first, second = result.placements
    assert ([first.tier, second.tier], result.revenue) == (order, 1000)
    assert first.width > 1.2 * second.width
    assert notice in kinds(result)


def test_excluding_the_dearest_sponsor_does_not_reorder_the_tiers():
    text = "logo;tier;price\na.png;Silver;200\na.png;Gold;500\na.png;Gold;100\na.png;Top;900"
    result, _ = make(text, {"a.png": png(120, 60)}, exclude="2,4", headings=True, **WALL)
    assert [ad.tier for ad in result.placements] == ["Gold", "Silver"]


@pytest.mark.parametrize(
    ("in_list", "ranked"),
    [
        ("3,1,2", "1,2,3"),
        ("Level 2,Level 1,Level 2,Media", "Level 1,Level 2,Media"),
        ("3,2,2,1", "3,2,1"),
        ("bronze,silver,gold,goldPlus,visionary", "visionary,goldPlus,gold,silver,bronze"),
        ("bronze,silver,gold,Media partners", "gold,silver,bronze,Media partners"),
        ("bronze,silver,bronze,gold,stickers", "gold,silver,bronze,stickers"),
        ("silver,gold,stickers", "gold,silver,stickers"),
    ],
)
def test_levels_and_a_rising_list_tell_the_order(in_list, ranked):
    rows = [(name, None) for name in in_list.split(",")]
    assert ranked_tiers(rows, "", False) == ranked.split(",")


def test_prices_of_rows_and_tiers_rank_unless_the_order_is_strict():
    rows = [("", None), ("A", Decimal(5)), ("B", None), ("C", Decimal(7))]
    assert ranked_tiers(rows, "A;B=9;Gone", False) == ["B", "C", "A"]
    assert ranked_tiers(rows, "A;B=9;Gone", True) == ["A", "B", "C"]


def test_a_tier_that_is_nearly_a_usual_one_gets_a_notice():
    rows = "name;logo;tier\nA;a.png;Silver\nB;a.png;Sliver\nC;a.png;Media\nD;a.png;Silver Plus"
    notices = inventory_of(rows).notices
    assert [(each.line, each.message) for each in notices if each.kind == "odd_tier"] == [
        (3, "“Sliver” is a tier of its own. If it should be “Silver”, correct it.")
    ]
