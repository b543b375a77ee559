"""Proves that no arrangement of the sold ads leaves room for an ad."""

import numpy as np

from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints
from allocation.packing.search import params
from allocation.packing.search.rearranging.packer import Packer


def without_room(problem: Problem, sold: Solution, ads: Ints, packer: Packer) -> list[int]:
    """Return those of the ads that too few slots could take, even with only the `sold` ones there.

    A slot is ruled out by its area, by a competitor or by the exact test. Once the packer's budget
    is spent, only the verdicts that it already has count.
    """
    by_slot, numbers = sold.by_slot(problem.slots), np.arange(problem.slots)[:, None]
    is_open = (problem.first[ads] <= numbers) & (numbers <= problem.last[ads])
    is_open &= problem.loads(sold)[:, None] + problem.areas[ads] <= problem.free_area
    is_taken = np.zeros((problem.slots, len(problem.group_flags())), np.bool_)
    is_taken[sold.slots, problem.groups[sold.ads]] = problem.groups[sold.ads] > 0
    is_open &= ~is_taken[:, problem.groups[ads]]
    can_be_tested = np.array([0 < slot.size < params.EXACT_ADS_IN_A_SLOT for slot in by_slot])

    def has_too_few_slots(ad: int, open_slots: Ints) -> bool:
        wanted, tested = int(problem.times[ad]), open_slots[can_be_tested[open_slots]].tolist()
        possible = len(open_slots) - len(tested)
        for slot in tested:
            if possible >= wanted:
                break
            possible += not packer.refutes(np.append(by_slot[slot].ads, ad))
        return possible < wanted

    pairs = zip(ads.tolist(), map(np.flatnonzero, is_open.T), strict=True)
    return [ad for ad, open_slots in pairs if has_too_few_slots(ad, open_slots)]
