import pytest
from hypothesis import given

from allocation.packing import Ad, Banner, RequiredAdsError, allocate
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.packing.sorting import ALL_SORTS
from tests.packing import reference
from tests.packing.strategies import ad_lists, banners, sorts

WALKS = {"left-justified": reference.column_walk, "orthogonal": reference.diagonal_walk}


def corners(layout):
    return {placement.id: (placement.x, placement.y) for placement in layout.placements}


def test_orthogonal_gives_figure_6_of_the_paper():
    sizes = [(181, 66), (219, 39), (224, 37), (203, 38), (156, 43), (125, 52), (114, 37)]
    ads = [Ad(id, *size, price=5) for id, size in enumerate(sizes)]
    layout = allocate(ads[::-1], Banner(728, 90), "orthogonal", "area:desc")
    expected = [(0, 0), (181, 0), (181, 39), (400, 0), (405, 38), (561, 38), (603, 0)]
    assert corners(layout) == dict(enumerate(expected))


@pytest.mark.parametrize("algorithm", WALKS)
@given(ad_lists(30, 9), banners(24), sorts)
def test_a_scan_places_ads_where_the_pixel_walk_does(algorithm, ads, banner, sort):
    expected = reference.scan(WALKS[algorithm], ads, banner, sort)
    assert corners(allocate(ads, banner, algorithm, sort)) == expected


@pytest.mark.parametrize("algorithm", WALKS)
@given(ad_lists(20, 6, some_required=True), banners(24, constrained=True), sorts)
def test_a_scan_follows_the_pixel_walk_under_constraints(algorithm, ads, banner, sort):
    expected = reference.scan(WALKS[algorithm], ads, banner, sort)
    missing = tuple(ad.id for ad in ads if ad.required and ad.id not in expected)
    if missing:
        with pytest.raises(RequiredAdsError) as error:
            allocate(ads, banner, algorithm, sort)
        assert error.value.ids == missing
    else:
        assert corners(allocate(ads, banner, algorithm, sort)) == expected


@given(ad_lists(30, 9), banners(24), sorts)
def test_grasp_places_ads_where_the_plain_version_does(ads, banner, sort):
    assert corners(allocate(ads, banner, "grasp", sort)) == reference.grasp(ads, banner, sort)


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
@given(ad_lists(20, 6), banners(24, constrained=True), sorts)
def test_a_heuristic_keeps_gap_margin_and_reserved_areas(algorithm, ads, banner, sort):
    reference.assert_valid(allocate(ads, banner, algorithm, sort), ads, banner)


def test_grasp_keeps_the_largest_rectangle_beside_a_logo_whole():
    banner = Banner(300, 250, reserved=[(0, 0, 100, 20)])
    assert corners(allocate([Ad(1, 250, 150, 5)], banner, "grasp")) == {1: (0, 100)}


def test_there_are_120_sort_orders():
    assert len(set(ALL_SORTS)) == 120


@pytest.mark.parametrize("sort", ["proportionality:asc", "price:desc", "area:desc,area:asc"])
def test_equal_ratios_tie_and_keep_input_order(sort):
    ads = [Ad(1, 2, 4, "0.3"), Ad(2, 4, 2, 0.3), Ad(3, 2, 4, "0.30")]
    layout = allocate(ads, Banner(20, 20), "left-justified", sort)
    assert [placement.id for placement in layout.placements] == [1, 2, 3]
