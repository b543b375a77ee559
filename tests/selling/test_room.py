"""What a new row is told beside sold ads, and what rearranging lets in."""

import pytest

from allocation.management.terminal import describe
from tests.selling.runs import (
    KIP,
    MOA,
    TUI,
    WEEKS,
    changes,
    invoice_rows,
    listed,
    sell,
)
from tests.support.banners import kinds


def test_a_dearer_booking_does_not_push_out_a_sold_one_and_is_told_which_weeks_are_full(sold):
    result = sell(listed(TUI, KIP, MOA), sold, **WEEKS)
    assert (changes(result), result.due, result.revenue, result.proven_optimal) == (
        {},
        0,
        160,
        True,
    )
    [notice] = [notice for notice in result.notices if notice.kind == "not_sold"]
    assert (notice.line, notice.message) == (2, "“Tui” was not sold. Too full: 11–17 Jan 2027.")


def test_rearranging_a_second_time_changes_nothing():
    rows = [f"Ad {n};a.png;{5 + n % 7};{20 + 13 * n % 60}x{15 + 7 * n % 30}" for n in range(80)]
    result = sell("\n".join(["name;filename;price;size", *rows[:22]]))
    prices = "\n".join(["name;filename;price;size", *rows])
    result = sell(prices, result, rearrange=True)
    assert any(sale.change == "moved" for sale in result.sales)
    assert changes(sell(prices, result, rearrange=True)) == {}


def test_a_row_without_a_picture_asks_for_room_and_is_told_how_many_ads_must_move():
    header = "name;filename;price;size"
    first = sell(f"{header}\nKip;a.png;10;", size="100x20")
    prices = f"{header}\nKip;a.png;10;\nTui & Co;;25;60x20"
    asked = sell(prices, first, size="100x20")
    assert (asked.unplaced[0].detail, asked.due) == ("It fits if 1 sold ad moves", 0)
    assert {"fits_if_moved", "no_picture"} <= {*kinds(asked)}
    result = sell(prices, asked, size="100x20", **asked.notices[0].remedies[0].options)
    assert changes(result) == {"Kip": ("moved", 0), "Tui & Co": ("sold", 25)}
    with_picture = sell(prices.replace(";;25", ";wide.png;25"), result, size="100x20")
    assert (changes(with_picture), "no_picture" in kinds(with_picture)) == ({}, False)


def test_a_row_that_still_has_no_room_after_rearranging_is_named(sold):
    asked = sell(listed(TUI, KIP, MOA), sold, **WEEKS)
    assert "not_sold" not in kinds(sell(listed(TUI, KIP, MOA), asked, **WEEKS))
    result = sell(listed(TUI, KIP, MOA), asked, **WEEKS, rearrange=True)
    [notice] = [notice for notice in result.notices if notice.kind == "not_sold"]
    assert notice.message.endswith("for 1 row that the earlier run left out too: “Tui”.")
    assert invoice_rows(result)[-1]["reason"] == "No room left. Too full: 11–17 Jan 2027"


@pytest.mark.parametrize(
    ("dates", "remedy"),
    [
        ("2026-12-28;2027-01-10", "Change its dates"),
        ("2027-06-07;2027-06-20", "Plan further ahead"),
    ],
)
def test_a_new_row_outside_the_plan_gets_the_remedy_that_helps(sold, dates, remedy):
    result = sell(listed(KIP, MOA, f"Tui;b.png;9;https://tui.example/;{dates}"), sold, **WEEKS)
    assert remedy in result.notices[0].message
    buttons = [each.label for each in result.notices[0].remedies]
    assert buttons == (["Plan 24 weeks"] if "Plan" in remedy else [])


def test_a_new_row_that_fits_if_a_sold_ad_moves_is_not_ejected_for_one_left_out_earlier():
    header, kip, old = "name;filename;price", "Kip;a.png;5", "Old;b.png;90"
    centred = sell(f"{header}\n{kip}", size="80x20")
    asked = sell(f"{header}\n{kip}\n{old}", centred, size="80x20")
    result = sell(f"{header}\n{kip}\n{old}\nNew;b.png;7", asked, size="80x20", rearrange=True)
    assert changes(result) == {"Kip": ("moved", 0), "New": ("sold", 7)}
    assert "Moved        “Kip”" in describe(result)
