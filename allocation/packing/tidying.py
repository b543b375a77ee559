"""A packing that leaves room to spare is pushed into a corner. This sets it out in the middle."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from allocation.packing import rows
from allocation.packing.layout import Placement
from allocation.packing.model import Banner, Rect

_FULL = 0.85  # rows never cover more of a banner than this
_SPACINGS = (0.3, 0.2, 0.1, 0.05, 0)  # as shares of a typical ad's size, the most pleasing first


def tidied(
    placements: Sequence[Placement], banner: Banner, prices: Mapping[int, Decimal]
) -> Sequence[Placement]:
    """The same ads in the same order, in places that keep every rule of the banner."""
    if not placements:
        return placements
    is_full = sum(ad.width * ad.height for ad in placements) > _FULL * banner.area
    spaces = None if is_full else _in_rows(placements, banner, prices)
    if not spaces:
        return _shifted(placements, banner)
    return [Placement(ad.id, *spaces[ad.id]) for ad in placements]


def _in_rows(
    placements: Sequence[Placement], banner: Banner, prices: Mapping[int, Decimal]
) -> dict[int, Rect] | None:
    dearest_first = sorted(placements, key=lambda ad: -prices[ad.id])
    tallest_first = sorted(dearest_first, key=lambda ad: -ad.height)
    typical = np.median([np.sqrt(ad.width * ad.height) for ad in placements])
    areas = rows.free_areas(banner, banner.margin)
    for order in (dearest_first, tallest_first):
        widths, heights = np.array([(ad.width, ad.height) for ad in order]).T
        for share in _SPACINGS:
            spacing = max(banner.gap, int(share * typical))
            for area in areas:
                room = area if share else _grown(area, spacing)  # the edge needs no gap
                block = rows.Block(0, len(order), spacing, spacing)
                stacked = rows.stack(widths, heights, [block], room)
                if stacked and rows.bottom(stacked) <= room.y + room.height:
                    cells = rows.cells(widths, rows.centred(stacked, room))
                    return {
                        ad.id: rows.middle(cell, ad.width, ad.height)
                        for ad, cell in zip(order, cells, strict=True)
                    }
    return None


def _grown(area: Rect, by: int) -> Rect:
    return Rect(area.x - by // 2, area.y - by // 2, area.width + by, area.height + by)


def _shifted(placements: Sequence[Placement], banner: Banner) -> Sequence[Placement]:
    """Centred as they are. Around reserved areas they stay."""
    if banner.reserved:
        return placements
    right = max(ad.x + ad.width for ad in placements) + min(ad.x for ad in placements)
    bottom = max(ad.y + ad.height for ad in placements) + min(ad.y for ad in placements)
    across, down = (banner.width - right) // 2, (banner.height - bottom) // 2
    if not (across or down):
        return placements
    return [ad._replace(x=ad.x + across, y=ad.y + down) for ad in placements]
