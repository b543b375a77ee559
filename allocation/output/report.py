"""A layout and its ads as a `Result`."""

import secrets
from collections.abc import Mapping
from typing import Any

from allocation.intake import Inventory, ListedAd
from allocation.options import Options
from allocation.options.notation import parse_ids
from allocation.output.result import Reason, Result
from allocation.packing import Layout
from allocation.packing.money import total

_FIGURES = ("algorithm", "revenue", "allocated_value", "waste_pixels", "waste_rate")


def report(
    inventory: Inventory,
    options: Options,
    layout: Layout,
    rivals: Mapping[str, Layout | None],
    seconds: float,
) -> Result:
    """A field of `Result` that is named like an option repeats that option."""
    required = parse_ids(options.require)
    listed = {ad.id: _described(ad, required) for ad in inventory.ads}
    reasons: dict[int, Reason] = dict(layout.unplaced)
    reasons |= dict.fromkeys(sorted(parse_ids(options.exclude)), "excluded")
    bound = (rivals.get("best") or layout).upper_bound
    fields = {
        **options.model_dump(),
        **{name: getattr(layout.banner, name) for name in ("width", "height", "reserved")},
        **{name: getattr(layout, name) for name in _FIGURES},
        "options": options.model_dump(mode="json"),
        "upper_bound": bound,
        "proven_optimal": layout.revenue >= bound,
        "uploaded_value": total(ad.price for ad in inventory.ads),
        "seconds": round(seconds, 4),
        "comparison": {name: rival and rival.revenue for name, rival in rivals.items()},
        "map_name": f"ads-{secrets.token_hex(6)}",
        "placements": [listed[ad.id] | ad._asdict() for ad in layout.placements],
        "unplaced": [listed[id] | {"reason": reason} for id, reason in reasons.items()],
        "notices": inventory.notices,
        "skipped": inventory.skipped,
    }
    return Result.model_validate(fields)


def _described(ad: ListedAd, required: set[int]) -> dict[str, Any]:
    size = {"width": ad.picture.width, "height": ad.picture.height}
    return ad._asdict() | size | {"required": ad.required or ad.id in required}
