"""Rounds of ever longer annealing from the best plan so far."""

import random
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.summed_area import SummedAreaTable
from allocation.packing.problem.problem import Bools, Ints, Records, box_records
from allocation.packing.problem.solution import Campaign, Solution
from allocation.packing.problem.zoned_reduction import ZonedReduction
from allocation.packing.search.annealing.kernel import anneal
from allocation.packing.search.annealing.state import APPEARANCE, POSITION, Model, Scratch, State
from allocation.packing.search.budget import Budget
from allocation.packing.search.runner import Runner
from allocation.packing.settings import Search

_CHAINS = 2  # from one plan, whatever the number of cores
_GROWTH = 3
_HEAT, _HEAT_SPREAD = 0.05, 3  # in typical ads' prices; a chain's lies within this factor of it
_WORK_TO_COOL = 100_000  # for each ad; with less, a chain starts cooler
_FIRST_WORK, _WORK_TO_SETTLE = 100_000, 1_000_000
_WORK_PER_SHOWING = 100  # of the Python around a chain
_ALWAYS_OFFERED, _OFFERED_PER_SHOWN = 200, 2


def polished(
    reduction: ZonedReduction, campaign: Campaign, found: Solution, search: Search
) -> Solution:
    """`found` took `search.share` of the effort. Ads that appear more than once stay booked."""
    if not (len(found.ads) or (campaign.times == 1).any()):
        return found
    budget = Budget(replace(search, share=1), len(campaign), campaign.slots)
    budget.skip(search.share)
    with Runner(search, budget) as runner:
        annealer = _Annealer(reduction, campaign, found, runner.stop)
        rng, bound = random.Random(search.seed), reduction.bound(found, campaign.slots)
        best, work = annealer.chain(annealer.state, 0, 0, 0), float(_FIRST_WORK)
        while best.value < bound and work >= _FIRST_WORK and not runner.stopped:
            runner.best_value, started = best.value, time.monotonic()
            temperature = _HEAT * min(1, work / (len(found.ads) + 1) / _WORK_TO_COOL)
            heats = (temperature * _spread(rng) / _spread(rng) for _ in range(_CHAINS))
            chain = partial(annealer.chain, best.state, int(work))
            chains = runner.run([partial(chain, each, rng.getrandbits(63)) for each in heats])
            best = max([*chains, best], key=lambda each: each.value)
            spent = _CHAINS * (int(work) + _FIRST_WORK + _WORK_PER_SHOWING * len(found.ads))
            budget.spend(spent)
            budget.note_speed(spent, time.monotonic() - started)
            work = min(work * _GROWTH, budget.work_left / 2 / _CHAINS)
        runner.stop[0] = False  # these few milliseconds are for the look, and run after a stop too
        settled = annealer.chain(best.state, _WORK_TO_SETTLE, 0, 1)
        best = max(settled, best, key=lambda each: each.value)
    return annealer.showings(best.state)._replace(bound=bound)


def _spread(rng: random.Random) -> float:
    return 1 + (_HEAT_SPREAD - 1) * rng.random()


class _Chain(NamedTuple):
    value: int
    state: State


