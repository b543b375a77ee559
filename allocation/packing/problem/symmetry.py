"""A one-slot problem turned about, for algorithms that always work from the top left."""

from dataclasses import replace

from allocation.packing.geometry.boxes import Box
from allocation.packing.problem.problem import Problem


def transposed(problem: Problem) -> Problem:
    """Swap x and y."""
    return replace(
        problem,
        width=problem.height,
        height=problem.width,
        widths=problem.heights,
        heights=problem.widths,
        obstacles=tuple(Box(box.top, box.left, box.bottom, box.right) for box in problem.obstacles),
        objective=None,
    )


def mirrored(problem: Problem) -> Problem:
    """Swap left and right."""
    end = problem.width
    boxes = (box._replace(left=end - box.right, right=end - box.left) for box in problem.obstacles)
    return replace(problem, obstacles=tuple(boxes), objective=None)
