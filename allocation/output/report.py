"""A plan and its ads as a `Result`."""

import hashlib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from allocation.intake import Finding
from allocation.intake.lists.columns import TERMS
from allocation.options.periods import slots_in_words
from allocation.order import Order
from allocation.order.sizing import SizedAd
from allocation.output.alternatives import Alternatives
from allocation.output.drawing import Page
from allocation.output.names import fingerprint_of
from allocation.output.result import Reason, Result
from allocation.packing.money import instalments, total
from allocation.packing.result import Plan

_FIGURES = ("revenue", "allocated_value", "waste_pixels", "waste_rate")
_MOST_PERIODS_NAMED = 3
_PLAIN = Decimal(1)


class Looks(NamedTuple):
    see_through: bool
    vanishing: Mapping[int, list[Page]]
    moves: bool


def report(
    order: Order,
    plan: Plan,
    alternatives: Alternatives,
    looks: Looks,
    advice: list[Finding],
    seconds: float,
) -> Result:
    """A field of `Result` that is named like an option repeats that option."""
    options, compared = order.options, alternatives.by_algorithm
    reasons: dict[int, Reason] = dict(plan.unplaced)
    reasons |= dict.fromkeys(sorted(order.excluded), "excluded")
    bound = plan.upper_bound if options.is_plan else (compared.get("best") or plan).upper_bound
    slots = list(_slots(order, plan, looks))
    fields = {
        **options.model_dump(),
        **{name: getattr(order.banner, name) for name in ("width", "height", "reserved", "zones")},
        **{name: getattr(plan, name) for name in _FIGURES},
        "algorithm": plan.layouts[0].algorithm,
        "options": options.model_dump(mode="json") | {"price_per": order.price_per},
        "upper_bound": bound,
        "proven_optimal": plan.revenue >= bound,
        "uploaded_value": total(map(order.price_of, order.ads.values())),
        "seconds": round(seconds, 4),
        "comparison": {name: other and other.revenue for name, other in compared.items()},
        "map_name": _map_name(order, plan),
        "see_through": looks.see_through,
        "moves": looks.moves,
        "can_be_sharper": order.can_be_sharper,
        "placements": slots[0]["placements"],
        "slots": slots if options.is_plan else [],
        "turns": alternatives.turns,
        "unplaced": [
            _described(order, order.ads[id], reason=reason, detail=_detail(order, plan, id, reason))
            for id, reason in reasons.items()
        ],
        "notices": advice + order.notices,
        "skipped": order.skipped,
    }
    return Result.model_validate(fields)


def fingerprint(result: Result, pictures: Mapping[str, bytes]) -> str:
    """Return a digest of what visitors get: the pictures, and the links that lie over them."""
    links = [(ad.x, ad.y, ad.url) for slot in result.slots for ad in slot.placements]
    return fingerprint_of([*(pictures[name] for name in sorted(pictures)), repr(links).encode()])


def _map_name(order: Order, plan: Plan) -> str:
    """Banners that differ can share a page, and the same banner is always written the same."""
    ads = ((at, order.ads[at.id].listed) for each in plan.layouts for at in each.placements)
    links = [(*at, ad.url, ad.name, ad.alt, ad.filename) for at, ad in ads]
    facts = order.options.model_dump_json(), links
    return f"links-{hashlib.sha256(repr(facts).encode()).hexdigest()[:12]}"


def _slots(order: Order, plan: Plan, looks: Looks) -> Iterator[dict[str, Any]]:
    due: dict[int, list[Decimal]] = {}

    def billed(ad: SizedAd) -> dict[str, Decimal]:
        factor, amount = plan.bills.get(ad.id) or (_PLAIN, order.price_of(ad))
        if ad.id not in due:
            due[ad.id] = instalments(amount, order.bookings[ad.id].times)
        return {"pays": due[ad.id].pop(), "factor": factor}

    for index, layout in enumerate(plan.layouts):
        placements = [
            _described(
                order,
                ad,
                **space._asdict(),
                vanishes_on=looks.vanishing.get(ad.id, ()),
                **billed(ad),
            )
            for space in layout.placements
            for ad in [order.ads[space.id]]
        ]
        dates = order.bookings.periods.spans[index]._asdict() if order.bookings.periods else {}
        yield {
            "number": index + 1,
            "waste_rate": layout.waste_rate,
            "placements": placements,
            **dates,
        }


def _detail(order: Order, plan: Plan, id: int, reason: Reason) -> str:
    if reason == "outside_plan":
        return order.bookings[id].obstacle or "It needs more banners than the other ads do"
    if reason == "below_banner_price":
        return "That holds wherever there is room for it" if order.banner.zones else ""
    if not order.options.is_plan or not (obstruction := plan.obstructions.get(id)):
        return ""
    spans = order.bookings.periods.spans if order.bookings.periods else []
    causes = {"Too full": obstruction.full, "Held by a competitor": obstruction.with_competitor}
    return ". ".join(
        f"{cause}: {slots_in_words(slots, spans, _MOST_PERIODS_NAMED)}"
        for cause, slots in causes.items()
        if slots and (reason == "outbid" or slots is obstruction.with_competitor)
    )


def _described(order: Order, ad: SizedAd, **outcome: Any) -> dict[str, Any]:
    terms = {
        "price": ad.price,
        "required": ad.required,
        "width": ad.space[0],
        "height": ad.space[1],
        "times": order.bookings[ad.id].times,
        "competitors": ad.listed.terms[TERMS.index("competitors")] if ad.listed.terms else "",
    }
    texts = {"alt": ad.text, "reference": ad.listed.reference or None}
    return vars(ad.listed) | terms | texts | outcome
