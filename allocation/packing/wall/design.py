"""The layout of a wall: every logo is placed, dearest first, at sizes chosen here.

A logo's *size* is the side of a square of its area, so that a badge and a long word of one size
look about equally large. The *scale* of a wall is the size of its cheapest logos, and its
*contrast* is the size of the dearest divided by that. A *block* is a series of logos that starts on
a new row.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry import rows
from allocation.packing.model import Banner, Rect
from allocation.packing.money import total
from allocation.packing.result import Layout, Placement
from allocation.packing.runtime.arrays import Floats, Ints

LEGIBLE = 32  # a word four times as wide as tall is then 16 pixels tall
_COMFORTABLE_SCALE = 42
_LEGIBLE_HEIGHT = 8
_SMALLEST_SCALE = 2
# Limits on the contrast, tried in this order until the wall reaches the comfortable scale.
_CONTRASTS = (3.0, 2.3, 1.8, 1.5)
_LEAST_STEP = 1.04  # between the sizes of two prices, so that rounding cannot turn them round
_MOST_BREAKS = 4
_MOST_TIERS = 12  # with more prices than this, they are no tiers that want rows of their own
# Penalties for a less orderly look, each as a share of the scale.
_SHARED_ROW_COST, _SPLIT_PRICE_COST, _REORDERING_COST, _PARTED_ROWS_COST = 0.06, 0.08, 0.04, 0.25
_FULLNESS_WEIGHT = 0.25


class Logo(NamedTuple):
    """A logo to place. It has a shape and a price, but no size yet."""

    id: int
    aspect: float  # width / height
    price: Decimal


class Wall(NamedTuple):
    """A finished wall: its layout, the room for each logo's tile, and whether it is legible."""

    layout: Layout
    tiles: dict[int, Rect]  # by id: room around the logo for a tile, which keeps the gap too
    is_legible: bool
    legible_height: int | None  # if it is not, and the banner is wide enough: the height it needs


class WallTooSmallError(ValueError):
    """The logos do not fit at any scale. `legible_height` is as in `Wall`."""

    def __init__(self, legible_height: int | None) -> None:
        super().__init__(legible_height)
        self.legible_height = legible_height


class _Design(NamedTuple):
    """All that defines a wall except its scale. The arrays are in reading order."""

    order: Ints
    aspects: Floats
    sizes: Floats  # in scales
    starts: tuple[int, ...]  # of its blocks
    cost: float


class _Dimensions(NamedTuple):
    """A design at one scale: the logos' sizes and the spacing, in pixels."""

    widths: Ints
    heights: Ints
    blocks: list[rows.Block]
    gutter: int  # between tiles
    sizes: Floats


_Arranger = Callable[[_Dimensions], list[rows.Row] | None]


class _Candidate(NamedTuple):
    """A design arranged in rows at the largest scale that fits, with its score."""

    score: float
    scale: float
    design: _Design
    rows: list[rows.Row]


def build_wall(logos: Sequence[Logo], banner: Banner, by_price: bool) -> Wall:
    """Choose a size and a place for every logo. With `by_price`, dearer logos are larger.

    Raises `WallTooSmallError` if the logos do not fit even at the smallest scale.
    """
    if not logos:
        return Wall(_layout(logos, banner, []), {}, True, None)
    candidates: list[_Candidate] = []
    for designs in _designs_by_contrast(logos, by_price):
        candidates += _candidates(designs, banner)
        if candidates and candidates[-1].scale >= _COMFORTABLE_SCALE:
            break
    best = max(candidates, key=_ranking_key, default=None)
    is_legible = bool(best and _ranking_key(best)[0])
    height = None if is_legible else _height_for(designs, _legible_scale(designs[0]), banner)
    if not best:
        raise WallTooSmallError(height)
    widths, heights, _, gutter, _ = _dimensions(best.design, best.scale, banner.gap)
    placements, tiles = [], {}
    for place, cell in enumerate(rows.cells(widths, best.rows, justified=True)):
        id = logos[best.design.order[place]].id
        placements.append(
            Placement(id, *rows.middle(cell, int(widths[place]), int(heights[place])))
        )
        tiles[id] = rows.middle(cell, cell.width - gutter, cell.height - gutter)
    return Wall(_layout(logos, banner, placements), tiles, is_legible, height)


