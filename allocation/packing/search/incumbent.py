"""The best solution that any search has met so far, and the best bound."""

from allocation.packing.bounds.relaxations import checked_bound
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution

_NO_VALUE = -(2**62)


class Incumbent:
    """All searches of a problem start from this solution, and offer it what they find."""

    def __init__(self, problem: Problem, bound: int) -> None:
        self.problem, self.solution, self.value = problem, Solution.of(), _NO_VALUE
        self.bound = problem.trivial_bound
        self.tighten(bound)

    @property
    def is_infeasible(self) -> bool:
        """Whether the bound proves that the required ads cannot all fit."""
        return self.bound < self.problem.required_value

    @property
    def is_settled(self) -> bool:
        """Whether further search is in vain."""
        return self.value >= self.bound or self.is_infeasible

    def offer(self, solution: Solution, wins_ties: bool = False) -> int:
        """Keep a solution if it is better, and return its value."""
        value = self.problem.value(solution)
        if value > self.value or (wins_ties and value == self.value):
            self.solution, self.value = solution, value
            self.bound = checked_bound(self.problem, self.bound, value)
        return value

    def tighten(self, bound: int) -> None:
        """Keep a bound if it is lower."""
        bound = max(bound, self.problem.required_value - 1)  # any lower says no more than this
        self.bound = min(self.bound, checked_bound(self.problem, bound, self.value))
