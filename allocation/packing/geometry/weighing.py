"""A factor_table, read from within a kernel."""

from allocation.packing.geometry.summed_area import SummedAreaTable, sum_up_to
from allocation.packing.problem.problem import Box
from allocation.packing.runtime.jit import helper

_sum_up_to = helper(sum_up_to)


@helper
def weight(factor_table: SummedAreaTable, box: Box) -> float:
    """The sum of the factors of the box's pixels."""
    left, top, right, bottom = box
    lower = _sum_up_to(factor_table, right, bottom) - _sum_up_to(factor_table, left, bottom)
    return float(lower - _sum_up_to(factor_table, right, top) + _sum_up_to(factor_table, left, top))
