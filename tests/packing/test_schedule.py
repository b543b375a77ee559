"""Plans over several banners, held against the rules and against brute force."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise

import pytest

from allocation.packing import ALGORITHMS, Ad, Banner, RequiredAdsError, allocate, schedule
from tests.packing import reference

ROUNDING = Fraction(1, 10**5)


def window(ad, slots):
    return range(ad.first, min(ad.last or slots, slots) + 1)


def gain(ad, banner):
    rent = Fraction(banner.price) * ad.width * ad.height * ad.times / banner.area
    return Fraction(ad.price) - rent


def assert_valid(plan, ads, banner):
    by_id, slots, counts = {ad.id: ad for ad in ads}, len(plan.layouts), Counter()
    for number, layout in enumerate(plan.layouts, 1):
        free, shown = reference.usable_pixels(banner), [by_id[p.id] for p in layout.placements]
        names = [("group", ad.group) if ad.group else ad.id for ad in shown]
        assert len(set(names)) == len(names)
        for ad, (_, x, y, *size) in zip(shown, layout.placements, strict=True):
            assert number in window(ad, slots)
            assert size == [ad.width, ad.height]
            assert reference.pixels(x, y, *size) <= free
            free -= reference.with_gap(x, y, ad, banner)
            counts[ad.id] += 1
    assert all(count == by_id[id].times for id, count in counts.items())
    assert sorted([*counts, *dict(plan.unplaced)]) == sorted(by_id)
    assert all(ad.id in counts for ad in ads if ad.required)
    earned = slots * Fraction(banner.price) + sum(gain(by_id[id], banner) for id in counts)
    assert abs(Fraction(plan.revenue) - earned) <= ROUNDING
    assert abs(sum(Fraction(each.revenue) for each in plan.layouts) - earned) <= slots * ROUNDING
    assert plan.upper_bound >= plan.revenue


def optimum(ads, banner, slots):
    """Over every choice of slots for every ad; None if the required ones cannot all run."""

    @cache
    def holds(shown):
        groups = [ad.group for ad in shown if ad.group]
        sold = [Ad(ad.id, ad.width, ad.height, 1, required=True) for ad in shown]
        return len(set(groups)) == len(groups) and reference.optimum(sold, banner) is not None

    def best(rest, held):
        if not rest:
            return slots * Fraction(banner.price)
        ad, outcomes = rest[0], [] if rest[0].required else [best(rest[1:], held)]
        for chosen in combinations(window(ad, slots), ad.times):
            after = [(*each, ad) if n in chosen else each for n, each in enumerate(held, 1)]
            if all(map(holds, after)) and (value := best(rest[1:], after)) is not None:
                outcomes.append(value + gain(ad, banner))
        return max((each for each in outcomes if each is not None), default=None)

    return best(ads, [()] * slots)


SETUPS = {
    "plain": {},
    "required": {"has_required": True},
    "priced": {"price": 10},
    "gap": {"gap": 1},
    "reserved and priced": {"reserved": [(0, 0, 2, 1)], "price": 10},
    "required, gap and priced": {"has_required": True, "gap": 1, "price": 10},
}


def drawn(seed, count, slots, side, has_required=False, **banner):
    rng, ads = random.Random(seed), []
    for id in range(count):
        first = rng.choice([1, rng.randint(1, slots)])
        last = rng.choice([slots, rng.randint(first, slots)])
        times, size = (
            rng.randint(1, last - first + 1),
            [rng.randint(2, side // 2 + 1) for _ in "wh"],
        )
        terms = {
            "times": times,
            "first": first,
            "last": last,
            "group": rng.choice([0, 0, "a", "b"]),
        }
        ads.append(Ad(id, *size, rng.randint(1, 30) * times, id == 0 and has_required, **terms))
    return ads, Banner(side + 1, side, **banner)


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("slots", [1, 2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_small_plans_equal_brute_force(seed, slots, setup):
    ads, banner = drawn(f"{seed} {slots} {setup}", 7, slots, side=6, **SETUPS[setup])
    plan = schedule(ads, banner, slots, effort=0.25)
    assert_valid(plan, ads, banner)
    assert abs(Fraction(plan.revenue) - optimum(ads, banner, slots)) <= ROUNDING


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("slots", [1, 9])
def test_every_algorithm_keeps_the_rules_and_none_passes_best_or_a_bound(setup, slots):
    ads, banner = drawn(setup, 60, slots, side=24, **SETUPS[setup])
    plans = {name: schedule(ads, banner, slots, name, effort=0.03) for name in ALGORITHMS}
    for plan in plans.values():
        assert_valid(plan, ads, banner)
        assert plan.revenue <= plans["best"].revenue <= plan.upper_bound


def test_the_seed_alone_decides_a_plan():
    ads, banner = drawn(1, 60, 6, side=24)
    one, two = (schedule(ads, banner, 6, effort=0.1, cores=cores) for cores in (1, 3))
    assert one == two


def test_a_search_reports_and_stops_early():
    ads, banner = drawn(1, 80, 6, side=24)
    seen = []
    plan = schedule(ads, banner, 6, time_limit=600, on_progress=lambda p: not seen.append(p))
    assert_valid(plan, ads, banner)
    assert 0 <= seen[0].fraction < 1
    assert seen[0].revenue <= plan.revenue


@pytest.mark.parametrize("seed", range(8))
def test_no_fewer_banners_hold_every_ad(seed):
    ads, banner = drawn(2 * seed, 6, 2, side=6)
    ads = [replace(ad, last=None, required=True) for ad in ads]
    plan = schedule(ads, banner, None, effort=0.05)
    assert_valid(plan, ads, banner)
    assert optimum(ads, banner, len(plan.layouts) - 1) is None


def test_where_no_number_of_banners_holds_every_ad_the_dearer_runs():
    ads = [Ad(1, 9, 9, 5, last=1), Ad(2, 9, 9, 7, last=1), Ad(3, 9, 9, 1), Ad(4, 20, 9, 9)]
    plan = schedule(ads, Banner(10, 10), None, effort=0.02)
    assert [[ad.id for ad in layout.placements] for layout in plan.layouts] == [[2], [3]]
    assert dict(plan.unplaced) == {1: "outbid", 4: "too_large"}


@pytest.mark.parametrize("slots", [None, 3])
def test_no_ads_make_empty_banners(slots):
    plan = schedule([], Banner(10, 10, "2.5"), slots)
    assert (len(plan.layouts), plan.revenue) == ((3, Decimal("7.5")) if slots else (1, 2.5))


def test_a_rejected_booking_gets_its_reason_and_the_slots_in_its_way():
    ads = [
        Ad(1, 10, 10, 100, first=2, last=2),
        Ad(2, 2, 2, 3, times=3),
        Ad(3, 2, 2, 50, first=3, group="banks"),
        Ad(4, 2, 2, 40, first=3, group="banks"),
        Ad(5, 2, 2, 40, first=4),
    ]
    plan = schedule(ads, Banner(10, 10), 3, effort=0.02)
    assert dict(plan.unplaced) == {2: "outbid", 4: "competitor", 5: "outside_plan"}
    assert plan.obstructions == {2: ((2,), ()), 4: ((), (3,))}


def test_a_required_ad_keeps_its_competitor_off_the_banner():
    ads = [Ad(1, 2, 2, 1, required=True, group="x"), Ad(2, 2, 2, 99, group="x")]
    for name in ALGORITHMS:
        assert allocate(ads, Banner(10, 10), name).unplaced == ((2, "competitor"),)


@pytest.mark.parametrize("terms", [{"group": "x", "times": 2}, {"first": 2, "last": 2}])
def test_required_ads_that_exclude_each_other_are_proven_to(terms):
    ads = [Ad(id, *([2, 2] if "group" in terms else [8, 8]), 1, True, **terms) for id in (1, 2)]
    with pytest.raises(RequiredAdsError, match="It is proven"):
        schedule(ads, Banner(10, 10), 3, effort=0.02)


def test_spare_room_is_spread_over_the_slots():
    plan = schedule([Ad(id, 10, 10, 1) for id in range(12)], Banner(100, 10), 4)
    assert [len(layout.placements) for layout in plan.layouts] == [3, 3, 3, 3]


def test_an_ad_stays_in_its_place_while_others_come_and_go():
    weekly = [Ad(n, 100 + 90 * n, 30 + 9 * n, 5, first=n, last=n) for n in range(1, 6)]
    plan = schedule([Ad(9, 120, 60, 50, times=5), *weekly], Banner(728, 90), 5)
    assert not plan.unplaced
    for one, other in pairwise(plan.layouts):
        assert {ad for ad in one.placements if ad.id == 9} < set(other.placements)


@pytest.mark.parametrize("terms", [{"times": 0}, {"first": 3, "last": 2}, {"times": 3, "last": 2}])
def test_contradictory_terms_are_refused(terms):
    with pytest.raises(ValueError, match="of ad 7 must be a whole number from"):
        Ad(7, 1, 1, 1, **terms)


def test_best_earns_what_a_heuristic_adds_by_topping_up():
    ads = [Ad(0, 1, 2, 20), Ad(1, 3, 1, 10), Ad(2, 1, 3, 20, times=2, last=3)]
    banner = Banner(6, 5, 10, gap=3, reserved=[(5, 3, 1, 2), (2, 2, 4, 3)])
    best, grasp = (schedule(ads, banner, 2, name, effort=0.01) for name in ("best", "grasp"))
    assert best.revenue >= grasp.revenue
