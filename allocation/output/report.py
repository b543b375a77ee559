"""A layout and its ads as a `Result`."""

import secrets
from collections.abc import Mapping
from typing import Any

from allocation.intake import Problem
from allocation.order import Order
from allocation.output.drawing import Drawing
from allocation.output.result import Reason, Result
from allocation.output.visibility import is_opaque
from allocation.packing import Layout
from allocation.packing.money import total
from allocation.sizing import SizedAd

_FIGURES = ("algorithm", "revenue", "allocated_value", "waste_pixels", "waste_rate")


def report(
    order: Order,
    layout: Layout,
    rivals: Mapping[str, Layout | None],
    drawing: Drawing,
    advice: list[Problem],
    seconds: float,
) -> Result:
    """A field of `Result` that is named like an option repeats that option."""
    options, ads = order.options, order.ads
    reasons: dict[int, Reason] = dict(layout.unplaced)
    reasons |= dict.fromkeys(sorted(order.excluded), "excluded")
    bound = (rivals.get("best") or layout).upper_bound
    fields = {
        **options.model_dump(),
        **{name: getattr(layout.banner, name) for name in ("width", "height", "reserved")},
        **{name: getattr(layout, name) for name in _FIGURES},
        "options": options.model_dump(mode="json"),
        "upper_bound": bound,
        "proven_optimal": layout.revenue >= bound,
        "uploaded_value": total(ad.price for ad in ads.values()),
        "seconds": round(seconds, 4),
        "comparison": {name: rival and rival.revenue for name, rival in rivals.items()},
        "map_name": f"ads-{secrets.token_hex(6)}",
        "see_through": not is_opaque(drawing.images[1]),
        "can_be_sharper": order.can_be_sharper,
        "placements": [
            _described(ads[ad.id], **ad._asdict(), vanishes_on=drawing.vanishing.get(ad.id, ()))
            for ad in layout.placements
        ],
        "unplaced": [_described(ads[id], reason=reason) for id, reason in reasons.items()],
        "notices": advice + order.notices,
        "skipped": order.skipped,
    }
    return Result.model_validate(fields)


def _described(ad: SizedAd, **outcome: Any) -> dict[str, Any]:
    terms = {
        "price": ad.price,
        "required": ad.required,
        "width": ad.space[0],
        "height": ad.space[1],
    }
    texts = {"alt": ad.text, "reference": ad.listed.reference or None}
    return ad.listed._asdict() | terms | texts | outcome
