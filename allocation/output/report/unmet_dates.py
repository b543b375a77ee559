"""Notices about the rows that a new calendar leaves out because of their dates."""

from collections.abc import Iterator

from allocation.days import Periods, span_in_words
from allocation.findings import Finding, Remedy
from allocation.order import Order
from allocation.order.requests import Request, longer_plan
from allocation.order.sizing import SizedAd
from allocation.output.report.advice import titles
from allocation.output.report.summary import counted
from allocation.packing.model import MAX_SLOTS
from allocation.packing.result import Plan


def unmet_dates(order: Order, plan: Plan) -> Iterator[Finding]:
    """Yield a notice of the rows that need a longer plan, and one of those too short for a slot.

    A row that ended before the plan's start gets none, as a list may well keep its past.
    """
    if not (periods := order.requests.periods):
        return
    slots, period = len(plan.layouts), periods.period
    days = periods.span(1, slots)
    later: list[tuple[SizedAd, int]] = []
    too_short: list[SizedAd] = []
    for id in (id for id, reason in plan.unplaced if reason == "outside_plan"):
        first, last = (request := order.requests[id]).days
        if (needed := slots_needed(periods, request)) and needed > slots:
            later.append((order.ads[id], needed))
        elif first and last and last >= days.first and not periods.whole_slots(first, last, slots):
            too_short.append(order.ads[id])
    if later:
        message = (
            f"The calendar covers {span_in_words(days)}, which ends too soon for "
            f"{counted(len(later), 'booking')}: {titles([ad for ad, _ in later])}."
        )
        remedy = longer_plan(order.options, max(needed for _, needed in later))
        yield Finding("", None, "unmet_dates", message, (remedy,))
    if too_short:
        begins = f", and each begins on a {days.first:%A}" if period == "week" else ""
        message = (
            f"An ad runs only in whole {period}s{begins}. There is none within the dates of "
            f"{counted(len(too_short), 'booking')}: {titles(too_short)}. Widen those dates."
        )
        count = (days.last - days.first).days + 1
        by_day = Remedy("Sell by the day", {"period": "day", "slots": str(count)})
        # A price for each week, or a number of weeks, would become one of days.
        requests = (order.requests[ad.id] for ad in order.offered)
        is_by_dates = all(each.is_continuous and any(each.days) for each in requests)
        is_safe = count <= MAX_SLOTS and order.price_per == "booking" and is_by_dates
        yield Finding("", None, "unmet_dates", message, (by_day,) if is_safe else ())


def slots_needed(periods: Periods, request: Request) -> int | None:
    """Return the least length of a plan that holds a dated request, or None if none can."""
    window = periods.within(*request.days, MAX_SLOTS)
    if len(window) < request.times:
        return None
    is_whole = request.is_continuous and request.days[1]
    return window[-1 if is_whole else request.times - 1]
