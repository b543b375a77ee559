"""A heuristic for one banner fills the slots in turn."""

from collections.abc import Callable

import numpy as np

from allocation.packing.problem.problem import Packing, Problem
from allocation.packing.problem.solution import Campaign, Solution


def one_by_one(
    campaign: Campaign, pack: Callable[[Problem], Packing], is_late: Callable[[], bool] = bool
) -> Solution:
    """Required ads go first, those with the fewest slots to spare ahead, and then begun ones."""
    wanted, parts = campaign.times.copy(), []
    is_optional = np.arange(len(campaign)) >= campaign.problem.required_count
    for slot in range(campaign.slots):
        if is_late() or not wanted.any():
            break
        spare = campaign.last - slot + 1 - wanted
        ads = np.flatnonzero((wanted > 0) & (campaign.first <= slot) & (spare >= 0))
        is_new = is_optional & (wanted == campaign.times)
        ads = ads[np.lexsort((np.where(is_new, campaign.slots, spare)[ads], is_optional[ads]))]
        if len(ads):
            parts.append(Solution.of(pack(campaign.problem.subset(ads)), ads, slot))
            wanted[parts[-1].ads] -= 1
    return Solution.joined(parts).whole(campaign)
