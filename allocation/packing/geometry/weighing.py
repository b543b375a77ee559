"""A terrain, read from within a kernel."""

from allocation.packing.geometry.summed_area import Terrain, sum_up_to
from allocation.packing.problem.problem import Box
from allocation.packing.runtime.jit import helper

_sum_up_to = helper(sum_up_to)


@helper
def weight(terrain: Terrain, box: Box) -> float:
    """The sum of the factors of the box's pixels."""
    left, top, right, bottom = box
    lower = _sum_up_to(terrain, right, bottom) - _sum_up_to(terrain, left, bottom)
    return float(lower - _sum_up_to(terrain, right, top) + _sum_up_to(terrain, left, top))
