"""The passage between Python and the kernel: it converts solutions, and allocates the arrays."""

from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.lagrangian import WANTING
from allocation.packing.bounds.relaxations import Guided
from allocation.packing.geometry.boxes import box_records
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Bools, Floats, Ints, Records
from allocation.packing.runtime.choices import CHOICE
from allocation.packing.search.beam.offer import OFFERED, Catalogue
from allocation.packing.search.beam.workspace import PLACED, Capacity, Workspace
from allocation.packing.search.lns.dominance import Kinds
from allocation.packing.search.lns.kernel import run_moves
from allocation.packing.search.lns.repair import ALWAYS_OFFERED, OFFERED_BANNERS
from allocation.packing.search.lns.state import BOOKING, MOVE, RUN, TALLY, Model, Scratch, State


class Moves(NamedTuple):
    """Moves for the kernel, with one list of the slots that they ruin, in the order of repair."""

    records: Records
    slots: Ints

    @classmethod
    def of(cls, slots: Ints, sizes: Ints | int, **fields: object) -> "Moves":
        """Make a move of the first `sizes` slots of each row, with these fields of `MOVE`."""
        records = np.zeros(len(slots), MOVE)
        records["start"] = np.arange(len(slots)) * slots.shape[1]
        records["end"] = records["start"] + sizes
        for name, value in fields.items():
            records[name] = value
        return cls(records, slots.ravel())


class Outcome(NamedTuple):
    """What came of a chain's moves."""

    gain: float
    moves: int
    beam_work: int
    other_work: int

    @property
    def work(self) -> int:
        return self.beam_work + self.other_work


def make_model(guided: Guided, kinds: Kinds, prices: Floats, beams: Records, stop: Bools) -> Model:
    """Convert a problem to the kernel's arrays."""
    problem = guided.problem
    bookings = np.zeros(len(problem), BOOKING)
    bookings["value"] = bookings["search_value"] = problem.values
    bookings["times"], bookings["kind"], bookings["rank"] = problem.times, kinds.starts, kinds.ranks
    bookings["first"] = np.minimum(problem.first, problem.slots)
    bookings["last"] = np.minimum(problem.last, problem.slots - 1)
    bookings["is_required"][: problem.required_count] = True
    obstacles = [problem.solid_obstacles(slot) for slot in range(problem.slots)]
    return Model(
        Catalogue.of(guided),
        bookings,
        kinds.ads,
        beams,
        obstacles=box_records([box for of_slot in obstacles for box in of_slot]),
        first_obstacles=np.cumsum([0, *map(len, obstacles)]),
        free_areas=problem.free_areas,
        is_closed=problem.closed_slots(),
        prices=prices,
        stop=stop,
    )


class Chain:
    """One plan, and the arrays in which one thread changes it."""

    def __init__(self, guided: Guided, model: Model) -> None:
        (problem, self._zones), self._model = guided, model
        self._problem, self._capacity = problem, _capacity(problem, model)
        self._workspace: Workspace | None = None
        self._scratch = _scratch(problem, self._capacity)
        placed, sizes = np.empty_like(self._scratch.saved), np.zeros(problem.slots, np.int64)
        self._state = State(placed, sizes, np.zeros(len(problem), TALLY), np.zeros(1, RUN)[0])

    def start_from(self, solution: Solution, allowances: Ints | None = None) -> None:
        """Take this plan. `allowances` limit, by ad, the appearances that its kind may gain."""
        state, bookings, count = self._state, self._model.bookings, len(self._problem)
        ads, slots, x, y = solution.where(np.argsort(solution.slots, kind="stable"))
        entries = np.empty(len(ads), PLACED)
        entries["ad"], entries["x"], entries["y"] = ads, x, y
        entries["premium"] = self._premiums(ads, x, y)
        state.sizes[:] = np.bincount(slots, minlength=self._problem.slots)
        state.placed[slots, np.arange(len(ads)) - np.searchsorted(slots, slots)] = entries
        kinds, tallies = bookings["kind"][ads], state.tallies
        tallies["count"] = np.bincount(kinds, minlength=count)
        tallies["premium"] = np.bincount(kinds, entries["premium"], count)
        tallies["limit"] = np.bincount(bookings["kind"], bookings["times"], count)
        if allowances is not None:
            most = tallies["count"] + allowances[self._model.by_kind]
            tallies["limit"] = np.minimum(tallies["limit"], most)

    def _premiums(self, ads: Ints, x: Ints, y: Ints) -> Floats:
        if not (zones := self._zones):
            return np.zeros(len(ads))
        right, bottom = x + self._problem.widths[ads], y + self._problem.heights[ads]
        return np.asarray(
            zones.rates[ads] * zones.factors.sums(x, y, right, bottom) - zones.peaks[ads]
        )

    def run(self, moves: Moves, penalties: Floats, work: int, seed: int) -> Outcome:
        """Try these moves until they or the work run out. The penalties are by ad."""
        widths = moves.records["beam_width"]
        widths[:] = np.minimum(widths, self._capacity.widest_beam)
        if not self._workspace or len(self._workspace.layer.nodes) < widths.max():
            self._workspace = self._capacity.workspace(int(widths.max()))
        state, run = self._state, self._state.run
        state.tallies["penalty"], run["rng"] = penalties[self._model.by_kind], seed
        for name in Outcome._fields:
            run[name] = 0
        run_moves(self._model, self._zones, state, self._scratch, self._workspace, *moves, work)
        return Outcome(*(run[name].item() for name in Outcome._fields))

    @property
    def solution(self) -> Solution:
        """The plan, with its incomplete bookings. An ad stands for any of its kind."""
        placed, sizes = self._state.placed, self._state.sizes
        slots = np.arange(len(sizes)).repeat(sizes)
        entries = placed[slots, np.arange(len(slots)) - np.searchsorted(slots, slots)]
        ads, x, y = (entries[name].astype(np.int64) for name in ("ad", "x", "y"))
        return Solution(ads, slots, x, y)


def _capacity(problem: Problem, model: Model) -> Capacity:
    """Return room for the longest offer that `make_offer` can make: that of the smallest ads."""
    areas = np.sort(problem.areas)
    by_area = int(np.searchsorted(areas.cumsum(), OFFERED_BANNERS * problem.free_area)) + 1
    sizes = model.catalogue.most_size_classes(np.arange(len(problem)))
    obstacles = int(np.diff(model.first_obstacles).max())
    return Capacity.of(problem, areas[: max(ALWAYS_OFFERED, by_area)], sizes, obstacles)


def _scratch(problem: Problem, capacity: Capacity) -> Scratch:
    ads, slots = len(problem), problem.slots
    return Scratch(
        saved=np.empty((slots, capacity.placed), PLACED),
        saved_sizes=np.empty(slots, np.int64),
        open_before=np.empty(slots + 1, np.int64),
        open_slots=np.empty(slots, np.int64),
        wanting=np.empty(ads, WANTING),
        choices=np.empty(slots, CHOICE),
        ranking=np.empty(ads, CHOICE),
        profits=np.empty(ads),
        offered=np.empty(capacity.offered, OFFERED),
    )
