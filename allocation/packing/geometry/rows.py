"""Rectangles set in centred rows, in a given order, as a designer would set logos.

Each rectangle sits in the middle of a *cell*, which adds half the spacing on every side. Cells
touch, and those of one row are equally tall.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from allocation.packing.geometry.boxes import Box, box_records
from allocation.packing.geometry.maximal_rectangles import maximal_rectangles
from allocation.packing.model import Banner, Rect
from allocation.packing.runtime.arrays import Ints

_MOST_STRETCH = 0.7  # spare room may add this share to the spacing; the rest goes to the edges
_MOST_TO_JUSTIFY = 3  # … or this share in a typical row, if rows then reach both edges


class Block(NamedTuple):
    """A run of rectangles, from `start` up to `end`, that begins a new row and has one spacing."""

    start: int
    end: int
    across: int
    down: int


class Row(NamedTuple):
    """The rectangles from `start` up to `end`, which stand side by side."""

    block: Block
    start: int
    end: int
    room: Rect  # as tall as its cells, and as wide as they may spread


def free_areas(banner: Banner, inset: int) -> list[Rect]:
    """Return the largest rectangles that keep `inset` from the edge and cover nothing reserved."""
    return uncovered(banner, inset, banner.reserved)[:3]


def free_rectangles(banner: Banner, ads: Sequence[Rect], least_gap: int = 0) -> list[Rect]:
    """Return the maximal rectangles in which another ad may lie beside these, the largest first."""
    gap = max(banner.gap, least_gap)
    with_gaps = (Rect(x - gap, y - gap, w + 2 * gap, h + 2 * gap) for x, y, w, h in ads)
    return uncovered(banner, banner.margin, [*banner.reserved, *with_gaps])


def uncovered(banner: Banner, inset: int, covered: Sequence[Rect]) -> list[Rect]:
    """Return the maximal rectangles within `inset` that lie under none of these, largest first."""
    width, height = banner.width - 2 * inset, banner.height - 2 * inset
    boxes = [Box(x - inset, y - inset, x - inset + w, y - inset + h) for x, y, w, h in covered]
    areas = (
        Rect(left + inset, top + inset, right - left, bottom - top)
        for left, top, right, bottom in maximal_rectangles(
            width, height, box_records(boxes)
        ).tolist()
    )
    return sorted(areas, key=lambda area: -area.width * area.height)


def stack(widths: Ints, heights: Ints, blocks: Sequence[Block], area: Rect) -> list[Row] | None:
    """Set rows from the area's top down, however far. None if a rectangle is too wide."""
    rows, top = [], area.y
    for block in blocks:
        edges = [0, *np.cumsum(widths[block.start : block.end] + block.across).tolist()]
        if not (breaks := _breaks(edges, area.width)):
            return None
        tallest = np.maximum.reduceat(heights[block.start : block.end], breaks[:-1]).tolist()
        for (start, end), height in zip(pairwise(breaks), tallest, strict=True):
            room = Rect(area.x, top, area.width, height + block.down)
            rows.append(Row(block, block.start + start, block.start + end, room))
            top += room.height
    return rows


def _breaks(edges: list[int], width: int) -> list[int] | None:
    """Return where rows start and end, so that they are as few as can be and equally long."""
    breaks = [0]
    while breaks[-1] < len(edges) - 1:
        if (end := bisect_right(edges, edges[breaks[-1]] + width) - 1) == breaks[-1]:
            return None
        breaks.append(end)
    # From the last row up, each takes its share of what is left, which only shortens those above.
    for row in range(len(breaks) - 2, 0, -1):
        end = edges[breaks[row + 1]]
        wanted = end - end / (row + 1)
        while (start := breaks[row]) > row and end - edges[start - 1] <= width:
            if edges[start] - wanted <= wanted - edges[start - 1]:
                break
            breaks[row] -= 1
    return breaks


def bottom(rows: Sequence[Row]) -> int:
    """Return the y at which the last row ends."""
    return rows[-1].room.y + rows[-1].room.height


def centred(rows: Sequence[Row], area: Rect) -> list[Row]:
    """Share out the area's spare height above, between and below stacked rows."""
    spare = area.y + area.height - bottom(rows)
    stretch = min(_MOST_STRETCH, spare / max(1, sum(row.block.down for row in rows)))
    extras = [int(stretch * row.block.down) for row in rows]
    moved, top = [], area.y + (spare - sum(extras)) // 2
    for row, extra in zip(rows, extras, strict=True):
        moved.append(row._replace(room=row.room._replace(y=top, height=row.room.height + extra)))
        top += row.room.height + extra
    return moved


def flow(
    widths: Ints, heights: Ints, blocks: Sequence[Block], area: Rect, obstacles: Sequence[Rect]
) -> list[Row] | None:
    """Set rows that part around obstacles. None if they do not end within the area."""
    rows, top = [], area.y
    for block in blocks:
        edges = [0, *np.cumsum(widths[: block.end] + block.across).tolist()]
        start = block.start
        while start < block.end:
            most = bisect_right(edges, edges[start] + area.width) - 1
            height = int(heights[start:most].max(initial=0)) + block.down
            if most == start or top + height > area.y + area.height:
                return None
            band, first = area._replace(y=top, height=height), start
            inside = [each for each in obstacles if -each.height < each.y - top < height]
            for room in _between(band, inside):
                if (end := min(most, bisect_right(edges, edges[start] + room.width) - 1)) > start:
                    rows.append(Row(block, start, end, room))
                    start = end
            top = top + height if start > first else min(each.y + each.height for each in inside)
    return rows


def _between(band: Rect, obstacles: Sequence[Rect]) -> Iterator[Rect]:
    left, end = band.x, band.x + band.width
    for obstacle in [*sorted(obstacles), Rect(end, 0, 0, 0)]:
        if (right := min(obstacle.x, end)) > left:
            yield band._replace(x=left, width=right - left)
        left = max(left, obstacle.x + obstacle.width)


def cells(widths: Ints, rows: Sequence[Row], justified: bool = False) -> Iterator[Rect]:
    """Yield each rectangle's cell, in order. `justified` rows reach both edges where they can."""
    lengths = [(widths[row.start : row.end] + row.block.across).tolist() for row in rows]
    slacks = [
        (row.room.width - sum(sizes)) / (len(sizes) * max(1, row.block.across))
        for row, sizes in zip(rows, lengths, strict=True)
    ]
    # One short row between full ones looks like a mistake, so it stretches further.
    most = _MOST_TO_JUSTIFY * (2 if median(slacks) <= _MOST_TO_JUSTIFY else 0.5)
    loose = {row.block for row, slack in zip(rows, slacks, strict=True) if slack > most}
    for (block, _, _, room), sizes in zip(rows, lengths, strict=True):
        spare = room.width - sum(sizes)
        if block in loose or not justified:
            spare = min(spare, int(_MOST_STRETCH * block.across) * len(sizes))
        left = room.x + (room.width - sum(sizes) - spare) // 2
        for place, size in enumerate(sizes):
            extra = (spare + place) // len(sizes)  # these add up to `spare`
            yield room._replace(x=left, width=size + extra)
            left += size + extra


def middle(cell: Rect, width: int, height: int) -> Rect:
    """Return a rectangle of this size in the middle of the cell."""
    return Rect(
        cell.x + (cell.width - width) // 2, cell.y + (cell.height - height) // 2, width, height
    )
