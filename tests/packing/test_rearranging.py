"""Rearranging heeds the time limit and Stop, refuses nothing needlessly, and knows its proofs."""

import math
import random
import time
from decimal import Decimal

import pytest

from allocation.packing import Ad, Banner, RequiredAdsError, best, schedule
from allocation.packing.api import schedule_around
from allocation.packing.search import params, runner
from allocation.packing.search.rearranging.repacking import Repacker
from allocation.packing.settings import SearchSettings
from allocation.packing.sold import SoldAppearance, SoldSpace
from allocation.packing.sorting import DEFAULT_SORT
from tests.packing.instances import Instance
from tests.packing.test_sold import Beside, around, fewest_moves, sold_of, tiny_case

moving_or_counting = pytest.mark.parametrize("how", ["may_move", "counts_moves"])
IN_THE_MIDDLE = SoldAppearance(100, 1, 4, 0, 2, 10, None, Decimal(1))  # of a 10×10 banner
NO_TIME = 1e-9  # a time limit that has passed before the run begins


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr("allocation.packing.state._GRACE_SECONDS", 0)


def crowded(settings, how, algorithm="orthogonal"):
    """Offers forty ads beside twenty that are spread over the banner."""
    instance = Instance(5, 60)
    sold = sold_of(schedule(instance.ads[:20], instance.banner, 1, effort=0.01), instance.ads)
    ads = instance.ads[20:]
    space = SoldSpace(sold, newcomers=frozenset(ad.id for ad in ads), **{how: True})
    plan = schedule_around(space, ads, instance.banner, 1, algorithm, DEFAULT_SORT, settings)
    Beside(sold, ads, instance.banner, space.may_move).check(plan)
    return plan


@pytest.fixture
def repackings(monkeypatch):
    """Lists the runner's stop flag for each set of ads that is packed anew."""
    flags, original = [], Repacker._repacked

    def counted(repacker, *arguments):
        if not repacker._runner.is_exhausted:
            flags.append(repacker._runner.stop)
        return original(repacker, *arguments)

    monkeypatch.setattr(Repacker, "_repacked", counted)
    return flags


@moving_or_counting
def test_stop_reaches_rearranging(monkeypatch, repackings, how):
    counted = Repacker._repacked

    def held_up_after_the_third(*arguments):
        found = counted(*arguments)
        for _ in range(2000):  # the runner asks about Stop only now and then
            if len(repackings) != 3 or repackings[0][0]:
                break
            time.sleep(0.005)
        return found

    monkeypatch.setattr(Repacker, "_repacked", held_up_after_the_third)
    crowded(SearchSettings(on_progress=lambda _: len(repackings) >= 3), how)
    assert len(repackings) == 3


@moving_or_counting
def test_a_search_that_is_stopped_does_not_go_on_to_rearrange(monkeypatch, repackings, how):
    monkeypatch.setattr(runner, "_REPORT_SECONDS", 0)
    answers = iter([True])  # it is asked for only once
    crowded(SearchSettings(on_progress=lambda _: next(answers, False)), how, "best")
    assert not repackings


@moving_or_counting
def test_past_the_time_limit_only_the_assured_work_is_done(repackings, how):
    crowded(SearchSettings(time_limit=NO_TIME), how)
    assert 0 < len(repackings) <= params.ASSURED_WORK / params.ROOM_WORK


def test_a_small_case_gets_its_answer_however_short_the_time_limit():
    question = [IN_THE_MIDDLE], [Ad(1, 8, 10, 9)], Banner(10, 10)
    how = {"time_limit": NO_TIME, "newcomers": frozenset({1})}
    assert around(*question, counts_moves=True, **how).moves_needed == {1: 1}
    assert around(*question, may_move=True, **how).unplaced == ()


@moving_or_counting
def test_without_a_time_limit_the_cores_change_nothing(monkeypatch, how):
    monkeypatch.setattr(params, "REARRANGING_WORK", params.MOVE_COUNTING_WORK)
    one, three = (crowded(SearchSettings(effort=0.01, cores=n), how, "best") for n in (1, 3))
    assert (one, one.moves_needed) == (three, three.moves_needed)


def test_beside_sold_ads_the_proof_about_required_ones_ends_with_the_time_limit(monkeypatch):
    must_stop = []
    monkeypatch.setattr(best, "beam_portfolio", lambda *given: must_stop.append(given[2].must_stop))
    sold = [SoldAppearance(100, 1, 9, 0, 1, 10, None, Decimal(1))]
    # A pinwheel, which the heuristic misses and no bound rules out.
    ads = [Ad(id, *size, 1, True) for id, size in enumerate([(6, 4), (6, 4), (3, 6), (3, 6)])]
    for time_limit in (None, NO_TIME):
        with pytest.raises(RequiredAdsError):
            around(sold, ads, Banner(10, 10), algorithm="left-justified", time_limit=time_limit)
    assert must_stop == [False, True]


