"""The bar relaxation: its bound is valid, and tight where ads come in a few sizes."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.packing import Ad, Banner, schedule
from allocation.packing.bounds.bar_relaxation import Allowance, bar_bound
from allocation.packing.bounds.bars import Bars
from allocation.packing.bounds.linear_program import LinearProgram
from allocation.packing.bounds.relaxations import Relaxations
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.reduction import Reduction
from allocation.packing.runtime.deadline import Deadline
from allocation.packing.sorting import DEFAULT_SORT
from tests.packing.billing import Accountant
from tests.packing.instances import Instance

LEADERBOARD = Banner(728, 90)
SIZES = (120, 60), (120, 90), (234, 60), (100, 50), (88, 31)


def bounds(ads, banner, slots, work=1e9, **limits):
    """Returns the bound without the bars and the one with them, as revenues."""
    reduction = Reduction(AdTable(ads, banner, DEFAULT_SORT, slots, ()), slots)
    problem = reduction.problem
    known = Relaxations(problem).bound
    tight = bar_bound(problem, known, 0, Allowance(work, **limits)) if len(problem) else known
    return [reduction.objective.revenue(bound, slots) for bound in (known, tight)]


def buttons(count, **terms):
    sizes = itertools.islice(itertools.cycle(SIZES), count)
    return [Ad(id, w, h, w * h * (90 + id % 23), **terms) for id, (w, h) in enumerate(sizes)]


@given(
    st.integers(1, 30),
    st.lists(
        st.tuples(st.integers(1, 12), st.integers(1, 4), st.integers(0, 9)), min_size=1, max_size=4
    ),
)
def test_the_best_bar_is_that_of_trying_every_count(side, sizes):
    lengths, copies, prices = np.array(sizes).T
    [value], [counts] = Bars(side, lengths, copies).best(prices[None].astype(float))
    every = np.array([*itertools.product(*(range(most + 1) for most in copies))])
    assert value == counts @ prices == (every[every @ lengths <= side] @ prices).max()
    assert counts @ lengths <= side
    assert (counts <= copies).all()


@st.composite
def tiny_plans(draw):
    slots, ads = draw(st.integers(1, 3)), []
    for id in range(draw(st.integers(2, 4))):
        first = draw(st.integers(1, slots))
        terms = {"first": first, "times": draw(st.integers(1, min(2, slots - first + 1)))}
        size = draw(st.sampled_from([(3, 2), (2, 3), (3, 3), (4, 2)]))
        price, is_required = Decimal(draw(st.integers(0, 900))) / 100, draw(st.integers(0, 9)) == 0
        ads.append(
            Ad(id, *size, price, is_required, group=draw(st.sampled_from([0, 0, 1])), **terms)
        )
    zones = draw(st.sampled_from([(), (), [(0, 0, 2, 4, "2.5")], [(1, 1, 3, 2, "0.333")]]))
    reserved = draw(st.sampled_from([(), [(4, 0, 1, 1)]]))
    return ads, Banner(5, 4, draw(st.sampled_from([0, 3])), reserved=reserved, zones=zones), slots


@settings(max_examples=120)
@given(tiny_plans())
def test_no_bound_lies_below_brute_force(case):
    ads, banner, slots = case
    if (optimum := Accountant(ads, banner).optimum(slots)) is not None:
        assert Fraction(bounds(ads, banner, slots)[1]) >= optimum - Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("ads", "banner", "slots"),
    [
        pytest.param(buttons(60), LEADERBOARD, 4, id="turns"),
        pytest.param(buttons(50, times=3), LEADERBOARD, 9, id="bookings"),
        pytest.param(buttons(60), Banner(728, 90, zones=[(0, 0, 364, 90, 2)]), 4, id="zones"),
    ],
)
def test_on_buttons_the_bound_is_far_tighter_than_by_area(ads, banner, slots):
    plan = schedule(ads, banner, slots, effort=0.3)
    by_area, _ = bounds(ads, banner, slots)
    assert plan.revenue <= plan.upper_bound
    assert plan.upper_bound - plan.revenue < (by_area - plan.revenue) / 2


def test_a_heuristics_layout_gets_the_tighter_bound_too():
    by_area, with_bars = bounds(buttons(30), LEADERBOARD, 1)
    assert schedule(buttons(30), LEADERBOARD, 1, "orthogonal").upper_bound == with_bars < by_area


@pytest.mark.parametrize("is_callers_first", [False, True])
def test_the_bound_and_the_callers_own_use_of_highs_do_not_fail_each_other(is_callers_first):
    def run_on_two_threads():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        return highs.run()

    _, with_bars = bounds(buttons(30), LEADERBOARD, 1)
    plan = pickle.loads(pickle.dumps(schedule(buttons(30), LEADERBOARD, 1, "orthogonal")))
    with ThreadPoolExecutor(1) as caller:  # a thread that has not used HiGHS yet
        if is_callers_first:
            caller.submit(run_on_two_threads).result()
        assert caller.submit(lambda: plan.upper_bound).result() == with_bars
        assert caller.submit(run_on_two_threads).result() == highspy.HighsStatus.kOk


def test_a_long_calendar_is_pooled_into_periods():
    instance = Instance(1, 700, None, slots=120, has_dates=True)
    banner = Banner(200, 100)
    by_area, with_bars = bounds(instance.ads, banner, 120)
    assert schedule(instance.ads, banner, 120, effort=0.02).revenue <= with_bars < by_area


@pytest.mark.parametrize(
    "limit",
    [{"work": 1000}, {"deadline": Deadline(0)}, {"stop": [True]}],
    ids=["work", "time", "stop"],
)
def test_without_work_or_time_the_known_bound_stays(limit):
    by_area, with_bars = bounds(buttons(60), LEADERBOARD, 4, **limit)
    assert by_area == with_bars


def test_wrong_duals_still_give_a_valid_bound(monkeypatch):
    solve, rng = LinearProgram.solve, np.random.default_rng(1)

    def sloppy(program, *limits):
        found = solve(program, *limits)
        return found._replace(duals=found.duals * rng.uniform(0.9, 1.1, len(found.duals)))

    by_area, exact = bounds(buttons(60), LEADERBOARD, 4)
    monkeypatch.setattr(LinearProgram, "solve", sloppy)
    assert exact * Decimal("0.999") <= bounds(buttons(60), LEADERBOARD, 4, 5e7)[1] < by_area


def test_a_search_that_is_stopped_does_not_go_on_to_the_bars(monkeypatch):
    monkeypatch.delattr(LinearProgram, "solve")
    plan = schedule(buttons(60), LEADERBOARD, 4, time_limit=30, on_progress=lambda _: True)
    assert plan.revenue < plan.upper_bound
