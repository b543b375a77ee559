"""The ads on offer grouped by size, so that a beam chooses a size and takes its dearest ad."""

from typing import Any

import numpy as np

from allocation.packing.runtime.arrays import Records
from allocation.packing.runtime.choices import sort_best_first
from allocation.packing.runtime.jit import helper
from allocation.packing.search.beam.workspace import ClassArrays

_MAX_COUNT = np.iinfo(np.uint16).max
_NO_COUNTER = -1


@helper
def group_by_size(
    catalogue: Records, offered: Records, transposed: bool, arrays: ClassArrays
) -> int:
    """Write the offered ads by width and then height, and their classes. Return how many those are.

    `arrays.order` then tells each ad's index in the offer.
    """
    order, ads, sizes, counters = arrays
    for index in range(len(offered)):
        ad = catalogue[offered[index].ad]
        rank = ad.transposed_size_rank if transposed else ad.size_rank
        order[index].score, order[index].option = -(rank * len(offered) + index), index
        counters[ad.group] = _NO_COUNTER
    sort_best_first(order, len(offered))

    count = 0
    for index in range(len(offered)):
        ads[index] = offered[order[index].option]
        ad = catalogue[ads[index].ad]
        if index and _is_same_choice(ad, catalogue[ads[index - 1].ad]):
            sizes[count - 1].count = min(sizes[count - 1].count + 1, _MAX_COUNT)
            continue
        if not ad.group or counters[ad.group] == _NO_COUNTER:
            counters[ad.group] = count
        size = sizes[count]
        size.width, size.height = (ad.height, ad.width) if transposed else (ad.width, ad.height)
        size.first_ad, size.count, size.counter = index, 1, counters[ad.group]
        count += 1
    return count


@helper
def _is_same_choice(ad: Any, other: Any) -> bool:
    """Whether two ads have one size, belong in one zone, and have no competitors."""
    return bool((ad.size_rank == other.size_rank) & (ad.level == other.level) & (ad.group == 0))
