from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from allocation.packing import Ad, Banner, allocate
from allocation.packing.wall.layout import LEGIBLE, build_wall
from allocation.packing.wall.model import Logo, Tier, WallTooSmallError

logo_lists = st.lists(
    st.tuples(st.floats(0.5, 9), st.sampled_from([0, 5, 100, 101, 500, 5000])),
    min_size=1,
    max_size=30,
).map(lambda terms: [Logo(id, aspect, Decimal(price)) for id, (aspect, price) in enumerate(terms)])
banners = st.builds(
    Banner,
    st.integers(500, 1200),
    st.integers(200, 700),
    gap=st.sampled_from([0, 3, 15]),
    margin=st.sampled_from([0, 25]),
    reserved=st.sampled_from([[], [], [(0, 0, 120, 90)], [(200, 60, 90, 70), (400, 0, 9, 200)]]),
)


def distance(one, other):
    """Between two rectangles; below 0 if they overlap."""
    (x, y, width, height), (x2, y2, width2, height2) = one, other
    return max(x - x2 - width2, x2 - x - width, y - y2 - height2, y2 - y - height)


def assert_rules_hold(spaces, banner):
    for x, y, width, height in spaces:
        assert min(x, y, banner.width - x - width, banner.height - y - height) >= banner.margin
    assert all(distance(*pair) >= banner.gap for pair in combinations(spaces, 2))
    assert all(distance(space, area) >= 0 for space in spaces for area in banner.reserved)


def area(placement):
    return placement.width * placement.height


@settings(max_examples=80)
@given(logo_lists, banners, st.booleans())
def test_a_wall_holds_every_logo_and_keeps_the_banners_rules(logos, banner, by_price):
    wall = build_wall(logos, banner, by_price)
    placed = wall.layout.placements
    assert sorted(ad.id for ad in placed) == [logo.id for logo in logos]
    assert_rules_hold([ad[1:] for ad in placed], banner)
    assert wall.layout.revenue == sum(logo.price for logo in logos)
    for before, after in pairwise(placed):
        assert logos[before.id].price >= logos[after.id].price
        assert after.x > before.x or after.y >= before.y + before.height
    assume(wall.is_legible)
    for dearer, cheaper in combinations(placed, 2):
        if by_price and logos[dearer.id].price > logos[cheaper.id].price:
            assert area(dearer) > area(cheaper)
        else:
            assert area(dearer) == pytest.approx(area(cheaper), rel=0.06)


@settings(max_examples=80)
@given(logo_lists, banners, st.lists(st.sampled_from([0, 3, 9]), min_size=1, max_size=5), st.data())
def test_tiers_keep_their_order_and_rows_and_none_is_larger_than_a_higher_one(
    logos, banner, ems, data
):
    ranks = [data.draw(st.integers(0, len(ems) - 1)) for _ in logos]
    ranks = [sorted(set(ranks)).index(rank) for rank in ranks]
    logos = [
        logo._replace(price=Decimal(0), tier=rank) for logo, rank in zip(logos, ranks, strict=True)
    ]
    tiers = [Tier(ems[n], ems[n] == 9 and ranks.count(n) == 1) for n in sorted(set(ranks))]
    finds_height = data.draw(st.booleans())
    banner = replace(banner, height=20_000) if finds_height else banner
    wall = build_wall(logos, banner, True, tiers, finds_height=finds_height)
    placed = wall.layout.placements
    assert [ad.id for ad in placed] == sorted(range(len(logos)), key=ranks.__getitem__)
    assert_rules_hold(
        [*(ad[1:] for ad in placed), *wall.headings.values()], replace(wall.layout.banner, gap=0)
    )
    assert_rules_hold([ad[1:] for ad in placed], wall.layout.banner)
    assert not (finds_height and wall.has_mixed_rows)
    if not wall.has_mixed_rows:
        assert wall.headings.keys() == {n for n, tier in enumerate(tiers) if tier.heading}
    for higher, lower in combinations(placed, 2):
        between = tiers[ranks[higher.id] : ranks[lower.id] + 1]
        if len(between) == 1 or all(tier.may_share_a_row for tier in between):
            assert not wall.is_legible or area(higher) == pytest.approx(area(lower), rel=0.1)
        else:
            assert area(higher) >= area(lower)
            assert wall.has_mixed_rows or higher.y + higher.height <= lower.y


def test_the_cheapest_is_legible_beside_one_that_pays_a_thousand_times_as_much():
    logos = [Logo(id, 3, Decimal(10_000 if id == 9 else 10)) for id in range(20)]
    first, *rest = build_wall(logos, Banner(728, 200), by_price=True).layout.placements
    assert first.id == 9
    assert area(first) > 2 * area(rest[0]) > 2 * LEGIBLE**2


@settings(max_examples=40)
@given(logo_lists, st.integers(300, 900), st.booleans())
def test_the_height_that_a_crowded_wall_asks_for_is_enough(logos, width, by_price):
    try:
        height = build_wall(logos, Banner(width, 30), by_price).legible_height
    except WallTooSmallError as error:
        height = error.legible_height
    assume(height)
    assert build_wall(logos, Banner(width, height), by_price).is_legible


def test_rows_are_centred_and_evenly_spaced():
    logos = [Logo(id, 2 + id % 3, Decimal(1)) for id in range(11)]
    placed = build_wall(logos, Banner(900, 300), by_price=False).layout.placements
    starts = [n for n, ad in enumerate(placed) if not n or ad.x < placed[n - 1].x]
    assert len(starts) > 1
    for start, end in pairwise([*starts, len(placed)]):
        row = placed[start:end]
        gaps = [after.x - before.x - before.width for before, after in pairwise(row)]
        assert max(gaps) - min(gaps) <= 2
        assert abs(row[0].x - (900 - row[-1].x - row[-1].width)) <= 2


def test_a_wall_uses_the_room_on_both_sides_of_a_reserved_area():
    logos = [Logo(id, 3, Decimal(1)) for id in range(12)]
    wall = build_wall(logos, Banner(900, 250, reserved=[(400, 0, 100, 250)]), by_price=False)
    assert {ad.x < 400 for ad in wall.layout.placements} == {True, False}


def test_best_sets_a_few_ads_out_in_the_middle_and_the_papers_do_not():
    ads = [Ad(1, 100, 40, 5), Ad(2, 120, 60, 50), Ad(3, 100, 40, 9)]
    left, middle, right = sorted(allocate(ads, Banner(728, 90)).placements, key=lambda ad: ad.x)
    assert [left.id, middle.id, right.id] == [2, 3, 1]
    assert left.x == pytest.approx(728 - right.x - right.width, abs=1)
    assert (left.y, middle.y, right.y) == (15, 25, 25)
    assert allocate(ads, Banner(728, 90), "orthogonal").placements[0][1:3] == (0, 0)
