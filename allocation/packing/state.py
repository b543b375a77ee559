"""The state of one run of the solver, and the steps that its phases take."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from allocation.packing import best
from allocation.packing.algorithms import Algorithm
from allocation.packing.bounds.knapsack import is_overbooked
from allocation.packing.bounds.relaxations import Relaxations
from allocation.packing.finishing.passes import with_all_passes, with_insertion
from allocation.packing.heuristics.slot_by_slot import place_every_ad, slot_by_slot
from allocation.packing.model import MAX_SLOTS
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Obstruction
from allocation.packing.runtime.deadline import Deadline
from allocation.packing.search import params
from allocation.packing.search.annealing.chains import anneal
from allocation.packing.search.budget import Budget
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.rearranging.rearrangement import Rearrangement
from allocation.packing.search.runner import Runner
from allocation.packing.shares import Shares, bar_share, counting_share, rearranging_work
from allocation.packing.sold import SoldSpace
from allocation.packing.traits import Traits

_GRACE_SECONDS = 0.02  # past a time limit, for the finishing passes
_SECONDS_PER_LAYOUT = 6e-4  # of the report


class SolverState:
    """Holds what the phases hand on to each other. `phases.py` says which steps are taken."""

    # From `reduce` on:
    reduction: Reduction
    # From `bound` on:
    _relaxations: Relaxations
    _incumbent: Incumbent

    def __init__(
        self, table: AdTable, sold: SoldSpace, algorithm: Algorithm, traits: Traits, runner: Runner
    ) -> None:
        self._table, self._sold, self._algorithm, self._runner = table, sold, algorithm, runner
        self.traits = traits
        self.solution = Solution.of()  # numbered by row until `reduce`
        self.upper_bound: int | None = None
        self.obstructions: Mapping[int, Obstruction] = {}
        self.moves_needed: Mapping[int, int] = {}
        self.proven_without_room = frozenset(table.ids_of(np.flatnonzero(~table.fits_banner)))
        self._has_refuted_required_ads = False

    def count_slots_by_heuristic(self) -> None:
        """Fill slots with the paper's heuristic until they hold every ad that pays."""
        reduction = Reduction(self._table, MAX_SLOTS, ignores_zones=True)
        self._start_from(reduction, place_every_ad(reduction.problem, self._algorithm.heuristic))

    def count_slots_by_search(self) -> None:
        """Search for the fewest slots that hold every ad that pays.

        If none are found, as dates may clash, it takes enough slots for every ad's window. The
        usual search then decides which ads run.
        """
        reduction = Reduction(self._table, MAX_SLOTS, ignores_zones=True)
        problem, end = reduction.problem, counting_share(self.traits, self._runner.settings)
        solution = best.fewest_slots(problem, self._runner, end)
        if (is_left_out := ~problem.is_booked(solution)).any():
            self._use_slots(max(solution.slots_used, int(problem.last[is_left_out].max()) + 1))
        else:
            self._start_from(reduction, solution)

    def reduce(self) -> None:
        """Turn the ads into the plain problem, now that the number of slots is known."""
        traits = self.traits
        assert traits.slots, "an earlier phase has counted them"
        self.reduction = Reduction(
            self._table,
            traits.slots,
            ignores_zones=not traits.searches,
            keeps_payers=traits.has_start,
        )
        self.solution = self.reduction.from_rows(self.solution)
        self.traits = traits.narrowed_to(self._problem)

    def place_by_heuristic(self) -> None:
        """Fill one slot after another with the paper's heuristic."""
        self.solution = slot_by_slot(self._problem, self._algorithm.heuristic)

    def bound(self) -> None:
        """Set up the incumbent that the searches share, with the relaxations' upper bound."""
        problem = self._problem
        self._relaxations = Relaxations(problem)
        self._incumbent = Incumbent(problem, problem.trivial_bound)
        if self.traits.has_start:
            self._incumbent.offer(self.solution)
        if not self._incumbent.is_settled:  # a start that holds every ad needs no bound
            self._incumbent.tighten(self._relaxations.bound)

    def pack_one_banner(self) -> None:
        """Search one slot with a portfolio of beams."""
        self._runner.begin_phase(self._incumbent, end=self._shares.packing)
        best.pack_one_banner(self._incumbent, self._relaxations, self._runner)

    def pack_plan(self) -> None:
        """Search several slots by large neighbourhood search."""
        self._runner.begin_phase(self._incumbent, end=self._shares.packing)
        best.pack_plan(self._incumbent, self._relaxations, self._runner)

    def anneal(self) -> None:
        """Improve the incumbent by simulated annealing, which lets ads leave the skyline."""
        self._runner.begin_phase(self._incumbent, self._shares.packing, self._shares.annealing)
        anneal(self._incumbent, self._runner)

    def tighten_by_bars(self) -> None:
        """Lower the upper bound with the bar relaxation."""
        self._runner.begin_phase(self._incumbent, self._shares.annealing, self._shares.bounding)
        best.tighten_by_bars(self._incumbent, self._runner)

    def finish_search(self) -> None:
        """Take over what the searches have found, and apply all finishing passes to it."""
        found, self.upper_bound = self._incumbent.solution, self._incumbent.bound
        deadline = self._deadline(self._shares.finishing)
        self.solution, self.obstructions = with_all_passes(self.reduction, found, deadline)

    def finish_heuristic(self) -> None:
        """Insert ads that still have room. The others keep the positions that the paper gives."""
        self._insert(self._deadline())

    def move_sold_ads(self) -> None:
        """Book more ads by moving sold ones, which from here on are ads of the problem."""
        rearrangement = self._begin_rearranging()
        [self.solution] = self._runner.run([rearrangement.rearranged])
        self.reduction, self.upper_bound = rearrangement.reduction, None
        self._prove_lack_of_room(rearrangement)
        self._insert(self._deadline())

    def count_moves(self) -> None:
        """Find out how many sold ads would have to move for each ad that is left out."""
        if self.reduction.shut_out or not self._problem.is_booked(self.solution).all():
            rearrangement = self._begin_rearranging()
            [self.moves_needed] = self._runner.run([rearrangement.moves_needed])
            self._prove_lack_of_room(rearrangement)

    def search_for_required_ads(self) -> None:
        """If required ads are missing, try briefly to prove that they cannot all fit."""
        if not self.reduction.missing_required(self.solution) or self.required_ads_cannot_fit():
            return
        required, runner = self._required_problem(), self._runner
        relaxations, for_bars = Relaxations(required), bar_share(required)
        incumbent = Incumbent(required, relaxations.bound)
        # Where nothing is sold, only the paper's heuristics get here, and they have no time limit.
        deadline = self._deadline() if self.traits.has_sold_ads else Deadline()
        self._begin_quota(params.PROOF_WORK * (1 - for_bars), deadline)
        best.pack_one_banner(incumbent, relaxations, runner)
        runner.end_phase()
        self._begin_quota(params.PROOF_WORK * for_bars, deadline)
        best.tighten_by_bars(incumbent, runner)
        self._has_refuted_required_ads = incumbent.is_infeasible

    def required_ads_cannot_fit(self) -> bool:
        """Whether it is certain by now that no plan holds all required ads."""
        table, bound = self._table, self.upper_bound
        return bool(
            self._has_refuted_required_ads
            or not (table.fits_banner & table.fits_plan)[table.required].all()
            or table.required[list(self.reduction.shut_out)].any()
            or not self.proven_without_room.isdisjoint(table.ids_of(np.flatnonzero(table.required)))
            or (bound is not None and bound < self._problem.required_value)
            or is_overbooked(self._required_problem())
        )

    @property
    def _problem(self) -> Problem:
        return self.reduction.problem

    @cached_property
    def _shares(self) -> Shares:
        return Shares.of(self.traits, self._problem, self._runner.settings)

    def _required_problem(self) -> Problem:
        return self._problem.subset(np.arange(self._problem.required_count))

    def _start_from(self, reduction: Reduction, solution: Solution) -> None:
        self._use_slots(solution.slots_used)
        self.solution = reduction.to_rows(solution)
        self.traits = self.traits._replace(has_start=True)

    def _use_slots(self, slots: int) -> None:
        self.traits = self.traits._replace(slots=max(slots, self._table.sold.slots_used))

    def _begin_quota(self, work: float, deadline: Deadline, assured_work: float = 0) -> None:
        """Begin a phase with work of its own, during which the solution so far is reported."""
        reported = Incumbent(self._problem, self._problem.trivial_bound)
        reported.offer(self.solution)
        budget = Budget.quota(self._runner.settings, work, deadline, assured_work)
        self._runner.begin_with(budget, reported)

    def _begin_rearranging(self) -> Rearrangement:
        work = rearranging_work(self.traits, self._problem, self._runner.settings)
        self._begin_quota(work, self._deadline(), params.ASSURED_WORK)
        return Rearrangement(self.reduction, self.solution, self._sold, self._runner)

    def _prove_lack_of_room(self, rearrangement: Rearrangement) -> None:
        [ids] = self._runner.run([rearrangement.proven_without_room])
        self.proven_without_room |= ids

    def _insert(self, deadline: Deadline) -> None:
        self.solution, self.obstructions = with_insertion(self.reduction, self.solution, deadline)

    def _deadline(self, end: float = 1) -> Deadline:
        """Return the time at which this share of a time limit is over, less that for the report."""
        settings, for_report = self._runner.settings, self._problem.slots * _SECONDS_PER_LAYOUT
        limit = end * (settings.time_limit or math.inf)
        return Deadline(settings.started + limit + _GRACE_SECONDS - for_report)
