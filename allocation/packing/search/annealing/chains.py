"""Rounds of ever longer annealing chains, each round from the best solution so far."""

import time
from functools import partial

import numpy as np

from allocation.packing.geometry.boxes import box_records
from allocation.packing.geometry.summed_area import SummedAreaTable
from allocation.packing.problem.objective import Objective
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Ints, Records
from allocation.packing.search import params
from allocation.packing.search.annealing.kernel import run_chain
from allocation.packing.search.annealing.state import APPEARANCE, POSITION, Model, Scratch, State
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.runner import Runner


def anneal(incumbent: Incumbent, runner: Runner) -> None:
    """Improve the incumbent by moving ads to any free position, until the budget is spent.

    Ads that appear once may come and go. A booking of several appearances is only moved.
    """
    problem, budget = incumbent.problem, runner.budget
    if not (incumbent.solution.size or (problem.times == 1).any()):
        return
    chains, rng = _Chains(problem, incumbent.solution, runner.stop), runner.rng
    best, placed, work = chains.start, incumbent.solution.size, float(params.FIRST_CHAIN_WORK)
    while work >= params.FIRST_CHAIN_WORK and not (incumbent.is_settled or runner.must_stop):
        temperature = params.TEMPERATURE * min(1, work / (placed + 1) / params.WORK_TO_COOL)
        tasks = [
            partial(chains.run, best, int(work), temperature * _spread(rng), seed)
            for seed in rng.integers(2**63, size=params.CHAINS).tolist()
        ]
        started = time.monotonic()
        for state in reversed(list(runner.run(tasks))):  # so that the first chain wins a tie
            value = incumbent.offer(chains.solution(state), wins_ties=True)
            if value == incumbent.value:
                best = state
        overhead = params.FIRST_CHAIN_WORK + params.WORK_PER_APPEARANCE * placed
        budget.spend(params.CHAINS * (int(work) + overhead), since=started)
        work = min(work * params.CHAIN_GROWTH, budget.work_left / 2 / params.CHAINS)
    # A last descent brings ads together. It takes milliseconds, and runs after a stop too.
    runner.stop[0] = False
    incumbent.offer(chains.solution(chains.run(best, params.DESCENT_WORK, 0, 1)), wins_ties=True)


def _spread(rng: np.random.Generator) -> float:
    """Draw a factor for one chain's temperature."""
    above, below = (1 + (params.TEMPERATURE_SPREAD - 1) * rng.random() for _ in range(2))
    return above / below


class _Chains:
    """Converts a solution to the kernel's arrays, runs chains on those, and converts them back."""

    def __init__(self, problem: Problem, start: Solution, stop: Bools) -> None:
        assert problem.objective, "annealing values positions, which needs the prices"
        self._problem, billing = problem, problem.objective.billing
        rates = billing.rates
        rates[: problem.required_count] += rates.max()
        waiting = np.flatnonzero((problem.times == 1) & (problem.counts(start) == 0))
        waiting = waiting[np.argsort(-rates[waiting], kind="stable")]
        waiting = waiting[: params.ALWAYS_WAITING + params.WAITING_PER_PLACED * start.size]
        ads = np.concatenate([start.ads, waiting])
        ranked = np.argsort(-rates[ads], kind="stable")
        self._ads = ads[ranked]  # by appearance
        placed = np.argsort(ranked)[: start.size]  # the appearances of `start`

        appearances = _appearances(problem, problem.objective, self._ads)
        appearances["priority"] = rates[self._ads] * np.sqrt(np.sqrt(problem.areas[self._ads]))
        must_stay = (problem.times > 1) | problem.objective.must_stay
        appearances["must_stay"][placed] = must_stay[start.ads]
        typical, factors = placed if start.size else ranked, billing.factors.table
        obstacles = [problem.obstacles + problem.own_obstacles(n) for n in range(problem.slots)]
        self._model = Model(
            problem.width,
            problem.height,
            stride=problem.width + 2 * billing.banner.gap + 1,
            gap=billing.banner.gap,
            least_width=int(appearances["width"].min()),
            least_height=int(appearances["height"].min()),
            reach=int(np.sqrt(problem.areas[self._ads[typical]].mean())),
            typical_price=float(appearances["price"][typical].mean()),
            focus=_focus(problem, factors),
            obstacles=box_records([box for of_slot in obstacles for box in of_slot]),
            first_obstacles=np.cumsum([0, *map(len, obstacles)]),
            is_closed=problem.closed_slots(self._ads),
            factors=factors.with_values(factors.values.astype(float)),
            appearances=appearances,
            params=params.MOVES,
            stop=stop,
        )
        self.start = self._state(start, placed)

    def _state(self, solution: Solution, appearances: Ints) -> State:
        model, slots = self._model, self._problem.slots
        loads = np.sort(self._problem.areas[self._ads]).cumsum()
        most_in_a_slot = np.searchsorted(loads, model.width * model.height, "right")
        by_slot = np.argsort(solution.slots, kind="stable")
        solution, appearances = solution.where(by_slot), appearances[by_slot]
        positions = np.empty(solution.size, POSITION)
        positions["appearance"], positions["slot"] = appearances, solution.slots
        positions["left"], positions["top"] = solution.x + solution.slots * model.stride, solution.y
        positions["right"] = positions["left"] + model.appearances["width"][appearances]
        positions["bottom"] = positions["top"] + model.appearances["height"][appearances]
        state = State(
            np.zeros((slots, most_in_a_slot), POSITION),
            np.bincount(solution.slots, minlength=slots),
            np.zeros(len(self._ads), np.bool_),
        )
        state.positions[_in_use(state)], state.is_placed[appearances] = positions, True
        return state

    def solution(self, state: State) -> Solution:
        positions = state.positions[_in_use(state)]
        slots, left, top = (positions[name].astype(np.int64) for name in ("slot", "left", "top"))
        ads = self._ads[positions["appearance"]]
        return Solution(ads, slots, left - slots * self._model.stride, top)

    def run(self, start: State, work: int, temperature: float, seed: int) -> State:
        """Return the state in which a chain ends. The temperature is in typical prices."""
        model = self._model
        state = State(start.positions.copy(), start.counts.copy(), start.is_placed.copy())
        scratch = Scratch.seeded(seed, model.params)
        run_chain(model, state, scratch, work, temperature * model.typical_price)
        return state


def _focus(problem: Problem, factors: SummedAreaTable) -> tuple[int, int]:
    """Return the point to which ads are drawn. A corner keeps the unsold room in one piece."""
    if problem.occupancy and not problem.zone_objective:
        return 0, 0
    _, dearest = max(factors.patches(), key=lambda patch: patch[0])
    return (dearest.left + dearest.right) // 2, (dearest.top + dearest.bottom) // 2


def _in_use(state: State) -> Bools:
    return np.less(np.arange(state.positions.shape[1]), state.counts[:, None])


def _appearances(problem: Problem, objective: Objective, ads: Ints) -> Records:
    records = np.zeros(len(ads), APPEARANCE)
    records["width"], records["height"] = problem.widths[ads], problem.heights[ads]
    records["first"], records["last"] = problem.first[ads], problem.last[ads]
    # An ad that appears several times is its own competitor, so it gets a group if it has none.
    own_groups = np.where(problem.times[ads] > 1, -1 - ads, 0)
    records["group"] = np.where(problem.groups[ads], problem.groups[ads], own_groups)
    objective.billing.fill_estimates(records, ads)
    factors = objective.billing.factors
    bonus = records["price"].sum() * (factors.highest / factors.denominator) + len(ads)
    records["offset"][ads < problem.required_count] = bonus
    return records
