"""The layout of a wall: the design that the banner holds best, at the largest scale that fits."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from allocation.money import total
from allocation.packing.geometry import rows
from allocation.packing.model import Banner, Rect
from allocation.packing.result import Layout, Placement
from allocation.packing.runtime.arrays import Floats, Ints
from allocation.packing.wall import design as designs
from allocation.packing.wall.design import NO_LOGO, Design, Dimensions
from allocation.packing.wall.model import Logo, Tier, Wall, WallTooSmallError

LEGIBLE = 32  # a word four times as wide as tall is then 16 pixels tall
_COMFORTABLE_SCALE = 42
_LARGEST_AUTO_SCALE = 80
_LEGIBLE_HEIGHT = 8
_SMALLEST_SCALE = 2
# Limits on the contrast, tried in this order until the wall reaches the comfortable scale.
_CONTRASTS = (3.0, 2.3, 1.8, 1.5)
_AUTO_CONTRAST = 2.3
_PARTED_ROWS_COST = 0.25  # a penalty, as a share of the scale
_FULLNESS_WEIGHT = 0.25

_Arranger = Callable[[Dimensions], list[rows.Row] | None]


class _Candidate(NamedTuple):
    """A design arranged in rows at the largest scale that fits, with its score."""

    score: float
    scale: float
    design: Design
    rows: list[rows.Row]

    @property
    def is_legible(self) -> bool:
        return self.scale >= _legible_scale(self.design)


def build_wall(
    logos: Sequence[Logo],
    banner: Banner,
    by_price: bool,
    tiers: Sequence[Tier] = (),
    *,
    finds_height: bool = False,
    by_rank: bool = False,
) -> Wall:
    """Choose a size and a place for every logo. With `by_price`, dearer logos are larger.

    With `by_rank` as well, those of a higher tier are larger instead, whatever they pay.
    With `finds_height`, the banner's height is only the most that the wall may have. Raises
    `WallTooSmallError` if the logos do not fit even at the smallest scale.
    """
    if not logos:
        banner = _cut(banner, LEGIBLE) if finds_height else banner
        return Wall(_layout(logos, banner, []), {}, 0, True, False, None)
    contrasts = _CONTRASTS if by_price else (1.0,)
    if finds_height:
        contrasts = (min(_AUTO_CONTRAST, contrasts[0]),)
    by_contrast = (designs.sizes_of(logos, tiers, contrast, by_rank) for contrast in contrasts)
    sizes = list({each.max(): each for each in by_contrast}.values())

    def shared(each: Floats) -> list[Design]:
        return designs.in_shared_rows(logos, each, bool(tiers))

    def preferred(each: Floats) -> list[Design]:
        return [designs.in_tiers(logos, tiers, each)] if tiers else shared(each)

    plainest = min(preferred(sizes[-1]), key=lambda design: design.cost)
    if finds_height and (found := _at_auto_height(plainest, banner)):
        return _wall(logos, *found, has_mixed_rows=False, legible_height=None)
    best, has_mixed_rows, height = _best(map(preferred, sizes), banner), False, None
    if not (best and best.is_legible):
        height = _height_for(plainest, banner)
        mixed = _best(map(shared, sizes), banner) if tiers else None
        if mixed and (not best or mixed.scale > best.scale):
            best, has_mixed_rows = mixed, True
    if not best or finds_height:
        raise WallTooSmallError(None if finds_height else height)
    return _wall(logos, best, banner, has_mixed_rows, height)


def _best(by_contrast: Iterator[list[Design]], banner: Banner) -> _Candidate | None:
    """Lower the contrast until the cheapest logos are comfortably large, and return the best."""
    candidates: list[_Candidate] = []
    for of_one_contrast in by_contrast:
        candidates += _candidates(of_one_contrast, banner)
        if candidates and candidates[-1].scale >= _COMFORTABLE_SCALE:
            break
    return max(candidates, key=_ranking_key, default=None)


def _ranking_key(candidate: _Candidate) -> tuple[bool, float]:
    """Return the key by which the best candidate is the greatest.

    Legible ones come first. Then the score counts, raised by a contrast that shows the order of
    prices, and lowered if the cheapest logos are below the comfortable scale.
    """
    contrast = candidate.design.sizes.max() ** 0.75 if candidate.is_legible else 1
    comfort = min(1, candidate.scale / _COMFORTABLE_SCALE)
    return candidate.is_legible, candidate.score * contrast * comfort


def _wall(
    logos: Sequence[Logo],
    best: _Candidate,
    banner: Banner,
    has_mixed_rows: bool,
    legible_height: int | None,
) -> Wall:
    """Put each logo and each heading in the middle of its cell."""
    design, sized = best.design, _dimensions(best.design, best.scale, banner)
    widths = _never_above_dearer(design, sized)
    cells = rows.cells(sized.widths, best.rows, justified=not design.ems.any())
    placements, headings, text = [], {}, None
    for place, cell in enumerate(cells):
        room = rows.middle(cell, int(sized.widths[place]), int(sized.heights[place]))
        line = 2 * sized.font_size if design.ems[place] else 0
        if design.order[place] == NO_LOGO:
            text = room
            continue
        logo = logos[design.order[place]]
        if line:  # captions of one row stand level
            text = Rect(room.x, cell.y + sized.blocks[0].down // 2, room.width, line)
            text = text._replace(y=min(text.y, room.y))
        if text:
            headings[logo.tier], text = text, None
        below = room._replace(y=room.y + line, height=room.height - line)
        at = rows.middle(below, int(widths[place]), int(sized.logo_heights[place]))
        placements.append(Placement(logo.id, *at))
    layout = _layout(logos, banner, placements)
    return Wall(layout, headings, sized.font_size, best.is_legible, has_mixed_rows, legible_height)


def _never_above_dearer(design: Design, sized: Dimensions) -> Ints:
    """Return the logos' widths, rounded down where rounding up would pass a dearer logo's area."""
    widths, heights, most = sized.logo_widths.copy(), sized.logo_heights, math.inf
    order = np.argsort(-design.sizes, kind="stable")
    for level in np.split(order, np.flatnonzero(np.diff(design.sizes[order])) + 1):
        if most < math.inf:
            widths[level] = np.clip(int(most) // heights[level], 1, widths[level])
        most = min(most, (widths[level] * heights[level]).min())
    return widths


def _layout(logos: Sequence[Logo], banner: Banner, placements: list[Placement]) -> Layout:
    """Wrap the placements in a layout. Every logo pays, so its revenue is also its bound."""
    revenue = total(logo.price for logo in logos)
    return Layout(banner, "wall", tuple(placements), (), revenue, revenue, lambda: revenue)


def _dimensions(design: Design, scale: float, banner: Banner) -> Dimensions:
    return designs.dimensions(design, scale, banner.gap, banner.width - 2 * banner.margin)


def _inset(banner: Banner) -> int:
    """Return the distance that the rows keep from the banner's edges."""
    return max(banner.margin, min(banner.width, banner.height) // 50)


def _candidates(choices: list[Design], banner: Banner) -> Iterator[_Candidate]:
    """Yield ever better candidates, so that the last has the highest score.

    Each design is tried at its largest scale, in each free area and around the reserved ones.
    """
    arrangers: list[tuple[_Arranger, float]] = [
        (partial(_stacked, area), 0) for area in rows.free_areas(banner, _inset(banner))
    ]
    if banner.reserved:
        arrangers.append((partial(_flowed, banner), _PARTED_ROWS_COST))
    to_beat = 0.0
    for design in sorted(choices, key=lambda design: design.cost):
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


def _fullness(design: Design, scale: float, fitting: list[rows.Row]) -> float:
    """Return the share of the rows' length that the logos and their spacing take."""
    length = scale * (design.sizes * np.sqrt(design.aspects)).sum()
    spacing = sum(row.block.across * (row.end - row.start) for row in fitting)
    return min(1, float(length + spacing) / sum(row.room.width for row in fitting))


def _largest_scale(
    design: Design, banner: Banner, arrange: _Arranger, least: float
) -> tuple[float, list[rows.Row]] | None:
    """Find by bisection the largest scale at which the design fits, and its rows at that scale.

    Returns None if it does not fit even at the scale `least`.
    """
    if not (fitting := arrange(_dimensions(design, least, banner))):
        return None
    most = math.sqrt(banner.area / (design.sizes**2).sum())
    while most > 1.005 * least:
        scale = math.sqrt(least * most)
        if found := arrange(_dimensions(design, scale, banner)):
            least, fitting = scale, found
        else:
            most = scale
    return least, fitting


def _stacked(area: Rect, dimensions: Dimensions) -> list[rows.Row] | None:
    """Stack the rows and centre them in the area, or return None if they do not fit."""
    stacked = rows.stack(*dimensions[:3], area)
    fits = stacked and rows.bottom(stacked) <= area.y + area.height
    return rows.centred(stacked, area) if stacked and fits else None


def _flowed(banner: Banner, dimensions: Dimensions) -> list[rows.Row] | None:
    """Arrange the rows around the reserved areas, or return None if they do not fit."""
    inset = _inset(banner)
    area = Rect(inset, inset, banner.width - 2 * inset, banner.height - 2 * inset)
    return rows.flow(*dimensions[:3], area, banner.reserved)


def _legible_scale(design: Design) -> float:
    """Return the least scale at which the design's logos are legible.

    A very long word needs more than other logos. The aspect that counts is capped, because a mere
    line would never get tall enough.
    """
    needed = _LEGIBLE_HEIGHT * np.sqrt(np.minimum(design.aspects, 25)) / np.maximum(1, design.sizes)
    return max(LEGIBLE, float(needed.max()))


def _stacked_freely(design: Design, scale: float, banner: Banner) -> tuple[list[rows.Row], int]:
    """Stack the rows below all reserved areas. Return them, or none, and the height they need."""
    inset = max(banner.margin, banner.width // 50)
    top = max([inset, *(area.y + area.height for area in banner.reserved)])
    area = Rect(inset, top, banner.width - 2 * inset, 0)
    stacked = rows.stack(*_dimensions(design, scale, banner)[:3], area) or []
    return stacked, rows.bottom(stacked) + inset if stacked else 0


def _height_for(design: Design, banner: Banner) -> int | None:
    """Return the least legible height, in tens of pixels; None if the banner is too narrow."""
    _, height = _stacked_freely(design, 1.01 * _legible_scale(design), banner)
    return 10 * math.ceil(max(height, banner.height + 1) / 10) if height else None


def _at_auto_height(design: Design, banner: Banner) -> tuple[_Candidate, Banner] | None:
    """Choose a scale that suits the width and the number of logos, and cut the banner to fit."""
    # At this scale, the logos and their spacing would fill a banner about as tall as it is wide.
    square = banner.width / math.sqrt(2 * (design.sizes**2).sum())
    scale = max(
        _COMFORTABLE_SCALE,
        _legible_scale(design),
        min(_LARGEST_AUTO_SCALE, banner.width / 12, square),
    )
    while scale >= _SMALLEST_SCALE:
        stacked, height = _stacked_freely(design, scale, banner)
        if stacked and height <= banner.height:
            return _Candidate(0, scale, design, stacked), _cut(banner, height)
        scale *= 0.95
    return None


def _cut(banner: Banner, height: int) -> Banner:
    least = [2 * banner.margin + 1, *(area.y + area.height for area in banner.reserved)]
    return replace(banner, height=max(height, *least))
