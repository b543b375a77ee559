"""What an earlier result sold, carried into this run: what runs on, has ended or is cancelled."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from allocation.days import slots_in_words
from allocation.findings import Finding, Remedy
from allocation.intake import Inventory
from allocation.money import billing_places, instalments, total
from allocation.order.earlier import Appearance, Earlier, EarlierSale
from allocation.order.matching import Matching
from allocation.order.requests import Requests
from allocation.order.sales import Change, Sale
from allocation.order.sizing import SizedAd
from allocation.order.sold_terms import SoldTerms

_MOST_LINES_NAMED = 3


class KeptBooking(NamedTuple):
    """A sold booking whose row is on the list, with its appearances in this run's slots."""

    sale: Sale
    appearances: list[Appearance]  # none if it has ended
    factor: Decimal


class Kept:
    """The `bookings` that stay sold, by their rows' ids, and the `closed` sales that do not.

    `errors` holds what the user must settle first, since a bill is never guessed.
    """

    def __init__(
        self,
        earlier: Earlier,
        passed: int,
        inventory: Inventory,
        ads: Mapping[int, SizedAd],
        bookings: Requests,
        excluded: Set[int],
    ) -> None:
        """`passed` is the number of slots by which the start has moved on."""
        self.earlier, self._passed, self._slots = earlier, passed, bookings.slots
        self._periods = bookings.periods
        self._list_name, terms = inventory.list_name, SoldTerms(earlier, bookings)
        self.bookings: dict[int, KeptBooking] = {}
        self.closed: list[Sale] = []
        self.errors: list[Finding] = []
        self.notices: list[Finding] = []
        matching = Matching(
            earlier, list(ads.values()), excluded, terms.differences, self._has_ended
        )
        has_bad_rows = bool(inventory.bad_rows) or len(ads) < len(inventory.ads)
        for index, sold in enumerate(earlier.sold):
            row = matching.rows.get(index)
            if index in matching.unclear:
                self._refuse_unclear(sold.sale, matching.unclear[index])
            elif (
                row is None and has_bad_rows and not (self._has_ended(sold) and sold.sale.last_day)
            ):
                self._refuse_missing(sold.sale)
            elif row is None or (row.id in excluded and not self._has_ended(sold)):
                self._close(sold, row)
            elif row.id in excluded:
                self.bookings[row.id] = self._carried(sold, row)
            elif differences := terms.differences(sold, row):
                self._refuse_changed(row, differences)
            else:
                completed = terms.completed(sold, row)
                self.bookings[row.id] = self._carried(completed, row)
                self.notices += self._assumptions(completed, row)
        self.newcomers = frozenset(matching.newcomers - self.bookings.keys())
        self.errors += self._horizon_errors()

    @property
    def has_nothing_freed(self) -> bool:
        """Whether there is no room that the earlier run lacked: no cancellation and no new slot."""
        is_longer = self._passed + self._slots > len(self.earlier.slots)
        return not (is_longer or any(sale.change == "cancelled" for sale in self.closed))

    def _remaining(self, sold: EarlierSale) -> list[Appearance]:
        """Return the appearances that are not history, in this run's slots."""
        ahead = (each for each in sold.appearances if each.slot > self._passed)
        return [Appearance(slot - self._passed, x, y, pays) for slot, x, y, pays in ahead]

    def _has_ended(self, sold: EarlierSale) -> bool:
        last = sold.appearances[-1].slot if sold.appearances else 0
        return last <= self._passed and not sold.sale.later

    def _carried(self, sold: EarlierSale, row: SizedAd) -> KeptBooking:
        """Carry a booking over, and continue it at its last position in the slots that are new.

        All that continue shared the earlier plan's last slot, so none is in another's way.
        """
        sale, appearances, due = sold.sale, self._remaining(sold), Decimal(0)
        first_new = len(self.earlier.slots) - self._passed + 1
        count = max(0, min(sale.later, self._slots - first_new + 1))
        if count:
            _, x, y, _ = sold.appearances[-1]
            amounts = instalments(sale.unbilled, sale.later, count)
            appearances += [Appearance(n, x, y, pays) for n, pays in enumerate(amounts, first_new)]
            due = total(amounts)
        listed = row.listed
        sale = replace(
            sale,
            id=row.id,
            reference=listed.reference or None,
            name=listed.name,
            filename=listed.filename,
            url=listed.url,
            change="ended" if sold.appearances and not appearances else "",
            billed_before=sale.billed,
            due=due,
            later=sale.later - count,
            unbilled=total([sale.unbilled, due.copy_negate()]),
        )
        return KeptBooking(sale, appearances, sold.factor)

    def _assumptions(self, sold: EarlierSale, row: SizedAd) -> Iterator[Finding]:
        """Yield a notice if a booking passes to another name, or goes on without a bill."""
        sale, listed = sold.sale, row.listed
        is_other = sale.filename != listed.filename and sale.url != listed.url
        if sale.name != listed.name if sale.name else is_other:
            message = f"{listed.title} has the place and the bill that were sold to {sale.title}."
            yield Finding(self._list_name, listed.line, "renamed_sale", message)
        if sale.later and not (sold.has_dates or sale.unbilled):
            message = (
                f"An earlier release billed all of {listed.title} at once, so it goes on until "
                f"{sale.last_day} at no further charge. Check that this is the day that was agreed."
            )
            yield Finding(self._list_name, listed.line, "prepaid", message)

    def _close(self, sold: EarlierSale, row: SizedAd | None) -> None:
        """Credit a cancelled booking for its remaining slots, or note that an ended one is gone."""
        if not sold.appearances:
            return
        remaining = self._remaining(sold)
        credit = total(each.pays for each in remaining)
        change: Change = "ended" if self._has_ended(sold) else "cancelled"
        sale = replace(
            sold.sale,
            id=row.id if row else sold.sale.id,
            change=change,
            is_listed=row is not None,
            billed_before=sold.sale.billed,
            due=credit.copy_negate() if credit else Decimal(0),
            later=0,
            unbilled=Decimal(0),
        )
        self.closed.append(sale)
        if change == "cancelled":
            cause = "is excluded" if row else "is no longer on the list"
            amount = f",.{billing_places([credit, sale.billed_before])}f"
            slots = [each.slot for each in remaining]
            when = (
                f", for {slots_in_words(slots, self._periods)}" if slots and self._periods else ""
            )
            message = (
                f"{sale.title} was sold and {cause}, so it is cancelled. It was billed "
                f"{sale.billed_before:{amount}}, and is credited {credit:{amount}}{when}."
            )
            if row:
                message += " Remove its row or keep it excluded, or the next run sells it again."
            line = row.listed.line if row else None
            self.notices.append(Finding(self._list_name, line, "cancelled", message))

    # Errors

    def changed_basis(self, price_per: str) -> Iterator[Finding]:
        """Yield an error if a sold ad's price would now be for something else."""
        before = str(self.earlier.options.get("price_per") or "booking")
        running = (each.sale for each in self.bookings.values() if each.appearances)
        if before != price_per and (sale := next((s for s in running if s.times > 1), None)):
            message = f"{sale.title} was sold at a price for each {before}. Bill it that way again."
            remedy = Remedy(f"Bill for each {before}", {"price_per": before})
            yield Finding("price_per", None, "bad_option", message, (remedy,))

    def _refuse_unclear(self, sale: Sale, rows: list[SizedAd]) -> None:
        lines = " or ".join(str(row.listed.line) for row in rows[:_MOST_LINES_NAMED])
        message = (
            f"{sale.title} is sold, and it is unclear whether it is the ad on line {lines}. Give "
            f"its row the id {sale.reference or sale.id}, and each other row an id of its own. "
            "To cancel it, keep its row as it was and exclude that."
        )
        self.errors.append(Finding(self._list_name, rows[0].listed.line, "unclear_sale", message))

    def _refuse_missing(self, sale: Sale) -> None:
        message = (
            f"{sale.title} is sold, and may be one of the bad rows. Mend or remove those, so that "
            "it is not cancelled by mistake."
        )
        self.errors.append(Finding(self._list_name, None, "unclear_sale", message))

    def _refuse_changed(self, row: SizedAd, differences: Mapping[str, str]) -> None:
        message = (
            f"{row.listed.title} was sold with {' and '.join(differences.values())}. Put that "
            "back into its row. To sell it on other terms, exclude this row and add a new one."
        )
        self.errors.append(Finding(self._list_name, row.listed.line, "changed_sale", message))

    def _horizon_errors(self) -> Iterator[Finding]:
        """Yield an error if a sold slot lies before this plan without having run, or after it."""
        running = [each for each in self.bookings.values() if each.appearances]
        if skipped := [each for each in running if each.appearances[0].slot < 1]:
            start = self.earlier.periods.first_day(len(self.earlier.slots) + 1)
            message = (
                f"{skipped[0].sale.title} is sold beyond the kept calendar’s end, and would miss "
                f"the time between the two. Start on {start} at the latest."
            )
            remedy = Remedy(f"Start on {start}", {"start": str(start)})
            yield Finding("start", None, "bad_option", message, (remedy,))
        last = max(running, key=lambda each: each.appearances[-1].slot, default=None)
        if last and (needed := last.appearances[-1].slot) > self._slots:
            message = (
                f"{last.sale.title} is sold for banner {needed}, but the plan has only "
                f"{self._slots}. Plan {needed} or more."
            )
            remedy = Remedy(f"Plan {needed} banners", {"slots": str(needed)})
            yield Finding("slots", None, "bad_option", message, (remedy,))
