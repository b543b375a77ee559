"""The second half of the exact test: given every ad's x, find a y for each, if one exists."""

import numpy as np

from allocation.packing.geometry.boxes import NOT_PLACED, Box, as_box, overlaps
from allocation.packing.runtime.arrays import Ints, Records
from allocation.packing.runtime.jit import helper

AD = np.dtype([(name, np.int64) for name in ("width", "height", "x", "y", "latest_x")])


@helper
def stack(
    ads: Records, obstacles: Records, height: int, order: Ints, budget: int
) -> tuple[bool, int]:
    """Give each ad a y. Return whether that worked, and what is left of the budget.

    Any layout can be pushed up until each ad touches an ad, an obstacle or the edge. So it is
    enough to drop the ads in every order that leaves them sorted by y, then by index.
    """
    for ad in ads:
        ad.y = NOT_PLACED
    depth, candidate = 0, 0
    while 0 <= depth < len(ads) and budget > 0:
        if candidate == len(ads):
            depth -= 1
            if depth >= 0:
                ads[order[depth]].y, candidate = NOT_PLACED, order[depth] + 1
            continue
        ad = ads[candidate]
        if ad.y == NOT_PLACED:
            budget -= 1
            y = _resting_y(ads, obstacles, candidate)
            in_order = depth == 0 or (y, candidate) > (ads[order[depth - 1]].y, order[depth - 1])
            if in_order and y + ad.height <= height:
                ad.y = y
                if _columns_hold_the_rest(ads, y, height):
                    order[depth], depth, candidate = candidate, depth + 1, 0
                    continue
                ad.y = NOT_PLACED
        candidate += 1
    return depth == len(ads), budget


@helper
def _resting_y(ads: Records, obstacles: Records, index: int) -> int:
    ad, y = ads[index], 0
    for other in ads:
        if other.y != NOT_PLACED and other.x < ad.x + ad.width and ad.x < other.x + other.width:
            y = max(y, other.y + other.height)
    checked = 0
    while checked < len(obstacles):
        obstacle = as_box(obstacles[checked])
        checked += 1
        if overlaps(Box(ad.x, y, ad.x + ad.width, y + ad.height), obstacle):
            y, checked = obstacle.bottom, 0
    return y


@helper
def _columns_hold_the_rest(ads: Records, least_y: int, height: int) -> bool:
    for waiting in ads:
        if waiting.y == NOT_PLACED:
            start, load = least_y, 0
            for other in ads:
                if other.x <= waiting.x < other.x + other.width:
                    if other.y == NOT_PLACED:
                        load += other.height
                    else:
                        start = max(start, other.y + other.height)
            if start + load > height:
                return False
    return True
