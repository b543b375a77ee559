"""Selling the space that sold ads leave, and moving them to make room."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import pytest

from allocation.packing import ALGORITHMS, Ad, Banner, RequiredAdsError, schedule
from allocation.packing.api import schedule_around
from allocation.packing.search import params
from allocation.packing.settings import SearchSettings
from allocation.packing.sold import SoldAppearance, SoldSpace
from allocation.packing.sorting import DEFAULT_SORT
from tests.packing import reference
from tests.packing.billing import Accountant
from tests.packing.instances import Instance


def around(sold, ads, banner, slots=1, algorithm="best", effort=0.05, time_limit=None, **how):
    settings, space = SearchSettings(time_limit, effort, cores=2), SoldSpace(sold, **how)
    return schedule_around(space, ads, banner, slots, algorithm, DEFAULT_SORT, settings)


def sold_of(plan, ads):
    groups = {ad.id: ad.group for ad in ads}
    return [
        SoldAppearance(id, slot, x, y, width, height, groups[id], Decimal("1.25"))
        for slot, layout in enumerate(plan.layouts, 1)
        for id, x, y, width, height in layout.placements
    ]


def places(plan, sold):
    """Where each sold appearance lies now."""
    found = {(ad.id, n): ad for n, layout in enumerate(plan.layouts, 1) for ad in layout.placements}
    return [found[each.id, each.slot][1:3] for each in sold]


class Beside(Accountant):
    """Knows each sold appearance as a free ad that is bound to its slot, and perhaps its place."""

    def __init__(self, sold, ads, banner, may_move=False):
        self.sold = {-1 - index: each for index, each in enumerate(sold)}
        self.may_move, self.income = may_move, Fraction(sum(each.pays for each in sold))
        bound = [
            Ad(id, s.width, s.height, 0, True, first=s.slot, last=s.slot, group=s.group)
            for id, s in self.sold.items()
        ]
        super().__init__([*bound, *ads], banner)

    def _choices(self, ad, slots):
        for choice in super()._choices(ad, slots):
            old = self.sold.get(ad.id)
            if not old or self.may_move or corner(choice) == (old.x, old.y):
                yield choice

    def check(self, plan):
        ids = {(each.id, each.slot): id for id, each in self.sold.items()}
        layouts = [
            SimpleNamespace(
                placements=[(ids.get((p.id, n), p.id), *p[1:]) for p in each.placements]
            )
            for n, each in enumerate(plan.layouts, 1)
        ]
        assert abs(Fraction(plan.revenue) - self.revenue(layouts) - self.income) <= 1e-6
        assert abs(sum(each.revenue for each in plan.layouts) - plan.revenue) <= 1e-4
        assert plan.revenue <= plan.upper_bound
        for old, (x, y) in zip(self.sold.values(), places(plan, self.sold.values()), strict=True):
            was, now = (
                self.factors[top : top + old.height, left : left + old.width].sum()
                for left, top in ((old.x, old.y), (x, y))
            )
            assert now >= was if self.may_move else (x, y) == (old.x, old.y)


def corner(choice):
    return min(pixel[1:] for pixel in choice[1] if len(pixel) == 3)


def tiny_case(seed, slots, zones=(), gap=0):
    """A few ads sold at random places, and a few more on offer."""
    rng = random.Random(seed)
    banner = Banner(6, 4, rng.choice([0, 0, 12]), gap=gap, zones=zones)
    sold = []
    for slot in range(1, slots + 1):
        taken = set()
        for id in range(100, 100 + rng.randint(1, 3)):
            width, height = rng.randint(1, 2), rng.randint(1, 2)
            x, y = rng.randint(0, 6 - width), rng.randint(0, 4 - height)
            if taken.isdisjoint(reference.pixels(x, y, width, height)):
                group = "beds" if id == 100 and rng.random() < 0.4 else None
                sold.append(
                    SoldAppearance(10 * id + slot, slot, x, y, width, height, group, Decimal(2))
                )
                taken |= reference.with_gap(x, y, sold[-1], banner)
    ads = [
        Ad(
            id,
            rng.randint(1, 4),
            rng.randint(2, 3),
            rng.randint(1, 30),
            times=rng.randint(1, slots),
            group=rng.choice([None, None, "beds"]),
        )
        for id in range(5 - slots)
    ]
    return sold, ads, banner


with_and_without_gap = pytest.mark.parametrize("gap", [0, 1], ids=["no gap", "gap"])


@with_and_without_gap
@pytest.mark.parametrize("zones", [(), [(3, 0, 3, 2, 2)]], ids=["plain", "zones"])
@pytest.mark.parametrize("slots", [1, 2])
def test_small_cases_equal_brute_force(slots, zones, gap):
    for seed in range(13):
        sold, ads, banner = tiny_case(seed, slots, zones, gap)
        plan, accountant = around(sold, ads, banner, slots), Beside(sold, ads, banner)
        accountant.check(plan)
        optimum = accountant.optimum(slots) + accountant.income
        assert abs(Fraction(plan.revenue) - optimum) <= 1e-6, seed


@with_and_without_gap
def test_rearranged_small_cases_stay_within_their_bound_and_reach_brute_force(gap):
    for seed in range(20):
        sold, ads, banner = tiny_case(seed, 1, gap=gap)
        plan, accountant = (
            around(sold, ads[:2], banner, may_move=True),
            Beside(sold, ads[:2], banner, True),
        )
        accountant.check(plan)
        assert abs(Fraction(plan.revenue) - accountant.optimum() - accountant.income) <= 1e-6, seed


def fewest_moves(sold, ad, banner):
    """By trying every position of every ad; None if the ad never fits."""
    usable, counts = reference.usable_pixels(banner), []

    def search(waiting, blocked, moves):
        if not waiting:
            counts.append(moves)
            return
        each = waiting[0]
        for x, y in product(range(banner.width), range(banner.height)):
            count = moves + (each is not ad and (x, y) != (each.x, each.y))
            pixels = reference.pixels(x, y, each.width, each.height)
            if count < min(counts, default=99) and pixels <= usable - blocked:
                search(waiting[1:], blocked | reference.with_gap(x, y, each, banner), count)

    search([ad, *sold], set(), 0)
    return min(counts, default=None)


def test_as_few_ads_move_as_can_and_that_number_is_foretold():
    seen = set()
    for seed, gap, size in product(range(10), (0, 1), [(3, 3), (3, 4), (4, 3), (5, 4)]):
        sold, _, banner = tiny_case(f"{seed} {size}", 1, gap=gap)
        ad = Ad(1, *size, 100)
        fewest = fewest_moves(sold, ad, banner)
        seen.add(fewest)
        foretold = around(sold, [ad], banner, counts_moves=True).moves_needed
        assert foretold == ({1: fewest} if fewest else {}), seed
        plan = around(sold, [ad], banner, may_move=True)
        moved = sum(new != old[2:4] for new, old in zip(places(plan, sold), sold, strict=True))
        assert (moved, bool(plan.unplaced)) == (fewest or 0, fewest is None), seed
    assert seen >= {None, 0, 1, 2}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("slots", "zones"), [(1, ""), (1, "centre"), (6, ""), (6, "spot")])
def test_every_algorithm_fills_around_sold_ads_and_none_passes_best(
    monkeypatch, algorithm, slots, zones
):
    monkeypatch.setattr(params, "REARRANGING_WORK", 100_000_000)  # which no effort shortens
    instance = Instance(7, 50, slots=slots, has_dates=slots > 1, zones=zones)
    ads, first = instance.ads, 14 if slots == 1 else 25
    banner = Banner(
        400, 200, 900, gap=2, margin=3, reserved=[(9, 9, 1, 50)], zones=instance.banner.zones
    )
    sold = sold_of(schedule(ads[:first], banner, slots, effort=0.01), ads)
    plan = around(sold, ads[first:], banner, slots, algorithm, effort=0.01)
    Beside(sold, ads[first:], banner).check(plan)
    assert len(plan.unplaced) < len(ads[first:])
    assert plan.revenue <= around(sold, ads[first:], banner, slots, effort=0.01).revenue
    moved = around(sold, ads[first:36], banner, slots, algorithm, effort=0.01, may_move=True)
    Beside(sold, ads[first:36], banner, may_move=True).check(moved)


def test_half_a_banner_sells_as_well_as_an_empty_one_of_that_size():
    ads = Instance(3, 60, (15, 70)).ads
    sold = [
        SoldAppearance(100 + n, 1, 50 * (n % 4), 40 * (n // 4), 50, 40, None, Decimal(0))
        for n in range(20)
    ]
    alone = schedule(ads, Banner(200, 200), 1, effort=0.2).revenue
    assert around(sold, ads, Banner(400, 200), effort=0.2).revenue >= Decimal("0.995") * alone


def test_no_time_limit_loses_a_sold_ad():
    instance = Instance(1, 200, slots=12, has_dates=True)
    sold = sold_of(schedule(instance.ads[:120], instance.banner, 12, effort=0.01), instance.ads)
    plan = around(sold, instance.ads[120:], instance.banner, 12, time_limit=1e-9)
    Beside(sold, instance.ads[120:], instance.banner).check(plan)


def test_the_fewest_slots_hold_the_sold_ones_and_use_their_room():
    sold = [SoldAppearance(100, 3, 0, 0, 5, 10, None, Decimal(1))]
    for algorithm, (count, slots) in product(ALGORITHMS, [(1, 3), (5, 3), (6, 4)]):
        ads = [Ad(id, 5, 10, 1) for id in range(count)]
        plan = around(sold, ads, Banner(10, 10), None, algorithm)
        assert (len(plan.layouts), plan.unplaced) == (slots, ())
        Beside(sold, ads, Banner(10, 10)).check(plan)


def test_a_required_ad_never_pushes_a_sold_one_out():
    sold, ads = [SoldAppearance(100, 1, 4, 0, 2, 10, None, Decimal(1))], [Ad(1, 8, 10, 9, True)]
    with pytest.raises(RequiredAdsError, match="rearrange"):
        around(sold, ads, Banner(10, 10))
    assert around(sold, ads, Banner(10, 10), may_move=True).revenue == 10