def tight_enquiry(seed):
    """Cuts a banner into 13 pieces and trims them. All but the largest are sold, elsewhere."""
    rng, banner, pieces = random.Random(seed), Banner(300, 250), [(300, 250)]
    while len(pieces) < 13:
        width, height = pieces.pop()
        cut = int(max(width, height) * rng.uniform(0.3, 0.7))
        across = [(cut, height), (width - cut, height)]
        pieces += across if width > height else [(width, cut), (width, height - cut)]
        pieces.sort(key=lambda size: size[0] * size[1])
    *others, last = (
        Ad(id, width - rng.randint(0, 3), height - rng.randint(0, 3), 1)
        for id, (width, height) in enumerate(pieces)
    )
    return sold_of(schedule(others, banner, 1, effort=0.01), others), [last], banner


def test_an_ad_that_fits_beside_twelve_sold_ones_is_not_refused():
    for seed in range(10):
        sold, ads, banner = tight_enquiry(seed)
        plan = around(sold, ads, banner, may_move=True)
        Beside(sold, ads, banner, may_move=True).check(plan)
        assert not plan.unplaced, seed


def test_among_zones_room_is_found_where_the_packers_would_lower_a_factor():
    rng = random.Random(1)
    banner = Banner(300, 250, gap=2, reserved=[(250, 9, 1, 30)], zones=[(0, 0, 150, 125, 2)])
    ads = [Ad(id, rng.randint(45, 105), rng.randint(45, 105), 1) for id in range(9)]
    plain = Banner(300, 250, gap=2, reserved=banner.reserved)
    sold = sold_of(schedule(ads, plain, 1, effort=0.01), ads)
    side = math.isqrt(int(0.82 * banner.area) - sum(each.width * each.height for each in sold))
    ads = [Ad(99, side, side, 5)]
    plan = around(sold, ads, banner, may_move=True)
    Beside(sold, ads, banner, may_move=True).check(plan)
    assert not plan.unplaced


def test_fewer_moves_in_one_slot_do_not_cost_a_booking_its_other_slots(monkeypatch):
    def with_all_the_work(repacker, start, found, is_costly):
        repacker._runner.budget.spend(int(repacker._runner.budget.work_left) + 1)
        return found

    monkeypatch.setattr(Repacker, "_with_fewer_moves", with_all_the_work)
    sold = [IN_THE_MIDDLE._replace(slot=slot, x=2 + slot) for slot in (1, 2, 3)]
    assert not around(sold, [Ad(1, 8, 10, 9, times=3)], Banner(10, 10), 3, may_move=True).unplaced


@moving_or_counting
def test_in_small_cases_exactly_the_ads_that_never_fit_are_proven_to_have_no_room(how):
    seen = set()
    for seed in range(30):
        sold, _, banner = tiny_case(seed, 1, gap=seed % 2)
        ad = Ad(1, *[(3, 4), (4, 3), (5, 3), (5, 4), (7, 1)][seed % 5], 100)
        never_fits = fewest_moves(sold, ad, banner) is None
        seen.add(never_fits)
        proven = around(sold, [ad], banner, **{how: True}).proven_without_room
        assert proven == ({1} if never_fits else set()), seed
    assert seen == {False, True}


def test_a_proof_needs_so_many_slots_ruled_out_that_too_few_are_left():
    sold = [IN_THE_MIDDLE._replace(group="beds"), IN_THE_MIDDLE._replace(slot=2, x=0, width=9)]
    ads = [
        Ad(1, 2, 2, 1, times=2, last=3, group="beds"),  # a competitor, and no gap that is 2 wide
        Ad(2, 10, 10, 9, times=2),  # too little area
        Ad(3, 10, 10, 9),
        Ad(4, 10, 10, 8),  # it is only outbid
    ]
    plan = around(sold, ads, Banner(10, 10), 3, may_move=True)
    assert ({id for id, _ in plan.unplaced}, plan.proven_without_room) == ({1, 2, 4}, {1, 2})


def test_an_ad_that_only_the_zones_keep_out_is_not_proven_to_have_no_room():
    banner = Banner(10, 10, zones=[(4, 0, 2, 10, 2)])
    plan = around([IN_THE_MIDDLE], [Ad(1, 8, 10, 9)], banner, may_move=True)
    assert (len(plan.unplaced), plan.proven_without_room) == (1, set())


def test_a_test_that_is_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(params, "REARRANGING_WORK", params.SLOT_BOUND_WORK)
    plan = around(*tight_enquiry(0), may_move=True)
    assert (len(plan.unplaced), plan.proven_without_room) == (1, set())
