"""The building of a `Result` from a plan and its order."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from allocation.days import slots_in_words
from allocation.findings import Finding
from allocation.order import Order
from allocation.order.sizing import SizedAd
from allocation.output.names import fingerprint_of
from allocation.output.report.alternatives import Alternatives
from allocation.output.report.summary import moves_in_words
from allocation.output.report.urgency import most_urgent_first
from allocation.output.result import Page, Reason, Result
from allocation.packing.result import Plan
from allocation.selling.keeping.accounts import Accounts
from allocation.selling.keeping.run import Run

_FIGURES = ("revenue", "allocated_value", "waste_pixels", "waste_rate")
_MOST_PERIODS_NAMED = 3
_ACCOUNTS = ("key", "ancestors", "entries", "sales", "due", "uploaded_value")


class VisualFacts(NamedTuple):
    """What only drawing the banners could find out, for the result to report."""

    see_through: bool
    vanishing: Mapping[int, list[Page]]  # by id: the pages on which the ad cannot be seen
    moves: bool


def report(
    run: Run,
    plan: Plan,
    accounts: Accounts,
    alternatives: Alternatives,
    visuals: VisualFacts,
    advice: list[Finding],
    seconds: float,
) -> Result:
    """Build the result of a run, apart from its `pictures`, `logos` and `fingerprint`.

    A field of `Result` that is named like an option is filled from that option.
    """
    order, options, compared = run.order, run.order.options, alternatives.by_algorithm
    reasons: dict[int, Reason] = dict(plan.unplaced)
    reasons |= {id: "outside_plan" for id, kept in run.kept.items() if not kept.positions}
    reasons |= dict.fromkeys(sorted(order.excluded), "excluded")
    best = compared.get("best")
    bound = best.upper_bound if best and not (options.is_plan or run.earlier) else plan.upper_bound
    slots = list(_slot_fields(run, plan, accounts, visuals))
    fields = {
        **options.model_dump(),
        **{name: getattr(order.banner, name) for name in ("width", "height", "reserved", "zones")},
        **{name: getattr(plan, name) for name in _FIGURES},
        "algorithm": plan.layouts[0].algorithm,
        "options": options.model_dump(mode="json") | {"price_per": order.price_per},
        "upper_bound": bound,
        "proven_optimal": plan.revenue >= bound,
        **{name: getattr(accounts, name) for name in _ACCOUNTS},
        "has_prices": order.has_prices,
        "is_sized_by_tier": options.is_wall and order.ranks.overrules_prices,
        "keeps": bool(run.earlier),
        "seconds": round(seconds, 4),
        "comparison": {name: other.revenue if other else None for name, other in compared.items()},
        "map_name": _map_name(order, plan),
        "see_through": visuals.see_through,
        "moves": visuals.moves,
        "can_be_sharper": order.can_be_sharper,
        "placements": slots[0]["placements"],
        "slots": slots if options.is_plan else [],
        "turns": alternatives.turns,
        "unplaced": [
            _ad_fields(
                run,
                order.ads[id],
                reason=reason,
                detail=detail(run, plan, id, reason),
                days=order.requests.asked_by(order.ads[id].listed).days,
            )
            for id, reason in reasons.items()
        ],
        "notices": most_urgent_first(advice + run.notices),
        "skipped": order.skipped,
    }
    return Result.model_validate(fields)


def fingerprint(result: Result, pictures: Mapping[str, bytes]) -> str:
    """Return a digest of what visitors get: the pictures, and the links that lie over them."""
    links = [(ad.x, ad.y, ad.url) for slot in result.slots for ad in slot.placements]
    return fingerprint_of([*(pictures[name] for name in sorted(pictures)), repr(links).encode()])


def _map_name(order: Order, plan: Plan) -> str:
    """Return a name for the imagemap that is a hash of the options, placements and links.

    Banners that differ can then share a page, and the same banner is always written the same.
    """
    ads = ((at, order.ads[at.id].listed) for each in plan.layouts for at in each.placements)
    links = [(*at, ad.url, ad.name, ad.alt, ad.filename) for at, ad in ads]
    facts = order.options.model_dump_json(), links
    return f"links-{fingerprint_of([repr(facts).encode()])}"


def _slot_fields(
    run: Run, plan: Plan, accounts: Accounts, visuals: VisualFacts
) -> Iterator[dict[str, Any]]:
    """Yield the fields of each `Slot`."""
    order, periods = run.order, run.order.requests.periods
    of_ad: dict[int, dict[str, Any]] = {}  # what all its appearances share, by id
    for number, layout in enumerate(plan.layouts, 1):
        placements = []
        for id, x, y, width, height in layout.placements:
            booking, pays, factor = accounts.bills[id]
            if id not in of_ad:
                pages = visuals.vanishing.get(id, ())
                of_ad[id] = _ad_fields(
                    run, order.ads[id], vanishes_on=pages, booking=booking, factor=factor
                )
            place = {"x": x, "y": y, "width": width, "height": height, "pays": pays[number]}
            placements.append(of_ad[id] | place)
        dates = periods.span(number, number)._asdict() if periods else {}
        yield {
            "number": number,
            "waste_rate": layout.waste_rate,
            "placements": placements,
            **dates,
        }


def detail(run: Run, plan: Plan, id: int, reason: Reason) -> str:
    """Return what can be added to the reason why an ad was left out, or an empty string."""
    order = run.order
    if id in run.kept:
        return "Its booking has ended"
    if reason == "outside_plan":
        return order.requests[id].obstacle or "It needs more banners than the other ads do"
    if reason == "below_banner_price":
        return "That is so in every zone that has room for it" if order.banner.zones else ""
    if id in plan.moves_needed:
        return f"It fits if {moves_in_words(plan.moves_needed[id])}"
    if not order.options.is_plan or not (obstruction := plan.obstructions.get(id)):
        return ""
    causes = {
        "Too full": obstruction.full if reason == "outbid" else (),
        "Held by a competitor": obstruction.with_competitor,
    }
    return ". ".join(
        f"{cause}: {slots_in_words(slots, order.requests.periods, _MOST_PERIODS_NAMED)}"
        for cause, slots in causes.items()
        if slots
    )


def _ad_fields(run: Run, ad: SizedAd, **outcome: Any) -> dict[str, Any]:
    """Return the fields of a `ReportedAd`, with `outcome` added to them or replacing them."""
    kept = run.kept.get(ad.id)
    terms = {
        "price": ad.price,
        "required": ad.required,
        "width": ad.space[0],
        "height": ad.space[1],
        "times": max(1, len(kept.positions)) if kept else run.order.requests[ad.id].times,
        "competitors": ad.listed.term("competitors"),
    }
    texts = {"alt": ad.text, "reference": ad.listed.reference or None}
    return vars(ad.listed) | terms | texts | outcome
