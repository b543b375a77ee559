"""A result in a few words, for the page and the terminal."""

import math
from collections.abc import Collection
from decimal import Decimal

from allocation.days import Span, span_in_words
from allocation.money import total
from allocation.output.result import Result
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.packing.sorting import parse_sort
from allocation.selling.keeping.sales import Outcome, Sale


def money(amount: Decimal) -> str:
    """Write an amount without decimals if it is whole, and else as `cents` does."""
    return f"{amount:,.0f}" if amount == amount.to_integral_value() else cents(amount)


def cents(amount: Decimal) -> str:
    """Write an amount with two decimals, so that a column lines up.

    An amount below 1 gets three significant digits instead.
    """
    if abs(amount) >= 1 or not amount:
        return f"{amount:,.2f}"
    places = max(2, 2 - amount.adjusted())
    return f"{amount:.{places}f}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in “1 ad” or “1,200 ads”."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def moves_in_words(count: int) -> str:
    """Write “1 sold ad moves” or “3 sold ads move”."""
    return f"{counted(count, 'sold ad')} {'moves' if count == 1 else 'move'}"


def changes(result: Result) -> dict[Outcome, list[Sale]]:
    """Return the sales that this run has made, ended, cancelled and moved, and any it amended."""
    kinds: tuple[Outcome, ...] = "sold", "ended", "cancelled", "moved"
    if any(sale.change == "amended" for sale in result.sales):
        kinds += ("amended",)
    return {kind: [sale for sale in result.sales if sale.change == kind] for kind in kinds}


def share(times: Collection[int], slots: int) -> str:
    """Write the range of the ads' shares of the page views, as in “20–40 %”.

    `times` says, for each ad, in how many of the `slots` it appears.
    """
    return "–".join(f"{100 * n / slots:.3g}" for n in sorted({min(times), max(times)})) + " %"


def share_of_views(result: Result) -> str:
    """Write the share of the page views that each ad gets, or nothing unless banners take turns."""
    if result.spans or len(result.slots) == 1 or not result.bookings:
        return ""
    return share([len(booking.slots) for booking in result.bookings.values()], len(result.slots))


def extent(result: Result) -> str:
    """Describe a plan's slots, as in “2 weeks, 4–17 Jan 2027” or “3 banners that take turns”."""
    if spans := result.spans:
        periods = counted(len(spans), str(result.options["period"]))
        return f"{periods}, {span_in_words(Span(spans[0].first, spans[-1].last))}"
    return f"{len(result.slots)} banners that take turns" if len(result.slots) > 1 else "1 banner"


def verdict(result: Result) -> str:
    """Say how the revenue compares with the simple algorithms', and with the upper bound.

    A wall is only described, as it holds every ad.
    """
    if result.is_wall:
        sizes = "sized by price" if result.sizing == "price" else "all equally large"
        if result.sizing == "price" and (result.is_sized_by_tier or not result.has_prices):
            has_ranks = len({ad.tier for ad in result.placements}) > 1
            sizes = "sized by tier" if has_ranks else "all equally large"
        return f"A wall of {counted(len(result.placements), 'logo')}, {sizes}."
    if not (claims := [claim for claim in (_lead(result), _headroom(result)) if claim]):
        return ""
    scope = "among the ads that fit: " if result.too_large else ""
    return f"{scope}{'; '.join(claims)}.".capitalize()


def _lead(result: Result) -> str:
    """Compare with the best of the heuristics, unless only this run could move sold ads."""
    simple = max((result.comparison.get(name) or 0 for name in PAPER_ALGORITHMS), default=0)
    if not simple or _may_rearrange(result):
        return ""
    lead = round(100 * (result.revenue / simple - 1), 1)
    return f"earns {lead} % more than placing the ads one by one" if lead > 0 else ""


def _headroom(result: Result) -> str:
    noun = "plan" if result.is_plan else "layout"
    condition = " without moving sold ads" if result.keeps and not _may_rearrange(result) else ""
    if result.proven_optimal:
        return f"no {noun} can earn more{condition}"
    if not result.revenue:
        return ""
    percent = math.ceil(1000 * (result.upper_bound / result.revenue - 1)) / 10  # up, to stay true
    return f"another {noun} could earn at most {percent} % more{condition}"


def _may_rearrange(result: Result) -> bool:
    return result.keeps and bool(result.options.get("rearrange"))


def value(result: Result) -> str:
    """Write the placed ads' value against that of all uploaded ads, as in “900 of 1,200”."""
    uploaded = money(result.uploaded_value)
    if not result.zones:
        return f"{money(result.allocated_value)} of {uploaded}"
    if result.keeps or any(sale.later for sale in result.sales):
        return f"{money(result.allocated_value)} with zones, of {uploaded}"
    is_per_slot = result.options["price_per"] == "slot"
    listed = total(ad.price * (ad.times if is_per_slot else 1) for ad in result.booked)
    return f"{money(listed)} of {uploaded}, before zones"


def sort_in_words(result: Result) -> str:
    """Write “, by width descending” if the algorithm takes the ads in order, and else nothing."""
    if result.algorithm not in PAPER_ALGORITHMS:
        return ""
    steps = (f"{key} {direction}ending" for key, direction in parse_sort(result.sort))
    return f", by {' then '.join(steps)}"
