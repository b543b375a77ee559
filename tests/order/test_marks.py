"""How `require` and `exclude` name a row, also after the list has changed."""

import pytest

from allocation.findings import InputError
from allocation.intake import Limits
from allocation.options import Options
from allocation.order import take_order
from allocation.order.marks import Marks
from tests.intake.reading import PICTURES, checked

ROWS = [
    "Kip\ta.png\tGold",
    'Moa, "Big"; Inc.\ta.png\tGold',
    "1\ta.png\tGold",
    "\tlogos/b, c.png\tGold",
    "Tui\ta.png\tGold",
    "Tui\ta.png\tSilver",
    "Kea, Inc.\ta.png\tGold",
]


def inventory_of(rows):
    text = "\n".join(["price\tname\tlogo\ttier", *(f"5\t{row}" for row in rows)])
    picture = PICTURES["a.png"]
    with checked(text, {"a.png": picture, "b, c.png": picture}) as (inventory, _):
        return inventory


def excluded(inventory, text):
    return take_order(inventory, Options(exclude=text), Limits()).excluded


def refusal(inventory, text):
    with pytest.raises(InputError) as error:
        excluded(inventory, text)
    [problem] = error.value.problems
    return problem.message, [remedy.options["exclude"] for remedy in problem.remedies]


def test_each_mark_finds_its_row_in_a_list_of_another_order():
    before, after = inventory_of(ROWS), inventory_of(ROWS[::-1])
    marks = [*map(Marks(before.ads).of, before.ads)]
    assert [excluded(after, mark) for mark in marks] == [{id} for id in range(7, 0, -1)]
    assert len(excluded(after, ",".join(marks))) == 7


def test_names_may_be_typed_loosely_beside_numbers():
    assert excluded(inventory_of(ROWS), "kea,  inc.,01 5; b, c.png") == {7, 1, 5, 4}


def test_a_mark_of_a_sponsor_that_has_gone_can_be_forgotten():
    message, remedies = refusal(inventory_of(ROWS), 'Weka,"Kea, Inc.",99')
    assert "“Weka” and 99 are not in the price list" in message
    assert remedies == ['"Kea, Inc."']


def test_a_name_of_two_rows_is_refused_with_a_choice():
    message, remedies = refusal(inventory_of(ROWS), "Tui,Kip")
    assert "lines 6 and 7 of ads.csv" in message
    assert remedies == ["Kip,Tui (Gold)", "Kip,Tui (Silver)", "Kip,Tui (Gold),Tui (Silver)"]
    assert refusal(inventory_of(ROWS[:1] * 2), "Kip")[1] == ["Kip #1", "Kip #2", "Kip #1,Kip #2"]
