"""Keeps the best of a stream of moves, in linear time."""

import numpy as np

from allocation.packing.problem.problem import Records
from allocation.packing.runtime.jit import helper

MOVE = np.dtype([("score", np.float64), ("parent", np.int32), ("size", np.int32)])


@helper
def keep_best(moves: Records, count: int, wanted: int) -> float:
    """Bring the `wanted` best of `count` moves to the front, and return their worst score."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = moves[(low + high) // 2].score, low, high
        while left <= right:
            while moves[left].score > pivot:
                left += 1
            while moves[right].score < pivot:
                right -= 1
            if left <= right:
                a, b = moves[left], moves[right]
                a.score, b.score = b.score, a.score
                a.parent, b.parent = b.parent, a.parent
                a.size, b.size = b.size, a.size
                left, right = left + 1, right - 1
        if wanted - 1 <= right:
            high = right
        elif wanted - 1 >= left:
            low = left
        else:
            break
    return float(moves[wanted - 1].score)
