"""Compares a row's size, price, dates and times with those on which its ad was sold."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from allocation.days import Span, span_in_words
from allocation.money import billing_places
from allocation.order.requests import Request, Requests
from allocation.order.sizing import SizedAd
from allocation.selling.keeping.earlier import Earlier, EarlierSale
from allocation.selling.pricing import PriceRule

_ENDS = "first day", "last day"


class SoldTerms:
    """The terms of one earlier result's sales. Release 2 recorded slots, but no rows' dates."""

    def __init__(self, earlier: Earlier, requests: Requests) -> None:
        self._earlier, self._requests = earlier, requests

    def differences(self, sold: EarlierSale, row: SizedAd) -> dict[str, str]:
        """Return what was sold, in words, for each term in which the row differs from that."""
        sale, request, found = sold.sale, self._requests.asked_by(row.listed), {}
        if row.space != (sale.width, sale.height):
            found["size"] = f"the size {sale.width}×{sale.height}"
        if row.price != sale.price:
            found["price"] = f"the price {sale.price:f}"
        if changed := self._changed_days(sold, request):
            found |= dict.fromkeys(changed, self._dates_in_words(sold))
        elif sold.has_dates and request.is_continuous != sale.is_continuous:
            found["times"] = "no “times”" if sale.is_continuous else f"“times” {sale.times}"
        elif not request.is_continuous and request.times != sale.times:
            found["times"] = f"“times” {sale.times}"
        return found

    def _changed_days(self, sold: EarlierSale, request: Request) -> list[str]:
        """Return “first day” and “last day”, as far as the row's differ from those that were sold.

        A row is unchanged too if it was sold without regard to its times of day.
        """
        readings = zip(request.days, request.written_days, strict=True)
        if sold.has_dates or not self._earlier.spans:
            days = sold.sale.first_day, sold.sale.last_day
            return [
                end for end, day, new in zip(_ENDS, days, readings, strict=True) if day not in new
            ]
        slots, count = [each.slot for each in sold.appearances], len(self._earlier.slots)
        for days in (request.days, request.written_days):
            window = self._earlier.periods.within(*days, count)
            if slots == list(window) if request.is_continuous else set(slots) <= set(window):
                return []
        has_same_start = request.is_continuous and window.start == slots[0]
        return ["last day"] if has_same_start else list(_ENDS)

    def _dates_in_words(self, sold: EarlierSale) -> str:
        if not sold.has_dates:
            first, last = (self._earlier.spans[sold.appearances[n].slot - 1] for n in (0, -1))
            return f"dates that hold {span_in_words(Span(first.first, last.last))}"
        days = {"from": sold.sale.first_day, "until": sold.sale.last_day}
        named = " ".join(f"{end} {day}" for end, day in days.items() if day)
        return f"the dates {named}" if named else "no dates"

    def days_of(self, row: SizedAd) -> tuple[date | None, date | None]:
        """Return the first and the last day that a row asks for."""
        return self._requests.asked_by(row.listed).days

    def completed(self, sold: EarlierSale, row: SizedAd) -> EarlierSale:
        """Give a sale of release 2 its row's dates, and the slots that it is owed after its plan.

        That release billed a price for the whole booking at once, so the rest of it is free.
        """
        if sold.has_dates or not self._earlier.spans:
            return sold
        request, slots = self._requests.asked_by(row.listed), len(self._earlier.slots)
        last = self._earlier.periods.whole_slots(*request.days, slots).stop - 1
        later = max(0, last - slots) if request.is_continuous else 0
        unbilled = Decimal(0)
        if self._earlier.options.get("price_per") == "slot":
            rule = PriceRule(is_per_slot=True, places=billing_places([row.price]))
            unbilled = rule.at_factor(rule.for_slots(row.price, later), sold.factor)
        sale = replace(
            sold.sale,
            times=sold.sale.times + later,
            first_day=request.days[0],
            last_day=request.days[1],
            is_continuous=request.is_continuous,
            later=later,
            unbilled=unbilled,
        )
        return sold._replace(sale=sale)
