"""The order of the finishing passes.

Insertion comes last, so that no ad is left out for which a later run would find room.
"""

from allocation.packing.finishing.balancing import balanced
from allocation.packing.finishing.insertion import Insertion
from allocation.packing.finishing.stability import stabilised
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Obstruction
from allocation.packing.runtime.deadline import Deadline
from allocation.packing.search import params

Finished = tuple[Solution, dict[int, Obstruction]]  # the obstructions are by the problem's ads


def with_all_passes(reduction: Reduction, solution: Solution, deadline: Deadline) -> Finished:
    """Balance the slots, and then stabilise positions and insert ads until no more get in."""
    problem, objective = reduction.problem, reduction.objective
    solution = balanced(problem, objective.without_losses(solution), deadline)
    while True:
        solution = stabilised(problem, objective.billing, solution, deadline)
        # On one banner the search leaves no room, but centring may open some.
        if not (_may_have_room(reduction) or solution.size <= params.MANY_ADS):
            return solution, {}
        insertion = Insertion(problem, solution, deadline)
        has_grown, solution = insertion.solution.size > solution.size, insertion.solution
        if not has_grown or deadline.has_passed:
            return solution, insertion.obstructions()


def with_insertion(reduction: Reduction, solution: Solution, deadline: Deadline) -> Finished:
    """Insert the ads that still have room, and leave all others where they are."""
    if not _may_have_room(reduction):
        return solution, {}
    insertion = Insertion(reduction.problem, solution, deadline)
    return insertion.solution, insertion.obstructions()


def _may_have_room(reduction: Reduction) -> bool:
    """Whether an algorithm may have left out an ad that has room."""
    has_sold_ads = reduction.table.sold.size > 0
    return reduction.problem.slots > 1 or has_sold_ads or bool(reduction.objective.may_lose.any())
