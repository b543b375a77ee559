"""The large neighbourhood search of a plan: its bookkeeping, and its chains on several cores."""

import numpy as np
import pytest

from allocation.packing import schedule
from allocation.packing.bounds.relaxations import Relaxations
from allocation.packing.heuristics.scanning import orthogonal
from allocation.packing.heuristics.slot_by_slot import slot_by_slot
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.reduction import Reduction
from allocation.packing.runtime.arrays import new_stop_flag
from allocation.packing.search import params
from allocation.packing.search.beam.offer import beam_records
from allocation.packing.search.lns.chain import Chain, Moves, make_model
from allocation.packing.search.lns.dominance import Kinds
from allocation.packing.search.lns.shares import split
from allocation.packing.sorting import DEFAULT_SORT
from tests.packing.billing import Accountant
from tests.packing.instances import Instance

PLANS = {
    "turns of buttons": Instance(1, 300, None, slots=9),
    "calendar": Instance(2, 150, slots=12, has_dates=True),
    "calendar of buttons": Instance(3, 200, None, slots=16, has_dates=True),
}
every_plan = pytest.mark.parametrize("instance", PLANS.values(), ids=PLANS)


def problem_of(instance):
    table = AdTable(instance.ads, instance.banner, DEFAULT_SORT, instance.slots, ())
    return Reduction(table, instance.slots).problem


@every_plan
def test_the_kernels_gain_is_what_the_plan_gains(instance):
    problem = problem_of(instance)
    relaxations, kinds, rng = Relaxations(problem), Kinds.of(problem), np.random.default_rng(1)
    prices, beams = relaxations.lagrangian.prices, beam_records(params.PLAN_BEAMS)
    chain = Chain(
        relaxations.guided,
        make_model(relaxations.guided, kinds, prices, beams, new_stop_flag()),
    )
    start = kinds.with_dearest(problem, slot_by_slot(problem, orthogonal))
    slots = rng.random((60, problem.slots)).argsort(axis=1)
    chain.start_from(start)
    outcome = chain.run(Moves.of(slots, 3, beam_width=8), problem.times, 10**12, seed=1)
    end = kinds.with_dearest(problem, chain.solution)
    assert outcome.moves == 60
    assert outcome.gain == pytest.approx(problem.value(end) - problem.value(start))
    assert outcome.gain > 0


@every_plan
@pytest.mark.parametrize("count", [2, 3])
def test_shares_cover_the_slots_and_allow_no_ad_too_often(instance, count):
    problem = problem_of(instance)
    kinds, whole = Kinds.of(problem), slot_by_slot(problem, orthogonal)
    solution = whole.where(np.arange(whole.size) % 3 > 0)
    shares = split(problem, kinds, solution, count, np.random.default_rng(1))
    assert sorted(slot for share in shares for slot in share.slots) == [*range(problem.slots)]
    missing = np.bincount(kinds.starts, problem.times - problem.counts(solution))[kinds.starts]
    assert (sum(share.allowances for share in shares) == missing).all()


@every_plan
def test_without_a_time_limit_the_cores_change_nothing(instance):
    one, five = (
        schedule(instance.ads, instance.banner, instance.slots, effort=0.05, cores=cores)
        for cores in (1, 5)
    )
    assert [layout.placements for layout in one.layouts] == [
        each.placements for each in five.layouts
    ]
    assert one.upper_bound == five.upper_bound


@every_plan
@pytest.mark.parametrize("cores", [1, 3])
def test_under_a_time_limit_any_number_of_chains_gives_a_valid_plan(instance, cores):
    ads, banner = instance.ads, instance.banner
    Accountant(ads, banner).check(
        schedule(ads, banner, instance.slots, time_limit=0.2, cores=cores)
    )
