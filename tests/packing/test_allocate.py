import pickle
from decimal import Decimal

import pytest

from allocation.packing import ALGORITHMS, Ad, Banner, allocate

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


@every_algorithm
def test_uncovered_pixels_keep_earning_and_every_ad_left_out_has_a_reason(algorithm):
    ads = [Ad(1, 6, 10, 90), Ad(2, 4, 10, 39), Ad(3, 11, 1, 500), Ad(4, 5, 10, 60)]
    layout = allocate(ads, Banner(10, 10, price=100), algorithm)
    assert (layout.allocated_value, layout.revenue, layout.waste_rate) == (90, 130, 0.4)
    assert dict(layout.unplaced) == {2: "below_banner_price", 3: "too_large", 4: "outbid"}


@every_algorithm
def test_no_ads_earn_the_banner_price(algorithm):
    layout = allocate([], Banner(10, 10, price=7), algorithm)
    assert (layout.placements, layout.revenue, layout.upper_bound) == ((), 7, 7)


@every_algorithm
@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ([0.1, 0.2], "0.3"),
        (
            ["123456789012345678901234567.89", "0.000000001"],
            "123456789012345678901234567.890000001",
        ),
    ],
)
def test_money_is_summed_exactly(algorithm, prices, expected):
    layout = allocate([Ad(id, 1, 1, p) for id, p in enumerate(prices)], Banner(3, 3), algorithm)
    assert layout.revenue == layout.upper_bound == Decimal(expected)


def test_a_layout_can_be_pickled():
    layout = allocate([Ad(1, 2, 2, 5)], Banner(4, 4))
    assert pickle.loads(pickle.dumps(layout)) == layout


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ad(7, 0, 5, 1), "width of ad 7"),
        (lambda: Ad(7, 5, 2.5, 1), "height of ad 7"),
        (lambda: Ad(7, 5, 5, -1), "price of ad 7"),
        (lambda: Ad(7, 5, 5, float("nan")), "price of ad 7"),
        (lambda: Banner(10, 10, margin=5), "leaves no room"),
        (lambda: Banner(10, 10, reserved=[(5, 5, 6, 1)]), "outside"),
        (lambda: allocate([Ad(7, 1, 1, 1)] * 2, Banner(5, 5)), "id 7"),
        (lambda: allocate([], Banner(5, 5), "fastest"), "not an algorithm"),
        (lambda: allocate([], Banner(5, 5), sort="colour:asc"), "not a sort order"),
        (lambda: allocate([], Banner(5, 5), time_limit=0), "time limit"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_ad_that_pays_nothing_takes_room_that_nobody_pays_for():
    ads = [Ad(1, 6, 10, 0), Ad(2, 5, 4, 0), Ad(3, 5, 6, 0), Ad(4, 5, 10, "0.01"), Ad(5, 2, 9, 0)]
    layout = allocate(ads, Banner(10, 10))
    assert ({ad.id for ad in layout.placements}, layout.proven_optimal) == ({2, 3, 4}, True)
