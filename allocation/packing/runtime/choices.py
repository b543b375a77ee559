"""Selecting and sorting scored choices in place, as a kernel cannot allocate."""

import numpy as np

from allocation.packing.runtime.arrays import Records
from allocation.packing.runtime.jit import helper

# `option` is what is chosen, and `parent` what it is chosen for.
CHOICE = np.dtype([("score", np.float64), ("parent", np.int32), ("option", np.int32)])


@helper
def keep_best(choices: Records, count: int, wanted: int) -> float:
    """Bring the `wanted` best of `count` choices to the front, and return their worst score.

    This is Hoare's quickselect, which takes linear time.
    """
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = choices[(low + high) // 2].score, low, high
        while left <= right:
            while choices[left].score > pivot:
                left += 1
            while choices[right].score < pivot:
                right -= 1
            if left <= right:
                a, b = choices[left], choices[right]
                a.score, b.score = b.score, a.score
                a.parent, b.parent = b.parent, a.parent
                a.option, b.option = b.option, a.option
                left, right = left + 1, right - 1
        if wanted - 1 <= right:
            high = right
        elif wanted - 1 >= left:
            low = left
        else:
            break
    return float(choices[wanted - 1].score)


@helper
def sort_best_first(choices: Records, count: int) -> None:
    """Sort the scores and options of the first `count` choices, by Shell's method."""
    gap = count
    while gap > 1:
        gap = max(1, gap * 2 // 5)
        for start in range(gap, count):
            score, option, index = choices[start].score, choices[start].option, start
            while index >= gap and choices[index - gap].score < score:
                choices[index] = choices[index - gap]
                index -= gap
            choices[index].score, choices[index].option = score, option