def _ranking_key(candidate: _Candidate) -> tuple[bool, float]:
    """Return the key by which the best candidate is the greatest.

    Legible ones come first. Then the score counts, raised by a contrast that shows the order of
    prices, and lowered if the cheapest logos are below the comfortable scale.
    """
    is_legible = candidate.scale >= _legible_scale(candidate.design)
    contrast = candidate.design.sizes[0] ** 0.75 if is_legible else 1
    return is_legible, candidate.score * contrast * min(1, candidate.scale / _COMFORTABLE_SCALE)


def _layout(logos: Sequence[Logo], banner: Banner, placements: list[Placement]) -> Layout:
    """Wrap the placements in a layout. Every logo pays, so its revenue is also its bound."""
    revenue = total(logo.price for logo in logos)
    return Layout(banner, "wall", tuple(placements), (), revenue, revenue, lambda: revenue)


def _designs_by_contrast(logos: Sequence[Logo], by_price: bool) -> Iterator[list[_Design]]:
    """Yield the designs for each contrast, from the highest down, skipping repeated sizes."""
    prices = sorted({logo.price for logo in logos})
    level_of = {price: level for level, price in enumerate(prices)}
    levels = np.array([level_of[logo.price] for logo in logos])
    aspects = np.array([logo.aspect for logo in logos])
    listed = np.argsort(-levels, kind="stable")
    # With like shapes together, rows of words stay low.
    orders = {0.0: listed, _REORDERING_COST: np.lexsort([aspects, -levels])}
    previous = None
    for contrast in _CONTRASTS if by_price else (1.0,):
        sizes = _level_sizes(prices, contrast)[levels[listed]]
        if sizes[0] != previous:
            yield [
                _Design(order, aspects[order], sizes, starts, cost + reordering)
                for starts, cost in _groupings(sizes)
                for reordering, order in orders.items()
            ]
        previous = sizes[0]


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


def _groupings(sizes: Floats) -> Iterator[tuple[tuple[int, ...], float]]:
    """Yield ways to split the logos into blocks: their starts, and the cost of shared rows.

    A block starts only where the size drops. Prices that are in one block may share a row.
    """
    drops = sizes[:-1] / sizes[1:]
    changes = np.flatnonzero(drops > 1).tolist()
    steepest = sorted(sorted(changes, key=lambda place: -drops[place])[:_MOST_BREAKS])
    has_tiers = len(changes) < _MOST_TIERS
    for count in range(len(steepest) + 1):
        cost = _SHARED_ROW_COST * (len(steepest) - count) if has_tiers else 0
        for breaks in combinations(steepest, count):
            yield (0, *(place + 1 for place in breaks)), cost
    if has_tiers and len(changes) > _MOST_BREAKS:
        yield (0, *(place + 1 for place in changes)), -_SHARED_ROW_COST


