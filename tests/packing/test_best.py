import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.packing import ALGORITHMS, Ad, Banner, RequiredAdsError, allocate, schedule
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.packing.exact.branch_and_bound import BranchAndBound
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.reduction import Reduction
from allocation.packing.report import report
from tests.packing import reference
from tests.packing.strategies import ad_lists, banners, sorts
from tests.support.files import ROOT

ROUNDING = Fraction(1, 10**6)
PINWHEEL = [(7, 4), (4, 7), (7, 4), (4, 7), (3, 3)]  # fills 11×11 only as a pinwheel


def layout_of(reduction, solution):
    return report(reduction, "best", solution, {}, None).layouts[0]


def crowd(count, seed=1):
    rng = random.Random(seed)
    sizes = [(rng.randint(10, 140), rng.randint(10, 45)) for _ in range(count)]
    return [Ad(id, w, h, round(w * h * rng.uniform(9, 11))) for id, (w, h) in enumerate(sizes)]


@given(ad_lists(6, 5, some_required=True), banners(8, constrained=True))
def test_best_finds_and_proves_what_brute_force_finds(ads, banner):
    optimum = reference.optimum(ads, banner)
    if optimum is None:
        for algorithm in ALGORITHMS:
            with pytest.raises(RequiredAdsError, match="proven") as error:
                allocate(ads, banner, algorithm)
            assert error.value.proven
        return
    layout = allocate(ads, banner)
    reference.assert_valid(layout, ads, banner)
    assert abs(Fraction(layout.revenue) - optimum) <= ROUNDING
    assert layout.proven_optimal


@settings(max_examples=300)
@given(ad_lists(7, 5), st.booleans().flatmap(lambda constrained: banners(8, constrained)))
def test_the_proof_alone_and_the_bound_alone_agree_with_brute_force(ads, banner):
    """The beam usually finds the optimum first, and would hide a proof that prunes too much."""
    optimum, reduction = (
        reference.optimum(ads, banner),
        Reduction(AdTable(ads, banner, "area:desc"), 1),
    )
    proof = BranchAndBound(reduction.problem, np.zeros(1, bool))
    solution, _ = proof.advance(0, 10**10)
    assert abs(Fraction(reduction.objective.revenue(proof.bound, 1)) - optimum) <= ROUNDING
    if solution:
        reference.assert_valid(layout_of(reduction, solution), ads, banner)
    assert Fraction(allocate(ads, banner, "grasp").upper_bound) >= optimum - ROUNDING


@given(st.integers(0, 10**6))
def test_the_proof_reassembles_a_banner_that_was_cut_up(seed):
    rng, pieces = random.Random(seed), list(PINWHEEL)
    for _ in range(4):
        width, height = pieces.pop(rng.randrange(len(pieces)))
        cut = rng.randrange(width)
        pieces += [(cut, height), (width - cut, height)] if cut else [(width, height)]
    ads = [Ad(id, w, h, w * h) for id, (w, h) in enumerate(pieces)]
    reduction = Reduction(AdTable(ads, Banner(11, 11), "area:desc"), 1)
    solution, _ = BranchAndBound(reduction.problem, np.zeros(1, bool)).advance(0, 10**10)
    assert solution.size == len(ads)
    reference.assert_valid(layout_of(reduction, solution), ads, Banner(11, 11))


@given(ad_lists(60, 9), banners(30, constrained=True), sorts)
def test_best_is_valid_and_never_behind_the_paper(ads, banner, sort):
    layout = allocate(ads, banner, sort=sort, effort=0.005)
    reference.assert_valid(layout, ads, banner)
    assert all(
        layout.revenue >= allocate(ads, banner, name, sort).revenue for name in PAPER_ALGORITHMS
    )


@pytest.mark.parametrize(
    "constraints", [{}, {"gap": 2, "margin": 3, "reserved": [(300, 20, 90, 50)]}]
)
def test_best_earns_clearly_more_than_the_paper(constraints):
    ads, banner = crowd(70), Banner(728, 90, **constraints)
    paper = max(allocate(ads, banner, name).revenue for name in PAPER_ALGORITHMS)
    assert allocate(ads, banner, effort=0.1).revenue > paper * 105 / 100


