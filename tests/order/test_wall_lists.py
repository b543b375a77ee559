"""What a wall makes of a list's numbers, periods, dates and padded pictures."""

import pytest
from PIL import Image

from tests.intake.reading import refusal
from tests.support.banners import outcome_of
from tests.support.files import encoded, png


def wall(text, pictures=None, **options):
    pictures = {"a.png": png(120, 60), **(pictures or {})}
    return outcome_of(text, pictures, sizing="price", size="830xauto", **options).result


def remedies(result, kind):
    return [each.options for n in result.notices if n.kind == kind for each in n.remedies]


@pytest.mark.parametrize(
    ("heading", "cell", "revenue"),
    [("blur", "40", 0), ("blur", "€40", 45), ("Donation", "40", 45), ("Jahresbeitrag", "40", 45)],
)
def test_numbers_are_prices_only_if_something_says_so(heading, cell, revenue):
    result = wall(f"name;logo;{heading}\nKip;a.png;5\nMoa;a.png;{cell}")
    assert result.revenue == revenue
    assert (len({ad.width for ad in result.placements}) == 1) == (not revenue)
    offered = [] if revenue else [{"columns": "price=blur"}]
    assert remedies(result, "unused_columns") == offered


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        ("price=", "name;logo;paid;total\nKip;a.png;5;7"),
        ("filename=", "name;logo;other logo\nKip;a.png;a.png"),
        ("url=", "name;logo;one;two\nKip;a.png;https://a.example/;https://b.example/"),
    ],
)
def test_a_role_that_is_declined_is_not_asked_for_again(columns, text):
    [ad] = wall(text, columns=columns).placements
    assert not getattr(ad, columns.rstrip("="))


def test_a_banner_says_why_it_cannot_do_without_prices():
    [problem] = refusal("name;logo;price\nKip;a.png;5", columns="price=").problems
    assert "You chose none, but each ad on a banner needs a price or a tier." in problem.message


def test_sponsors_are_compared_by_what_they_pay_in_a_year():
    rows = "Kip;a.png;A;240;yearly", "Moa;a.png;B;40;per month", "Tui;a.png;C;60;quarterly"
    result = wall("\n".join(["name;logo;tier;amount;billing", *rows]))
    moa, kip, tui = result.placements
    assert (moa.name, result.revenue) == ("Moa", 340)
    assert moa.width > kip.width == tui.width


def test_sponsors_outside_their_dates_are_named_and_can_be_left_out():
    rows = "Kip;a.png;;03/04/2019", "Moa;a.png;2019-01-01;2099-01-01", "Tui;a.png;2098-01-01;open"
    text = "\n".join(["name;logo;from;until", *rows])
    assert remedies(wall(text), "ended_row") == [{"exclude": "Kip,Tui"}]
    assert not remedies(wall(text, exclude="Kip,Tui"), "ended_row")


def test_white_padding_is_cut_unless_all_pictures_have_one_size():
    square = Image.new("RGB", (200, 200), "white")
    square.paste("navy", (40, 80, 160, 120))
    pictures = {f"{n}.png": encoded(square) for n in range(3)}
    text = "\n".join(["logo;tier", *(f"{name};Gold" for name in pictures)])
    alike = wall(text, pictures).placements[0]
    gold, *_, silver = wall(f"{text}\na.png;Silver", pictures).placements
    assert alike.width / alike.height == pytest.approx(1, 0.05)
    assert gold.width / gold.height == pytest.approx(124 / 44, 0.05)
    assert gold.width * gold.height > 1.5 * silver.width * silver.height
