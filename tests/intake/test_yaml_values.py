"""Unquoted YAML values: numbers, yes and no, and commas inside braces."""

from decimal import Decimal

import pytest

from tests.intake.reading import read_document


def read(*entries, **answers):
    text = "# Café ☕ 🥝\r\n" + "".join(f"- {{logo: moa.png, {each}}}\r\n" for each in entries)
    return read_document("ads.yml", text, is_wall=False, **answers)


def notices(inventory, kind):
    return [notice.message for notice in inventory.notices if notice.kind == kind]


@pytest.mark.parametrize(
    ("written", "prices"),
    [
        (["12.125"], ["12.125"]),
        (["12.125", "1_000"], ["12.125", "1000"]),
        (["1_000.500", "12.125", "7.5"], ["1000.5", "12.125", "7.5"]),
        (["'12.125'"], ["12125"]),
        (["1.125", "'12,50'"], ["1125", "12.5"]),
        (["1.125", "2.500"], ["1125", "2500"]),
    ],
)
def test_a_number_has_a_decimal_point_unless_its_column_shows_thousands(written, prices):
    ads = read(*(f"price: {each}, currency: EUR" for each in written)).ads
    assert [ad.price for ad in ads] == [*map(Decimal, prices)]


def test_a_number_that_could_be_thousands_is_noticed_and_yields_to_the_users_answer():
    assert "write 1199" in notices(read("price: 1.199"), "decimal_dot")[0]
    assert read("price: 1.199", decimal_mark=",").ads[0].price == 1199


def test_names_and_ids_stay_as_written_while_on_and_off_say_what_is_required():
    ads = read(
        "name: On, id: 2027_1, price: 1, required: on",
        "name: No, id: 20_271, price: 1, required: Off",
        "name: 1_000, id: x, price: 1, required: yes",
    ).ads
    assert [(ad.name, ad.reference, ad.required) for ad in ads] == [
        ("On", "2027_1", True),
        ("No", "20_271", False),
        ("1_000", "x", True),
    ]


@pytest.mark.parametrize(
    ("entry", "whole"),
    [
        ("price: $1,200", "$1,200"),
        ("price: 1,200,000.50, name: Kip", "1,200,000.50"),
        ("price: 12,50 € ", "12,50 €"),
        ("price: 5, until: March 3, 2027", "March 3, 2027"),
        ("price: 5, url: https://a.example/x,y", "https://a.example/x,y"),
    ],
)
def test_a_figure_or_link_that_a_comma_cuts_is_refused(entry, whole):
    inventory = read(entry, "price: 7")
    [problem] = inventory.problems
    assert problem.line == 2
    assert problem.message.startswith(f"“{whole}” was read as")
    assert "put quotation marks around it" in problem.message
    assert [ad.price for ad in inventory.ads] == [7]


def test_many_cut_prices_are_not_taken_for_many_columns():
    inventory = read(*(f"price: $1,{n}" for n in range(100, 300)))
    assert [problem.kind for problem in inventory.problems] == ["bad_row"] * 200


@pytest.mark.parametrize(
    ("entry", "noticed"),
    [
        ("name: Kip, Inc., price: 5", ["“Kip, Inc.”"]),
        ("name: Kip, price: 5, featured", ["“5, featured”"]),
        ("name: Kip, price: 5, 2027: ", []),
        ("name: Kip, price: '5', 2027", []),
        ("name: Kip, price: 5, about: Tea, 2 cakes, and more", []),
    ],
)
def test_other_keys_without_values_are_taken(entry, noticed):
    inventory = read(entry)
    assert [(ad.name, ad.price) for ad in inventory.ads] == [("Kip", 5)]
    assert [each.partition(" was")[0] for each in notices(inventory, "split_cell")] == noticed
