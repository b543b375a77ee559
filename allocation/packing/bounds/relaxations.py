"""Which relaxation serves which problem, and the check that a bound is valid."""

import warnings
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from allocation.packing.bounds.knapsack import knapsack_bound
from allocation.packing.bounds.lagrangian import LagrangianRelaxation, lagrangian_relaxation
from allocation.packing.bounds.zone_duals import ZoneGuidance, zone_bound, zone_guidance
from allocation.packing.problem.problem import Problem


class InvalidBoundWarning(RuntimeWarning):
    """A solution is worth more than its supposed upper bound, which is a bug in that bound."""


class Guided(NamedTuple):
    """A problem as a beam search sees it: with one value for each ad, wherever that lies."""

    problem: Problem
    zones: ZoneGuidance | None = None


class Relaxations:
    """A problem's relaxations. Each is solved on first use, and at most once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def bound(self) -> int:
        """An upper bound on the value. It is below the required value if those ads cannot fit."""
        problem = self._problem
        if not len(problem):
            return 0
        if problem.slots == 1:
            bound = knapsack_bound(problem)
        else:
            bound = (
                lagrangian_relaxation(problem) if problem.zone_objective else self.lagrangian
            ).bound
        if not problem.zone_objective or bound < problem.required_value:
            return bound
        # So far each ad was at its best position, and the required ones counted only their bonus.
        return min(
            bound + problem.zone_objective.required_gains,
            zone_bound(problem, problem.zone_objective),
        )

    @cached_property
    def guided(self) -> Guided:
        if not self._problem.zone_objective:
            return Guided(self._problem)
        values, zones = zone_guidance(self._problem, self._problem.zone_objective)
        return Guided(replace(self._problem, values=values, objective=None), zones)

    @cached_property
    def lagrangian(self) -> LagrangianRelaxation:
        """The relaxation of the guided problem, whose multipliers steer the search of a plan."""
        return lagrangian_relaxation(self.guided.problem)


def checked_bound(problem: Problem, bound: int, value: int) -> int:
    """Return the bound, unless a solution of this value refutes it.

    A wrong bound would end the search early and pass for a proof. So it gives way to the trivial
    one, with a warning, which the tests turn into an error.
    """
    if bound >= value:
        return bound
    message = f"The upper bound {bound} is below a solution's value, {value}, and was not used."
    warnings.warn(message, InvalidBoundWarning, stacklevel=2)
    return problem.trivial_bound