def _dimensions(design: _Design, scale: float, gap: int) -> _Dimensions:
    """Work out the design's sizes and spacing in whole pixels at this scale."""
    sizes = scale * design.sizes
    heights = np.maximum(1, np.rint(sizes / np.sqrt(design.aspects))).astype(np.int64)
    widths = np.maximum(1, np.rint(sizes**2 / heights)).astype(np.int64)
    gutter, blocks = max(gap, round(0.14 * scale), 1), []
    for start, end in pairwise([*design.starts, len(sizes)]):
        unit = math.sqrt(scale * sizes[(start + end) // 2])
        across, down = (gutter + 2 * round(share * unit) for share in (0.19, 0.11))
        blocks.append(rows.Block(start, end, across, down))
    return _Dimensions(widths, heights, blocks, gutter, sizes)


def _inset(banner: Banner) -> int:
    """Return the distance that the rows keep from the banner's edges."""
    return max(banner.margin, min(banner.width, banner.height) // 50)


def _candidates(designs: list[_Design], banner: Banner) -> Iterator[_Candidate]:
    """Yield ever better candidates, so that the last has the highest score.

    Each design is tried at its largest scale, in each free area and around the reserved ones.
    """
    arrangers: list[tuple[_Arranger, float]] = [
        (partial(arrange, area), cost)
        for area in rows.free_areas(banner, _inset(banner))
        for arrange, cost in ((_stacked_by_price, 0), (_stacked, _SPLIT_PRICE_COST))
    ]
    if banner.reserved:
        arrangers.append((partial(_flowed, banner), _PARTED_ROWS_COST))
    to_beat = 0.0
    for design in sorted(designs, key=lambda design: design.cost):
        for arrange, cost in arrangers:
            cost_factor = 1 - design.cost - cost
            if found := _largest_scale(
                design, banner, arrange, max(_SMALLEST_SCALE, to_beat / cost_factor)
            ):
                scale, fitting = found
                score = scale * cost_factor * _fullness(design, scale, fitting) ** _FULLNESS_WEIGHT
                if score > to_beat:
                    to_beat = score
                    yield _Candidate(score, scale, design, fitting)


def _fullness(design: _Design, scale: float, fitting: list[rows.Row]) -> float:
    """Return the share of the rows' length that the logos and their spacing take."""
    length = scale * (design.sizes * np.sqrt(design.aspects)).sum()
    spacing = sum(row.block.across * (row.end - row.start) for row in fitting)
    return min(1, float(length + spacing) / sum(row.room.width for row in fitting))


def _largest_scale(
    design: _Design, banner: Banner, arrange: _Arranger, least: float
) -> tuple[float, list[rows.Row]] | None:
    """Find by bisection the largest scale at which the design fits, and its rows at that scale.

    Returns None if it does not fit even at the scale `least`.
    """
    if not (fitting := arrange(_dimensions(design, least, banner.gap))):
        return None
    most = math.sqrt(banner.area / (design.sizes**2).sum())
    while most > 1.005 * least:
        scale = math.sqrt(least * most)
        if found := arrange(_dimensions(design, scale, banner.gap)):
            least, fitting = scale, found
        else:
            most = scale
    return least, fitting


def _stacked(area: Rect, dimensions: _Dimensions) -> list[rows.Row] | None:
    """Stack the rows and centre them in the area, or return None if they do not fit."""
    stacked = rows.stack(*dimensions[:3], area)
    fits = stacked and rows.bottom(stacked) <= area.y + area.height
    return rows.centred(stacked, area) if stacked and fits else None


def _stacked_by_price(area: Rect, dimensions: _Dimensions) -> list[rows.Row] | None:
    """Stack the rows as `_stacked` does, but only if a row of several prices holds all of each."""
    stacked, sizes = _stacked(area, dimensions), dimensions.sizes
    for above, below in pairwise(stacked or ()):
        if (
            sizes[above.end - 1] == sizes[below.start]
            and sizes[above.start] != sizes[below.end - 1]
        ):
            return None
    return stacked


def _flowed(banner: Banner, dimensions: _Dimensions) -> list[rows.Row] | None:
    """Arrange the rows around the reserved areas, or return None if they do not fit."""
    inset = _inset(banner)
    area = Rect(inset, inset, banner.width - 2 * inset, banner.height - 2 * inset)
    return rows.flow(*dimensions[:3], area, banner.reserved)


def _legible_scale(design: _Design) -> float:
    """Return the least scale at which the design's logos are legible.

    A very long word needs more than other logos. The aspect that counts is capped, because a mere
    line would never get tall enough.
    """
    needed = _LEGIBLE_HEIGHT * np.sqrt(np.minimum(design.aspects, 25)) / design.sizes
    return max(LEGIBLE, float(needed.max()))


def _height_for(designs: list[_Design], scale: float, banner: Banner) -> int | None:
    """Return the least banner height, in tens of pixels, at which the logos reach this scale.

    Returns None if the banner is too narrow for that.
    """
    top = max([banner.margin, *(area.y + area.height for area in banner.reserved)])
    inset = max(banner.margin, banner.width // 50)
    area = Rect(0, max(top, inset), banner.width - 2 * inset, 0)
    plainest = min(design.cost for design in designs)
    # A plainer design may win at a smaller scale, so the plainest must be legible too.
    all_dimensions = (
        _dimensions(d, 1.01 * scale, banner.gap) for d in designs if d.cost == plainest
    )
    stacks = [rows.stack(*dimensions[:3], area) for dimensions in all_dimensions]
    heights = [rows.bottom(stacked) + inset for stacked in stacks if stacked]
    return 10 * math.ceil(max(min(heights), banner.height + 1) / 10) if heights else None
