"""The kept bookings as the solver takes them, and the check that the banner still holds them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from allocation.findings import Finding, Remedy
from allocation.packing import Banner
from allocation.packing.sold import SoldAppearance
from allocation.selling.keeping.comparing import Kept
from allocation.selling.keeping.earlier import Earlier

_FREE = -1


def appearances_of(kept: Mapping[int, Kept], groups: Mapping[int, int]) -> list[SoldAppearance]:
    """Return the appearances that stay sold, by slot. `groups` holds the competitors, by id."""
    appearances = []
    for id, (sale, change, _, positions, _) in kept.items():
        pays, size = dict(change.after.billed_charges), (sale.width, sale.height)
        for slot, (x, y) in positions.items():
            appearances.append(SoldAppearance(id, slot, x, y, *size, groups.get(id), pays[slot]))
    return sorted(appearances, key=lambda each: each.slot)


def is_free(ad: SoldAppearance, others: Sequence[SoldAppearance], banner: Banner) -> bool:
    """Whether the banner holds an ad at its position, beside the others of its slot."""
    return not _fault(banner, ad.x, ad.y, ad.width, ad.height) and not any(
        other.group == ad.group
        or (
            -ad.width - banner.gap < ad.x - other.x < other.width + banner.gap
            and -ad.height - banner.gap < ad.y - other.y < other.height + banner.gap
        )
        for other in others
    )


def misfits(
    kept: Mapping[int, Kept], sold: Sequence[SoldAppearance], banner: Banner, old: Earlier
) -> Iterator[Finding]:
    """Yield an error for each sold ad that this banner does not hold where it lies."""
    faults: dict[int, str] = {}
    for id, *place in {(ad.id, ad.x, ad.y, ad.width, ad.height) for ad in sold}:
        if fault := _fault(banner, *place):
            faults[id] = fault
    for id, other in () if faults else _too_close(sold, banner):
        faults[id] = f"lies closer than the gap of {banner.gap} to {kept[other].sale.title}"
    reserved = ";".join(",".join(map(str, area)) for area in old.reserved)
    options = {"size": f"{old.width}x{old.height}", "gap": str(old.gap), "margin": str(old.margin)}
    remedy = Remedy("Use the earlier banner", options | {"reserved": reserved})
    for id, fault in sorted(faults.items()):
        message = (
            f"{kept[id].sale.title} is sold, and its place {fault}. Use the banner that "
            "it was sold on, or exclude the ad to cancel it."
        )
        yield Finding(old.file, None, "misplaced_sale", message, (remedy,))


def _fault(banner: Banner, x: int, y: int, width: int, height: int) -> str:
    room = min(x, y, banner.width - x - width, banner.height - y - height)
    if room < 0:
        return f"reaches outside this {banner.width}×{banner.height} banner"
    if room < banner.margin:
        return f"reaches into the margin of {banner.margin}"
    for area in banner.reserved:
        if -width < x - area.x < area.width and -height < y - area.y < area.height:
            return f"overlaps the reserved area {','.join(map(str, area))}"
    return ""


def _too_close(sold: Sequence[SoldAppearance], banner: Banner) -> Iterator[tuple[int, int]]:
    """Yield the ids of ads that overlap another with their gaps, by painting each slot."""
    gap = banner.gap
    for _, of_slot in groupby(sold, key=lambda each: each.slot):
        ads, owners = list(of_slot), np.full((banner.height, banner.width), _FREE, np.int32)
        for index, (id, _, x, y, width, height, *_) in enumerate(ads):
            pixels = owners[y : y + height + gap, x : x + width + gap]
            if (other := pixels.max()) != _FREE:
                yield id, ads[other].id
            pixels[:] = index


def sold_competitors(kept: Mapping[int, Kept], sold: Sequence[SoldAppearance]) -> Iterator[Finding]:
    """Yield a notice for each pair of sold ads that share a banner, and are competitors by now."""
    together = defaultdict(list)
    for each in sold:
        if each.group:
            together[each.slot, each.group].append(each.id)
    for pair in sorted({tuple(ids[:2]) for ids in together.values() if len(ids) > 1}):
        one, other = (kept[id].sale.title for id in pair)
        message = (
            f"{one} and {other} are competitors now, but were sold on the same banner and stay "
            "there. Exclude one to cancel it."
        )
        yield Finding("", None, "sold_competitors", message)
