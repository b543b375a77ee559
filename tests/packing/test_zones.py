"""Prices by position, held against a bill worked out pixel by pixel, and against brute force."""

import pickle
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from allocation.packing import ALGORITHMS, Ad, Banner, RequiredAdsError, allocate, schedule
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.packing.quote import quote
from allocation.packing.result import QuoteRequest
from tests.packing.billing import Accountant

ROUNDING = Fraction(1, 10**6)


def area_in(rng, width, height, longest):
    x, y = rng.randrange(width), rng.randrange(height)
    return x, y, rng.randint(1, min(longest, width - x)), rng.randint(1, min(longest, height - y))


def drawn(seed, count, side, slots=1, most_times=1):
    rng = random.Random(seed)
    width, height = rng.randint(side * 2 // 3, side), rng.randint(side * 2 // 3, side)
    factors = 0, "0.5", "1.25", "1.333", 2, 3
    banner = Banner(
        width,
        height,
        rng.choice([0, 0, width * height]),
        gap=rng.choice([0, 0, 1, 2]),
        margin=rng.choice([0, 0, 1]),
        reserved=[area_in(rng, width, height, side // 4) for _ in range(rng.choice([0, 0, 2]))],
        zones=[
            (*area_in(rng, width, height, side), rng.choice(factors))
            for _ in range(rng.randint(1, 4))
        ],
    )
    ads, longest = [], max(4, side // 4)
    for id in range(count):
        w, h, first = rng.randint(1, longest), rng.randint(1, longest), rng.randint(1, slots)
        times = rng.randint(1, min(most_times, slots - first + 1))
        price = Decimal(rng.randint(0, 400 * w * h * times)) / 100
        terms = {"times": times, "first": first, "group": rng.choice([0, 0, 0, 1, 2])}
        ads.append(Ad(id, w, h, price, rng.random() < 0.5 / count, **terms))
    return ads, banner


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_ad_pays_its_price_times_the_mean_factor_rounded_once(algorithm):
    banner = Banner(30, 10, 300, zones=[(0, 0, 20, 10, "1.5"), (10, 0, 10, 10, 0)])
    layout = allocate([Ad(1, 30, 10, "400.01")], banner, algorithm)
    assert layout.bills == {1: (Decimal("0.833333"), Decimal("333.34"))}
    assert (layout.revenue, layout.proven_optimal) == (Decimal("333.34"), True)


@pytest.mark.parametrize(("price", "billed"), [("0.01", "0.02"), ("1", "1.5"), ("0.001", "0.002")])
def test_a_half_is_rounded_up_at_the_lists_own_decimals(price, billed):
    layout = allocate([Ad(1, 5, 5, price)], Banner(5, 5, zones=[(0, 0, 5, 5, 1.5)]))
    assert layout.revenue == Decimal(billed)


def test_an_ad_leaves_the_skyline_for_a_dear_zone_and_that_is_proven():
    layout = allocate([Ad(1, 20, 10, 100)], Banner(728, 90, zones=[(301, 33, 20, 10, 2)]))
    assert (layout.placements[0][1:3], layout.revenue, layout.proven_optimal) == (
        (301, 33),
        200,
        True,
    )
    assert pickle.loads(pickle.dumps(layout)).bills == layout.bills


def test_the_banners_own_price_is_weighed_against_what_is_billed():
    banner = Banner(20, 10, 200, zones=[(0, 0, 10, 10, "0.5"), (10, 0, 10, 10, 3)])
    layout = allocate([Ad(1, 10, 10, 90)], banner)
    assert (layout.placements[0].x, layout.revenue) == (10, 370)
    both = allocate([Ad(1, 10, 10, 90), Ad(2, 10, 10, 110)], banner)
    assert (both.revenue, dict(both.unplaced)) == (430, {1: "below_banner_price"})


def test_an_ad_that_pays_everywhere_is_not_said_to_pay_too_little_when_time_runs_out():
    ads = [Ad(id, 50 + id % 7, 20 + id % 5, 30, times=1 + id % 3) for id in range(600)]
    plan = schedule(ads, Banner(728, 90, 100, zones=[(0, 0, 200, 90, 2)]), 20, time_limit=1e-6)
    assert {reason for _, reason in plan.unplaced} == {"outbid"}


def test_an_ad_that_pays_nowhere_is_not_called_outbid():
    ads, banner = [Ad(1, 10, 10, 150)], Banner(20, 10, 200, zones=[(0, 0, 20, 10, "0.5")])
    assert dict(allocate(ads, banner).unplaced) == {1: "below_banner_price"}


@pytest.mark.parametrize(
    ("ads", "zones", "slots", "revenue"),
    [
        ([Ad(1, 20, 9, 36, times=3)], [(20, 0, 20, 9, 3)], 3, 288),
        ([Ad(1, 20, 9, 36, times=3), Ad(2, 80, 9, 54)], [(20, 0, 20, 9, 3)], 3, 288),
        ([Ad(1, 10, 9, 9)], [(33, 0, 20, 9, 2)], None, 88),
        ([Ad(1, 10, 9, 9), Ad(2, 20, 9, 50, times=2)], [(33, 0, 30, 9, 2)], None, 228),
        ([Ad(1, 10, 9, 50, times=2)], [(0, 0, 80, 9, 0)], 2, 160),
        ([Ad(1, 10, 9, 10), Ad(2, 10, 9, 15)], [(40, 0, 30, 9, 0)], 1, 85),
        ([Ad(1, 10, 9, 11)], [(0, 0, 80, 9, "0.8"), (30, 0, 25, 9, 0)], None, Decimal("78.8")),
    ],
)
def test_an_ad_on_the_brink_of_a_loss_gets_the_place_where_it_pays(ads, zones, slots, revenue):
    banner = Banner(80, 9, 80, zones=zones)
    plan = schedule(ads, banner, slots, effort=0.02)
    Accountant(ads, banner).check(plan)
    assert plan.revenue == revenue


def test_an_ad_that_needs_more_slots_than_the_others_do_is_not_called_outbid():
    ads = [Ad(1, 10, 9, 50), Ad(2, 20, 9, 36, times=3)]
    plan = schedule(ads, Banner(80, 9, 80, zones=[(20, 0, 20, 9, 3)]), None, effort=0.01)
    assert dict(plan.unplaced) == {2: "outside_plan"}


def test_a_competitor_that_was_dropped_for_its_loss_is_not_blamed():
    ads = [Ad(1, 10, 9, 30, times=2, group="a"), Ad(2, 10, 9, 12, group="a")]
    banner = Banner(20, 9, 20, zones=[(10, 0, 10, 9, "0.5")])
    plan = schedule([*ads, Ad(3, 10, 9, 90, times=2)], banner, 2, effort=0.02)
    assert dict(plan.unplaced) == {1: "below_banner_price", 2: "below_banner_price"}


def test_an_ad_that_gains_nothing_by_moving_stays_put_through_a_calendar():
    steady = [Ad(id, 70 + id, 40, 100, times=8) for id in range(3)]
    dear = [Ad(10 + n, 90 + 5 * n, 50 + 4 * n, 900, first=n, last=n) for n in range(1, 9)]
    banner = Banner(728, 90, zones=[(0, 0, 90, 50, 2)])
    plan = schedule(steady + dear, banner, 8, effort=0.02)
    Accountant(steady + dear, banner).check(plan)
    places = {ad for layout in plan.layouts for ad in layout.placements if ad.id < 10}
    assert len(places) <= 6


def test_huge_prices_and_endless_factors_are_billed_exactly():
    ads = [Ad(1, 4, 4, "123456789012345678901234567.89"), Ad(2, 3, 3, "0.000000001")]
    banner = Banner(9, 9, zones=[(1, 1, 3, 5, 10 / 3), (0, 0, 1, 1, Decimal(1) / 3)])
    Accountant(ads, banner).check(allocate(ads, banner, effort=0.01))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("slots", [1, 2], ids=["one banner", "two banners"])
def test_tiny_cases_equal_brute_force(seed, slots):
    ads, banner = drawn(seed, count=5 - slots, side=8, slots=slots)
    accountant = Accountant(ads, banner)
    if (optimum := accountant.optimum(slots)) is None:
        with pytest.raises(RequiredAdsError):
            schedule(ads, banner, slots, effort=0.03)
        return
    plan = schedule(ads, banner, slots, effort=0.03)
    accountant.check(plan)
    assert abs(Fraction(plan.revenue) - optimum) <= ROUNDING


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("slots", [1, 3, None], ids=["one banner", "three", "the fewest"])
def test_heuristics_place_as_ever_and_best_never_earns_less(seed, slots):
    ads, banner = drawn(seed, count=30, side=40, slots=slots or 2, most_times=3)
    accountant, best = Accountant(ads, banner), schedule(ads, banner, slots, effort=0.01)
    accountant.check(best)
    for name in PAPER_ALGORITHMS:
        plan, blind = (
            schedule(ads, each, slots, name) for each in (banner, replace(banner, zones=()))
        )
        accountant.check(plan)
        assert [each.placements for each in plan.layouts] == [
            each.placements for each in blind.layouts
        ]
        if slots:
            assert plan.revenue <= best.revenue <= plan.upper_bound


def test_without_a_time_limit_the_cores_change_nothing():
    ads, banner = drawn(1, count=40, side=60)
    one, four = (allocate(ads, banner, effort=0.03, cores=cores) for cores in (1, 4))
    assert one.placements == four.placements


def test_banners_that_hold_the_same_ads_look_the_same():
    ads = [Ad(id, 9 + id, 7, 50 + id, times=4) for id in range(6)]
    plan = schedule(ads, Banner(60, 30, zones=[(20, 8, 21, 15, 2)]), 4, effort=0.01)
    assert len({layout.placements for layout in plan.layouts}) == 1


def test_a_stop_ends_the_beams_and_the_annealing():
    ads, banner = drawn(2, count=60, side=80)
    calls = []
    layout = allocate(
        ads, banner, time_limit=600, on_progress=lambda now: calls.append(now) or True
    )
    assert len(calls) == 1
    assert calls[0].revenue <= layout.revenue


def test_required_ads_that_cannot_fit_are_still_proven_not_to():
    sizes = [(4, 2), (7, 2), (8, 7), (4, 5), (6, 2)]
    ads = [Ad(id, *size, 1, required=True) for id, size in enumerate(sizes)]
    with pytest.raises(RequiredAdsError) as raised:
        allocate(ads, Banner(11, 11, zones=[(0, 0, 3, 3, 2)]))
    assert raised.value.proven


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        ([(5, 5, 6, 1, 2)], "zone 5,5,6,1 reaches outside the 10×10 banner"),
        ([(0, 0, 5, 5, -1)], "factor of the zone 0,0,5,5 must be a number, zero or more"),
        ([(0, 0, 5, 5, 1001)], "over 1,000"),
        ([(0, 0, 5, 5)], "is no zone"),
        ([(0, 0, 5, 5, 2)] * 51, "over 50 zones"),
    ],
)
def test_a_bad_zone_is_named(zones, message):
    with pytest.raises(ValueError, match=message):
        Banner(10, 10, zones=zones)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("has_zones", [False, True], ids=["plain", "zones"])
def test_a_quoted_price_is_the_least_at_which_its_layout_earns_as_much(seed, has_zones):
    ads, banner = drawn(seed, count=100, side=30)
    banner = replace(banner, zones=banner.zones if has_zones else ())
    layout = allocate(ads, banner, effort=0.02)
    id = next(id for id, reason in layout.unplaced if reason in ("outbid", "below_banner_price"))
    price, backing = quote(QuoteRequest(ads, banner, layout.placements, id), seconds=0.05)

    def earned(price):
        offers = [replace(ad, price=price) if ad.id == id else ad for ad in ads]
        return Accountant(offers, banner).revenue([backing])

    before = Accountant(ads, banner).revenue([layout])
    assert id in [ad.id for ad in backing.placements]
    assert abs(Fraction(backing.revenue) - earned(price)) <= ROUNDING
    without = replace(backing, placements=[ad for ad in backing.placements if ad.id != id])
    to_beat = max(before, Accountant(ads, banner).revenue([without]))
    assert earned(price) >= to_beat
    assert price == ads[id].price or earned(price - Decimal("0.01")) < to_beat


def test_a_quoted_ad_pays_for_its_pixels_even_if_moving_the_others_earns_more():
    ads = [Ad(1, 10, 9, 300), Ad(2, 10, 9, 110), Ad(3, 10, 9, 105)]
    banner = Banner(20, 9, 200, zones=[(0, 0, 10, 9, 0)])
    _, backing = quote(
        QuoteRequest(ads, banner, allocate(ads, banner, "orthogonal").placements, 3), seconds=0.05
    )
    assert backing.bills[3].amount >= 100


def test_no_price_gets_an_ad_past_required_ones():
    ads, banner = [Ad(1, 8, 10, 5, required=True), Ad(2, 5, 5, 9)], Banner(10, 10)
    assert (
        quote(QuoteRequest(ads, banner, allocate(ads, banner).placements, 2), seconds=0.05) is None
    )


def test_ads_that_gain_nothing_from_their_place_stay_near_the_others():
    ads = [Ad(id, 40, 40, 50 - id) for id in range(4)]
    layout = allocate(ads, Banner(728, 40, zones=[(0, 0, 40, 40, 2)]), effort=0.01)
    assert sorted(ad.x for ad in layout.placements) == [0, 40, 80, 120]
