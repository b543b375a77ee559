"""Rounds of ever longer annealing from the best plan so far."""

import random
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.summed_area import Terrain
from allocation.packing.problem.problem import Bools, Ints, Records, box_records
from allocation.packing.problem.solution import Campaign, Showings
from allocation.packing.problem.zoned_reduction import ZonedReduction
from allocation.packing.search.annealing.kernel import anneal
from allocation.packing.search.annealing.state import PIECE, SPOT, Board, Scratch, Site
from allocation.packing.search.budget import Budget
from allocation.packing.search.runner import Crew
from allocation.packing.settings import Search

_CHAINS = 2  # from one plan, whatever the number of cores
_GROWTH = 3
_HEAT, _HEAT_SPREAD = 0.05, 3  # in typical ads' prices; a chain's lies within this factor of it
_WORK_TO_COOL = 100_000  # for each ad; with less, a chain starts cooler
_FIRST_WORK, _WORK_TO_SETTLE = 100_000, 1_000_000
_WORK_PER_SHOWING = 100  # of the Python around a chain
_ALWAYS_OFFERED, _OFFERED_PER_SHOWN = 200, 2


def polished(
    reduction: ZonedReduction, campaign: Campaign, found: Showings, search: Search
) -> Showings:
    """`found` took `search.share` of the effort. Ads that appear more than once stay booked."""
    if not (len(found.ads) or (campaign.times == 1).any()):
        return found
    budget = Budget(replace(search, share=1), len(campaign), campaign.slots)
    budget.skip(search.share)
    with Crew(search, budget) as crew:
        annealer = _Annealer(reduction, campaign, found, crew.stop)
        rng, bound = random.Random(search.seed), reduction.bound(found, campaign.slots)
        best, work = annealer.chain(annealer.board, 0, 0, 0), float(_FIRST_WORK)
        while best.value < bound and work >= _FIRST_WORK and not crew.stopped:
            crew.best_value, started = best.value, time.monotonic()
            heat = _HEAT * min(1, work / (len(found.ads) + 1) / _WORK_TO_COOL)
            heats = (heat * _spread(rng) / _spread(rng) for _ in range(_CHAINS))
            chain = partial(annealer.chain, best.board, int(work))
            chains = crew.run([partial(chain, each, rng.getrandbits(63)) for each in heats])
            best = max([*chains, best], key=lambda each: each.value)
            spent = _CHAINS * (int(work) + _FIRST_WORK + _WORK_PER_SHOWING * len(found.ads))
            budget.spend(spent)
            budget.note_speed(spent, time.monotonic() - started)
            work = min(work * _GROWTH, budget.work_left / 2 / _CHAINS)
        crew.stop[0] = False  # these few milliseconds are for the look, and run after a stop too
        settled = annealer.chain(best.board, _WORK_TO_SETTLE, 0, 1)
        best = max(settled, best, key=lambda each: each.value)
    return annealer.showings(best.board)._replace(bound=bound)


def _spread(rng: random.Random) -> float:
    return 1 + (_HEAT_SPREAD - 1) * rng.random()


class _Chain(NamedTuple):
    value: int
    board: Board


