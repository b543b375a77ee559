"""The designs of a wall: its logos' order, their relative sizes, and where rows must break.

A logo's *size* is the side of a square of its area, so that a badge and a long word of one size
look about equally large. The *scale* of a wall is the size of its cheapest logos, and its
*contrast* is the size of the dearest divided by that. A *block* is a series of logos that starts on
a new row. A heading is a block of its own, with no logo.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry import rows
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.wall.model import Logo, Tier

NO_LOGO = -1
_LEAST_STEP = 1.04  # between the sizes of two prices, so that the difference shows
_RANK_STEP = 3  # without prices, a tier is sized as if it paid this many times the next
_MOST_BREAKS = 4
_MOST_PRICES = 12  # with more, they are no tiers that want rows of their own
_SHARED_ROW_COST = 0.06  # a penalty for a less orderly look, as a share of the scale
_SMALLEST_FONT, _LARGEST_FONT = 12, 18


class Design(NamedTuple):
    """All that defines a wall except its scale. The arrays are in reading order."""

    order: Ints  # the indexes of the logos; `NO_LOGO` for a heading
    aspects: Floats
    sizes: Floats  # in scales
    ems: Floats  # the width of the text that stands there, alone or above the logo
    starts: tuple[int, ...]  # of its blocks
    cost: float = 0


class Dimensions(NamedTuple):
    """A design at one scale, in pixels."""

    widths: Ints  # of each logo together with its text
    heights: Ints
    blocks: list[rows.Block]
    logo_widths: Ints
    logo_heights: Ints
    font_size: int


def sizes_of(
    logos: Sequence[Logo], tiers: Sequence[Tier], contrast: float, by_rank: bool
) -> Floats:
    """Return each logo's size in scales: by price, or by tier if asked to or none has a price."""
    prices = [logo.worth for logo in logos]
    if tiers and (by_rank or not any(prices)):
        # Tiers that may share a row are of one rank.
        is_lower = [
            False,
            *(not (a.may_share_a_row and b.may_share_a_row) for a, b in pairwise(tiers)),
        ]
        ranks = np.cumsum(is_lower).tolist()
        prices = [Decimal(_RANK_STEP) ** -ranks[logo.tier] for logo in logos]
    distinct = sorted(set(prices))
    level_of = {price: level for level, price in enumerate(distinct)}
    return _level_sizes(distinct, contrast)[[level_of[price] for price in prices]]


def _level_sizes(prices: list[Decimal], contrast: float) -> Floats:
    """Return the size, in scales, for each of these distinct prices in ascending order.

    Area grows as the square root of the price, or more slowly where that would exceed the contrast.
    """
    free = next((price for price in prices if price), Decimal(2)) / 2  # a gift counts as little
    logs = np.array([math.log(price or free) for price in prices])
    steps, most = np.diff(logs) / 4, math.log(contrast)
    steps = np.maximum(steps, min(math.log(_LEAST_STEP), most / len(prices)))
    shrink = min(1, most / steps.sum()) if steps.any() else 1
    sizes: Floats = np.exp(shrink * np.concatenate([[0], np.cumsum(steps)]))
    return sizes


def in_tiers(logos: Sequence[Logo], tiers: Sequence[Tier], sizes: Floats) -> Design:
    """Return the design in which each tier has its own rows, under its heading."""
    members: list[list[int]] = [[] for _ in tiers]
    for index, logo in enumerate(logos):
        members[logo.tier].append(index)
    may_share = [False, *(tier.may_share_a_row and tier.heading > 0 for tier in tiers), False]
    order: list[int] = []
    ems, starts = [], []
    for number, (tier, indexes) in enumerate(zip(tiers, members, strict=True)):
        before, own, after = may_share[number : number + 3]
        has_caption = own and (before or after)
        if tier.heading and not has_caption:
            starts.append(len(order))
            order.append(NO_LOGO)
            ems.append(tier.heading)
        if not (own and before):
            starts.append(len(order))
        order += indexes
        ems += [tier.heading if has_caption else 0] * len(indexes)
    aspects = np.array([*(logo.aspect for logo in logos), 1])
    return Design(
        np.array(order), aspects[order], np.append(sizes, 0)[order], np.array(ems), (*starts,)
    )


def in_shared_rows(logos: Sequence[Logo], sizes: Floats, has_tiers: bool) -> list[Design]:
    """Return the designs without headings in which tiers, or prices, may share a row."""
    keys = [logo.tier if has_tiers else -logo.worth for logo in logos]
    order = np.array(sorted(range(len(logos)), key=keys.__getitem__))
    aspects, no_text = np.array([logo.aspect for logo in logos])[order], np.zeros(len(logos))
    groupings = _groupings(sizes[order])
    return [Design(order, aspects, sizes[order], no_text, *each) for each in groupings]


def _groupings(sizes: Floats) -> Iterator[tuple[tuple[int, ...], float]]:
    """Yield ways to split the logos into blocks: their starts, and the cost of shared rows.

    A block starts only where the size drops. Prices that are in one block may share a row.
    """
    drops = sizes[:-1] / sizes[1:]
    changes = np.flatnonzero(drops > 1).tolist()
    steepest = sorted(sorted(changes, key=lambda place: -drops[place])[:_MOST_BREAKS])
    has_tiers = len(changes) < _MOST_PRICES
    for count in range(len(steepest) + 1):
        cost = _SHARED_ROW_COST * (len(steepest) - count) if has_tiers else 0
        for breaks in combinations(steepest, count):
            yield (0, *(place + 1 for place in breaks)), cost
    if has_tiers and len(changes) > _MOST_BREAKS:
        yield (0, *(place + 1 for place in changes)), -_SHARED_ROW_COST


def dimensions(design: Design, scale: float, gap: int, most_width: int) -> Dimensions:
    """Work out the design's sizes and spacing in whole pixels at this scale."""
    sizes, is_logo = scale * design.sizes, design.order != NO_LOGO
    heights = np.maximum(1, np.rint(sizes / np.sqrt(design.aspects))).astype(np.int64)
    widths = np.maximum(1, np.rint(sizes**2 / heights)).astype(np.int64)
    gutter, blocks = max(gap, round(0.14 * scale), 1), []
    for start, end in pairwise([*design.starts, len(sizes)]):
        unit = math.sqrt(scale * sizes[(start + end) // 2])
        across, down = (gutter + 2 * round(share * unit) for share in (0.19, 0.11))
        blocks.append(rows.Block(start, end, across, down))
    font_size = min(_LARGEST_FONT, max(_SMALLEST_FONT, round(scale / 4)))
    text_widths = np.minimum(np.ceil(design.ems * font_size).astype(np.int64), most_width // 2)
    text_heights = np.where(design.ems > 0, 2 * font_size, 0)
    with_text = np.maximum(widths, text_widths), np.where(is_logo, heights, 0) + text_heights
    return Dimensions(*with_text, blocks, widths, heights, font_size)
