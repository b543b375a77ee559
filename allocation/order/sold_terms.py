"""Compares a row's size, price, dates and times with those on which its ad was sold."""

from dataclasses import replace
from decimal import Decimal

from allocation.days import Span, span_in_words
from allocation.money import billing_places, share_of
from allocation.order.earlier import Earlier, EarlierSale
from allocation.order.requests import Request, Requests
from allocation.order.sizing import SizedAd


class SoldTerms:
    """The terms of one earlier result's sales. Release 2 recorded slots, but no rows' dates."""

    def __init__(self, earlier: Earlier, requests: Requests) -> None:
        self._earlier, self._requests = earlier, requests

    def differences(self, sold: EarlierSale, row: SizedAd) -> dict[str, str]:
        """Return what was sold, in words, for each term in which the row differs from that."""
        sale, booking, found = sold.sale, self._requests.asked_by(row.listed), {}
        if row.space != (sale.width, sale.height):
            found["size"] = f"the size {sale.width}×{sale.height}"
        if row.price != sale.price:
            found["price"] = f"the price {sale.price:f}"
        if not self._has_same_dates(sold, booking):
            found["dates"] = self._dates_in_words(sold)
        elif sold.has_dates and booking.is_continuous != sale.is_continuous:
            found["times"] = "no “times”" if sale.is_continuous else f"“times” {sale.times}"
        elif not booking.is_continuous and booking.times != sale.times:
            found["times"] = f"“times” {sale.times}"
        return found

    def _has_same_dates(self, sold: EarlierSale, booking: Request) -> bool:
        if sold.has_dates or not self._earlier.spans:
            return booking.days == (sold.sale.first_day, sold.sale.last_day)
        window = self._earlier.periods.within(*booking.days, len(self._earlier.slots))
        slots = [each.slot for each in sold.appearances]
        return slots == list(window) if booking.is_continuous else set(slots) <= set(window)

    def _dates_in_words(self, sold: EarlierSale) -> str:
        if not sold.has_dates:
            first, last = (self._earlier.spans[sold.appearances[n].slot - 1] for n in (0, -1))
            return f"dates that hold {span_in_words(Span(first.first, last.last))}"
        days = {"from": sold.sale.first_day, "until": sold.sale.last_day}
        named = " ".join(f"{end} {day}" for end, day in days.items() if day)
        return f"the dates {named}" if named else "no dates"

    def completed(self, sold: EarlierSale, row: SizedAd) -> EarlierSale:
        """Give a sale of release 2 its row's dates, and the slots that it is owed after its plan.

        That release billed a price for the whole booking at once, so the rest of it is free.
        """
        if sold.has_dates or not self._earlier.spans:
            return sold
        booking, slots = self._requests.asked_by(row.listed), len(self._earlier.slots)
        last = self._earlier.periods.whole_slots(*booking.days, slots).stop - 1
        later = max(0, last - slots) if booking.is_continuous else 0
        unbilled = Decimal(0)
        if self._earlier.options.get("price_per") == "slot":
            factor, divisor = sold.factor.as_integer_ratio()
            unbilled = share_of(row.price, later * factor, divisor, billing_places([row.price]))
        sale = replace(
            sold.sale,
            times=sold.sale.times + later,
            first_day=booking.days[0],
            last_day=booking.days[1],
            is_continuous=booking.is_continuous,
            later=later,
            unbilled=unbilled,
        )
        return sold._replace(sale=sale)
