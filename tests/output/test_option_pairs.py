"""Every two options together either work, or are refused with a reason."""

import io
from itertools import combinations

import pytest
from PIL import Image

from allocation.findings import InputError
from allocation.money import total
from allocation.options import Options
from tests.selling.runs import sell
from tests.support.animations import blinking
from tests.support.banners import files_of, outcome_of
from tests.support.files import png

pytestmark = pytest.mark.usefixtures("quick_comparison")

PRICES = """id;filename;price;url;tier;from;competitors
1;a.png;30;https://a.example/;Gold;;Banks
2;b.gif;12.50;https://b.example/;;2027-01-11;Banks
3;a.png;7;;;;"""
PICTURES = {"a.png": png(60, 30), "b.gif": blinking([2000, 2000], size=(44, 16))}
CHOICES = {
    "size": "120x70",
    "sizing": "price",
    "ad_size": "50x25",
    "headings": True,
    "trim": True,
    "density": 2,
    "columns": "price=price",
    "tiers": "Gold=5@40x20",
    "backdrop": "#121212",
    "animate": True,
    "slots": "all",
    "times": 2,
    "start": "2027-01-04",
    "period": "day",
    "price_per": "slot",
    "decimal_mark": "comma",
    "lists": "gold",
    "date_order": "day-first",
    "banner_price": 40,
    "algorithm": "grasp",
    "sort": "width:asc",
    "time_limit": 0.01,
    "seed": 3,
    "gap": 3,
    "margin": 4,
    "reserved": "0,0,20,20",
    "zones": "0,0,100,60,1.5",
    "require": "1",
    "exclude": "3",
    "rearrange": True,
    "amend": True,
    "time_zone": "Pacific/Auckland",
    "skip_bad_rows": True,
    "image_url": "/a b/top",
    "new_tab": True,
    "utm_source": "us",
    "utm_campaign": "now",
    "lighter": True,
    "decimal_comma": True,
}
NOT_ON_A_WALL = {
    "ad_size",
    "amend",
    "slots",
    "times",
    "start",
    "period",
    "price_per",
    "banner_price",
}
NOT_ON_A_WALL |= {"algorithm", "sort", "time_limit", "seed", "zones", "require", "rearrange"}
MAY_SPOIL_A_SALE = {"size", "sizing", "ad_size", "tiers", "trim", "times", "start"}
MAY_SPOIL_A_SALE |= {"gap", "margin", "reserved"}
SPONSORS = """{"gold": [{"id": 1, "logo": "a.png"}],
"silver": [{"id": 2, "logo": "b.gif"}, {"id": 3, "logo": "a.png"}]}"""
WALLS = {
    "auto height": (PRICES, {}),
    "JSON with ranks": (SPONSORS, {"tiers": "silver;gold", "headings": True}),
}


def is_at_odds(pair):
    on_a_wall = "sizing" in pair and pair & NOT_ON_A_WALL
    moving_plan = "animate" in pair and pair & {"slots", "start"}
    return bool(on_a_wall or moving_plan or ("times" in pair and "slots" not in pair))


def test_every_option_is_tried():
    assert CHOICES.keys() == Options.model_fields.keys()


@pytest.mark.parametrize("first", list(CHOICES)[:-1])
def test_an_option_works_with_each_other_or_says_why_not(first):
    for pair in (set(pair) for pair in combinations(CHOICES, 2) if pair[0] == first):
        quick = {} if "sizing" in pair else {"time_limit": 0.005}
        options = {"size": "130x70"} | quick | {name: CHOICES[name] for name in pair}
        if is_at_odds(pair):
            with pytest.raises(InputError) as refusal:
                outcome_of(PRICES, PICTURES, **options)
            assert {problem.file for problem in refusal.value.problems} <= pair
            continue
        result, _ = outcome = outcome_of(PRICES, PICTURES, **options)
        files = files_of(outcome, **options)
        assert Image.open(io.BytesIO(files["banner.png"])).size == (result.width, result.height)
        assert result.booked, pair
        assert sorted(ad.id for ad in result.ads) == [1, 2, 3], pair
        assert total(run.pays for run in result.bookings.values()) == result.allocated_value, pair
        assert result.revenue <= result.upper_bound, pair


def is_sound(result):
    pays = total(booking.pays for booking in result.bookings.values())
    return bool(result.booked) and pays == result.allocated_value <= result.upper_bound


def places(result):
    return {(slot.number, ad.id, ad.x, ad.y) for slot in result.slots for ad in slot.placements}


@pytest.mark.parametrize("name", [name for name in CHOICES if name not in ("sizing", "times")])
def test_keep_works_with_an_option_that_both_runs_have(name):
    options = {"size": "130x70", name: CHOICES[name]}
    first = sell(PRICES, None, PICTURES, **options)
    second = sell(PRICES, first, PICTURES, **options)
    assert is_sound(second)
    assert (places(second), second.due) == (places(first), 0)


@pytest.mark.parametrize("name", CHOICES)
def test_an_option_that_is_added_to_keep_moves_nothing_or_is_refused_with_a_reason(name):
    first = sell(PRICES, None, PICTURES, size="130x70")
    try:
        second = sell(PRICES, first, PICTURES, **{"size": "130x70", name: CHOICES[name]})
    except InputError as refusal:
        reasons = {problem.kind for problem in refusal.problems}
        assert reasons <= {"bad_option", "changed_sale", "misplaced_sale"}
        assert name in MAY_SPOIL_A_SALE
    else:
        assert is_sound(second)
        assert {each for each in places(first) if (name, each[1]) != ("exclude", 3)} <= places(
            second
        )


@pytest.mark.parametrize("name", [name for name in CHOICES if name not in ("size", "sizing")])
@pytest.mark.parametrize("wall", WALLS.values(), ids=WALLS)
def test_a_wall_of_any_height_or_without_prices_works_with_an_option_or_says_why_not(wall, name):
    prices, options = (
        wall[0],
        {"sizing": "price", "size": "200xauto", **wall[1], name: CHOICES[name]},
    )
    if name in NOT_ON_A_WALL or (name in ("columns", "tiers") and prices != PRICES):
        with pytest.raises(InputError) as refusal:
            outcome_of(prices, PICTURES, **options)
        assert all(
            name in (each.file, each.kind) or name in each.message
            for each in refusal.value.problems
        )
        return
    result, _ = outcome = outcome_of(prices, PICTURES, **options)
    assert is_sound(result)
    assert files_of(outcome, **options)["wall.html"].count(b"<img") == len(result.placements)