class _Annealer:
    """Turns showings into the kernel's pieces and boards, and back. Money is in cents."""

    def __init__(
        self, reduction: ZonedReduction, campaign: Campaign, found: Showings, stop: Bools
    ) -> None:
        self._campaign, problem, bids = campaign, campaign.problem, reduction.bids
        rates = (bids.prices / bids.areas)[reduction.order].astype(float)
        rates[: problem.required_count] += rates.max()
        waiting = np.flatnonzero((campaign.times == 1) & (found.counts(campaign) == 0))
        waiting = waiting[np.argsort(-rates[waiting], kind="stable")]
        most = _ALWAYS_OFFERED + _OFFERED_PER_SHOWN * len(found.ads)
        ads = np.concatenate([found.ads, waiting[:most]])
        ranked = np.argsort(-rates[ads], kind="stable")
        self._ads = ads[ranked]
        shown = np.argsort(ranked)[: len(found.ads)]
        pieces = _pieces(reduction, campaign, self._ads)
        pieces["urgency"] = rates[self._ads] * np.sqrt(np.sqrt(problem.areas[self._ads]))
        pieces["must_stay"][shown] = ((campaign.times > 1) | reduction.is_kept)[found.ads]
        typical = shown if len(shown) else ranked
        across, down, factors, *_ = reduction.tariff.terrain
        self._site = Site(
            problem.width,
            problem.height,
            stride=problem.width + 2 * bids.banner.gap + 1,
            gap=bids.banner.gap,
            least_width=int(pieces["width"].min()),
            least_height=int(pieces["height"].min()),
            reach=int(np.sqrt(problem.areas[self._ads[typical]].mean())),
            typical_worth=float(pieces["price"][typical].mean()),
            focus=_focus(reduction.tariff.terrain),
            obstacles=box_records(problem.obstacles),
            terrain=Terrain.of(across, down, factors.astype(float)),
            pieces=pieces,
            stop=stop,
        )
        self.board = self._board(found, shown)

    def _board(self, found: Showings, shown: Ints) -> Board:
        site, slots = self._site, self._campaign.slots
        loads = np.sort(self._campaign.problem.areas[self._ads]).cumsum()
        most = np.searchsorted(loads, site.width * site.height, "right")
        counts, by_slot = np.bincount(found.slots, minlength=slots), np.argsort(found.slots)
        found, shown = found.where(by_slot), shown[by_slot]
        spots = np.empty(len(shown), SPOT)
        spots["piece"], spots["slot"] = shown, found.slots
        spots["left"], spots["top"] = found.x + found.slots * site.stride, found.y
        spots["right"] = spots["left"] + site.pieces["width"][shown]
        spots["bottom"] = spots["top"] + site.pieces["height"][shown]
        board = Board(np.zeros((slots, most), SPOT), counts, np.zeros(len(site.pieces), np.bool_))
        board.spots[_in_use(board)], board.is_shown[shown] = spots, True
        return board

    def showings(self, board: Board) -> Showings:
        spots = board.spots[_in_use(board)]
        slots, left, top = (spots[name].astype(np.int64) for name in ("slot", "left", "top"))
        return Showings(self._ads[spots["piece"]], slots, left - slots * self._site.stride, top)

    def chain(self, start: Board, work: int, heat: float, seed: int) -> _Chain:
        board = Board(start.spots.copy(), start.counts.copy(), start.is_shown.copy())
        anneal(self._site, board, Scratch.seeded(seed), work, heat * self._site.typical_worth)
        return _Chain(self.showings(board).value(self._campaign), board)


def _focus(terrain: Terrain) -> tuple[int, int]:
    _, left, top, right, bottom = max(terrain.patches(), key=lambda patch: patch[0])
    return (left + right) // 2, (top + bottom) // 2


def _in_use(board: Board) -> Bools:
    return np.less(np.arange(board.spots.shape[1]), board.counts[:, None])


def _pieces(reduction: ZonedReduction, campaign: Campaign, ads: Ints) -> Records:
    bids, problem, times = reduction.bids, campaign.problem, campaign.times[ads]
    rows, pieces = reduction.order[ads], np.zeros(len(ads), PIECE)
    pieces["width"], pieces["height"] = problem.widths[ads], problem.heights[ads]
    pieces["first"], pieces["last"] = campaign.first[ads], campaign.last[ads]
    # An ad is its own competitor.
    pieces["rivalry"] = np.where(problem.groups[ads], problem.groups[ads], (times > 1) * (-1 - ads))
    pieces["price"], pieces["is_rounded"] = bids.prices[rows] / bids.cent / times, times == 1
    pieces["plain_weight"] = bids.areas[rows] / times * float(reduction.tariff.denominator)
    gain = bids.cent * bids.banner.area
    pieces["offset"] = -reduction.costs[ads] / gain / times
    top = reduction.tariff.top / reduction.tariff.denominator
    pieces["offset"][ads < problem.required_count] += pieces["price"].sum() * top + len(ads)
    return pieces