class _Annealer:
    """Turns showings into the kernel's appearances and boards, and back. Money is in cents."""

    def __init__(
        self, reduction: ZonedReduction, campaign: Campaign, found: Solution, stop: Bools
    ) -> None:
        self._campaign, problem, table = campaign, campaign.problem, reduction.table
        rates = (table.prices / table.areas)[reduction.order].astype(float)
        rates[: problem.required_count] += rates.max()
        waiting = np.flatnonzero((campaign.times == 1) & (found.counts(campaign) == 0))
        waiting = waiting[np.argsort(-rates[waiting], kind="stable")]
        most = _ALWAYS_OFFERED + _OFFERED_PER_SHOWN * len(found.ads)
        ads = np.concatenate([found.ads, waiting[:most]])
        ranked = np.argsort(-rates[ads], kind="stable")
        self._ads = ads[ranked]
        shown = np.argsort(ranked)[: len(found.ads)]
        appearances = _appearances(reduction, campaign, self._ads)
        appearances["urgency"] = rates[self._ads] * np.sqrt(np.sqrt(problem.areas[self._ads]))
        appearances["must_stay"][shown] = ((campaign.times > 1) | reduction.is_kept)[found.ads]
        typical = shown if len(shown) else ranked
        across, down, factors, *_ = reduction.tariff.factor_table
        self._model = Model(
            problem.width,
            problem.height,
            stride=problem.width + 2 * table.banner.gap + 1,
            gap=table.banner.gap,
            least_width=int(appearances["width"].min()),
            least_height=int(appearances["height"].min()),
            reach=int(np.sqrt(problem.areas[self._ads[typical]].mean())),
            typical_gain=float(appearances["price"][typical].mean()),
            focus=_focus(reduction.tariff.factor_table),
            obstacles=box_records(problem.obstacles),
            factor_table=SummedAreaTable.of(across, down, factors.astype(float)),
            appearances=appearances,
            stop=stop,
        )
        self.state = self._state(found, shown)

    def _state(self, found: Solution, shown: Ints) -> State:
        model, slots = self._model, self._campaign.slots
        loads = np.sort(self._campaign.problem.areas[self._ads]).cumsum()
        most = np.searchsorted(loads, model.width * model.height, "right")
        counts, by_slot = np.bincount(found.slots, minlength=slots), np.argsort(found.slots)
        found, shown = found.where(by_slot), shown[by_slot]
        positions = np.empty(len(shown), POSITION)
        positions["appearance"], positions["slot"] = shown, found.slots
        positions["left"], positions["top"] = found.x + found.slots * model.stride, found.y
        positions["right"] = positions["left"] + model.appearances["width"][shown]
        positions["bottom"] = positions["top"] + model.appearances["height"][shown]
        state = State(
            np.zeros((slots, most), POSITION), counts, np.zeros(len(model.appearances), np.bool_)
        )
        state.positions[_in_use(state)], state.is_shown[shown] = positions, True
        return state

    def showings(self, state: State) -> Solution:
        positions = state.positions[_in_use(state)]
        slots, left, top = (positions[name].astype(np.int64) for name in ("slot", "left", "top"))
        return Solution(
            self._ads[positions["appearance"]], slots, left - slots * self._model.stride, top
        )

    def chain(self, start: State, work: int, temperature: float, seed: int) -> _Chain:
        state = State(start.positions.copy(), start.counts.copy(), start.is_shown.copy())
        anneal(
            self._model, state, Scratch.seeded(seed), work, temperature * self._model.typical_gain
        )
        return _Chain(self.showings(state).value(self._campaign), state)


def _focus(factor_table: SummedAreaTable) -> tuple[int, int]:
    _, left, top, right, bottom = max(factor_table.patches(), key=lambda patch: patch[0])
    return (left + right) // 2, (top + bottom) // 2


def _in_use(state: State) -> Bools:
    return np.less(np.arange(state.positions.shape[1]), state.counts[:, None])


def _appearances(reduction: ZonedReduction, campaign: Campaign, ads: Ints) -> Records:
    table, problem, times = reduction.table, campaign.problem, campaign.times[ads]
    rows, appearances = reduction.order[ads], np.zeros(len(ads), APPEARANCE)
    appearances["width"], appearances["height"] = problem.widths[ads], problem.heights[ads]
    appearances["first"], appearances["last"] = campaign.first[ads], campaign.last[ads]
    # An ad is its own competitor.
    appearances["group"] = np.where(
        problem.groups[ads], problem.groups[ads], (times > 1) * (-1 - ads)
    )
    appearances["price"], appearances["is_rounded"] = (
        table.prices[rows] / table.cent / times,
        times == 1,
    )
    appearances["plain_weight"] = table.areas[rows] / times * float(reduction.tariff.denominator)
    gain = table.cent * table.banner.area
    appearances["offset"] = -reduction.costs[ads] / gain / times
    top = reduction.tariff.top / reduction.tariff.denominator
    appearances["offset"][ads < problem.required_count] += appearances["price"].sum() * top + len(
        ads
    )
    return appearances