def test_the_seed_alone_decides_the_layout():
    def placements(**search):
        return allocate(crowd(70), Banner(728, 90), effort=0.1, **search).placements

    assert placements(seed=1, cores=1) == placements(seed=1, cores=2) == placements(seed=1, cores=7)
    assert len({placements(seed=seed) for seed in range(4)}) > 1


def test_progress_is_reported_and_can_stop_the_search():
    reports = []

    def stop_at_the_third(progress):
        reports.append(progress)
        return len(reports) >= 3

    layout = allocate(crowd(70), Banner(728, 90), effort=10**6, on_progress=stop_at_the_third)
    assert 0 < reports[0].revenue <= reports[-1].revenue <= layout.revenue
    assert 0 < reports[-1].fraction < 0.01


def test_a_time_limit_ends_a_search_that_effort_would_not():
    assert allocate(crowd(70), Banner(728, 90), effort=10**6, time_limit=0.05).placements


def test_required_ads_that_fit_only_one_way_are_placed_among_dearer_ones():
    sold = [Ad(100 + id, w, h, 1, required=True) for id, (w, h) in enumerate(PINWHEEL)]
    ads = sold + [Ad(id, 2 + id % 3, 2 + id % 4, 500) for id in range(40)]
    with pytest.raises(RequiredAdsError, match="not found") as error:
        allocate(ads, Banner(11, 11), "orthogonal", "area:asc")
    assert not error.value.proven
    layout = allocate(ads, Banner(11, 11), sort="area:asc")
    assert (layout.revenue, layout.waste_pixels, layout.proven_optimal) == (5, 0, True)


@pytest.mark.parametrize(
    ("sizes", "bound"),
    [([(6, 6)] * 3, 1), ([(4, 4)] * 9, 4), ([(3, 10)] * 5, 3)],
    ids=["large ads exclude each other", "reachable widths", "whole ads only"],
)
def test_the_bound_is_tighter_than_area(sizes, bound):
    ads = [Ad(id, *size, price=1) for id, size in enumerate(sizes)]
    assert allocate(ads, Banner(10, 10), "orthogonal").upper_bound == bound


def test_warming_up_leaves_no_kernel_to_compile():
    script = """
import gc, numba
from allocation.packing import warm_up
warm_up()
dispatchers = [o for o in gc.get_objects() if isinstance(o, numba.core.registry.CPUDispatcher)]
kernels = [d for d in dispatchers if d.targetoptions.get("nogil")]
forms = {kernel.__name__: len(kernel.signatures) for kernel in kernels}
assert forms.pop("beam_search") == forms.pop("run_moves") == 2, "with zones and without"
assert len(forms) >= 6 and set(forms.values()) == {1}, forms
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


@pytest.mark.parametrize("slots", [1, 2])
def test_very_many_ads_get_a_good_layout_with_no_time_to_search(slots):
    rng = random.Random(1)
    ads = [
        Ad(id, rng.randint(2, 24), rng.randint(2, 24), rng.randint(5, 900)) for id in range(9000)
    ]
    plan = schedule(ads, Banner(500, 500), slots, time_limit=1e-6)
    assert plan.revenue >= plan.upper_bound * Decimal("0.95")


def test_a_few_ads_stand_in_the_middle_of_the_banner():
    ads = [Ad(id, 40, 20, 10) for id in range(3)]
    placed = allocate(ads, Banner(400, 100)).placements
    assert all(abs(ad.y - 40) <= 1 for ad in placed)
    assert abs(min(ad.x for ad in placed) - (400 - 40 - max(ad.x for ad in placed))) <= 2


def test_cents_beside_trillions_prove_nothing_falsely():
    ads = [Ad(1, 10, 10, "999999999999.99"), Ad(2, 10, 10, "0.01"), Ad(3, 10, 9, "0.04")]
    assert allocate(ads, Banner(20, 10)).upper_bound >= ads[0].price + ads[2].price
