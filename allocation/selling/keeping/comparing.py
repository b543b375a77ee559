"""Compares the list with what an earlier result sold, and turns the differences into changes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from allocation.days import slots_in_words
from allocation.findings import Finding, Message, Option, Remedy, UnusableError
from allocation.money import billing_places
from allocation.order import Order
from allocation.order.requests import longer_plan
from allocation.order.sizing import SizedAd
from allocation.selling import changes
from allocation.selling.changes import Change
from allocation.selling.keeping.amending import AMENDABLE, Amendment, Position, amendment_of
from allocation.selling.keeping.earlier import Earlier, EarlierSale
from allocation.selling.keeping.marks import passed_numbers
from allocation.selling.keeping.matching import Matching, has_its_id
from allocation.selling.keeping.sales import Outcome, Sale
from allocation.selling.keeping.terms import SoldTerms
from allocation.selling.ledger import Ledger, changed_slots

_MOST_LINES_NAMED = 3


class Kept(NamedTuple):
    """A booking that an earlier run sold, and what this run does to it."""

    sale: Sale  # as it was recorded, but with the id and the texts of its row, if it has one
    change: Change
    outcome: Outcome
    positions: Mapping[int, Position] = {}  # by slot of this plan
    amendment: Amendment | None = None  # one that is yet to be placed and priced


class Comparison:
    """The bookings that stay sold, by their rows' ids, and those that are `closed`.

    `errors` holds what the user must settle first, since a bill is never guessed.
    """

    def __init__(self, order: Order, earlier: Earlier, passed: int, ledger: Ledger) -> None:
        """`passed` is the number of slots by which the start has moved on."""
        self._order, self._earlier, self._passed, self._ledger = order, earlier, passed, ledger
        self._terms, self._slots = SoldTerms(earlier, order.requests), order.requests.slots
        # Slots between the two plans have not run, although they lie before this one.
        self._first_open = min(1, len(earlier.slots) - passed + 1)
        self.kept: dict[int, Kept] = {}
        self.closed: list[Kept] = []
        self.notices: list[Finding] = []
        matching = Matching(earlier, order, self._terms, self._has_ended, self._is_booked_again)
        self.errors = list(passed_numbers(order, earlier, matching))
        for index, sold in enumerate(earlier.sold):
            if index in matching.unclear:
                self._refuse_unclear(sold.sale, matching.unclear[index])
            else:
                self._compare(sold, matching.rows.get(index))
        self.newcomers = frozenset(matching.newcomers - self.kept.keys())
        self.errors += [*self._horizon_errors(), *self._price_basis_errors()]

    def _compare(self, sold: EarlierSale, row: SizedAd | None) -> None:
        """Record what becomes of one booking, given its row."""
        order, has_ended = self._order, self._has_ended(sold)
        if row is None and order.skipped and not (has_ended and sold.sale.last_day):
            self._refuse_missing(sold.sale)
        elif row is None or (row.id in order.excluded and not has_ended):
            self._close(sold, row)
        elif row.id in order.excluded:
            self.kept[row.id] = self._carried(sold, row)
        elif differences := self._terms.differences(sold, row):
            self._amend(sold, row, differences)
        else:
            completed = self._terms.completed(sold, row)
            self.kept[row.id] = self._carried(completed, row)
            self.notices += self._assumptions(completed, row)

    def _has_ended(self, sold: EarlierSale) -> bool:
        last = sold.appearances[-1].slot if sold.appearances else 0
        return last <= self._passed and not sold.sale.later

    def _is_booked_again(self, sold: EarlierSale, row: SizedAd) -> bool:
        """Whether the row of a booking that has ended has new dates, and not just a new end."""
        if not self._has_ended(sold):
            return False
        changed = self._terms.differences(sold, row).keys() & {"first day", "last day"}
        is_amended = self._order.options.amend and has_its_id(sold.sale, row)
        return bool(changed) and not (is_amended and changed == {"last day"})

    def _carried(self, sold: EarlierSale, row: SizedAd) -> Kept:
        """Carry a booking over, and continue it at its last position in the slots that are new.

        All that continue shared the earlier plan's last slot, so none is in another's way.
        """
        sale, booking = _with_row(sold.sale, row), self._earlier.booking_of(sold, self._passed)
        change = changes.bill_until(replace(booking, name=sale.name or sale.filename), self._slots)
        placed = {slot - self._passed: (x, y) for slot, x, y, _ in sold.appearances}
        positions = {slot: at for slot, at in placed.items() if slot >= 1}
        continued = change.after.billed_charges.since(len(self._earlier.slots) - self._passed + 1)
        positions |= {slot: placed[max(placed)] for slot, _ in continued}
        return Kept(sale, change, "ended" if placed and not positions else "", positions)

    def _amend(self, sold: EarlierSale, row: SizedAd, differences: Mapping[str, str]) -> None:
        """Give a booking its row's new terms, or refuse them."""
        line, order = row.listed.line, self._order
        if self._lacks_time_zone(sold.sale, row):
            return
        is_possible = differences.keys() <= AMENDABLE and has_its_id(sold.sale, row)
        if not (is_possible and order.options.amend):
            self._refuse_changed(row, differences, is_possible)
            return
        if differences.keys() == {"price"}:
            sold = self._terms.completed(sold, row)
        kept = self._carried(sold, row)
        last = sold.appearances[-1] if sold.appearances else None
        try:
            amendment = amendment_of(
                kept.change.after,
                row,
                order,
                self._first_open,
                has_new_slots=differences.keys() != {"price"},
                last_position=(last.x, last.y) if last else None,
                positions=kept.positions,
            )
        except UnusableError as error:
            message = f"{row.listed.title} cannot be amended. {error.message}"
            self._refuse(line, error.kind, message, *error.remedies)
        else:
            positions = {n: at for n, at in kept.positions.items() if n in amendment.slots}
            self.kept[row.id] = kept._replace(positions=positions, amendment=amendment)
            self.notices += self._assumptions(sold, row)

    def _assumptions(self, sold: EarlierSale, row: SizedAd) -> Iterator[Finding]:
        """Yield a notice if a booking passes to another name, or goes on without a bill."""
        sale, listed, list_name = sold.sale, row.listed, self._order.inventory.list_name
        is_other = sale.filename != listed.filename and sale.url != listed.url
        if sale.name != listed.name if sale.name else is_other:
            message = f"{listed.title} has the place and the bill that were sold to {sale.title}."
            yield Finding(list_name, listed.line, "renamed_sale", message)
        if sale.later and not (sold.has_dates or sale.unbilled):
            message = (
                f"An earlier release billed all of {listed.title} at once, so it goes on until "
                f"{sale.last_day} at no further charge. Check that this is the day that was agreed."
            )
            yield Finding(list_name, listed.line, "prepaid", message)

    def _close(self, sold: EarlierSale, row: SizedAd | None) -> None:
        """Cancel a booking whose row is excluded or gone, unless it has ended anyway."""
        if not sold.appearances:
            return  # an earlier run has reported its end
        sale = replace(sold.sale, id=row.id if row else sold.sale.id, is_listed=row is not None)
        booking = self._earlier.booking_of(sold, self._passed)
        if self._has_ended(sold):
            self.closed.append(Kept(sale, changes.bill_until(booking, self._slots), "ended"))
            return
        change = changes.cancel(booking, self._first_open)
        self.closed.append(Kept(sale, change, "cancelled"))
        billed, credit = self._ledger.balance(booking.key), self._ledger.due(change).copy_abs()
        amount, periods = f",.{billing_places([credit, billed])}f", self._order.requests.periods
        slots = changed_slots(change)
        message = (
            f"{sale.title} was sold and {'is excluded' if row else 'is no longer on the list'}, so "
            f"it is cancelled. It was billed {billed:{amount}}, and is credited {credit:{amount}}"
            f"{f', for {slots_in_words(slots, periods)}' if slots and periods else ''}."
        )
        if row:
            message += " Remove its row or keep it excluded, or the next run sells it again."
        line = row.listed.line if row else None
        self.notices.append(Finding(self._order.inventory.list_name, line, "cancelled", message))

    # Errors

    def _refuse(self, line: int | None, kind: str, message: str, *remedies: Remedy) -> None:
        self.errors.append(Finding(self._order.inventory.list_name, line, kind, message, remedies))

    def _refuse_unclear(self, sale: Sale, rows: list[SizedAd]) -> None:
        lines = " or ".join(str(row.listed.line) for row in rows[:_MOST_LINES_NAMED])
        message = (
            f"{sale.title} is sold, and it is unclear whether it is the ad on line {lines}. Give "
            f"its row the id {sale.reference or sale.id}, and each other row an id of its own. "
            "To cancel it, keep its row as it was and exclude that."
        )
        self._refuse(rows[0].listed.line, "unclear_sale", message)

    def _refuse_missing(self, sale: Sale) -> None:
        message = (
            f"{sale.title} is sold, and may be one of the bad rows. Mend or remove those, so that "
            "it is not cancelled by mistake."
        )
        self._refuse(None, "unclear_sale", message)

    def _lacks_time_zone(self, sale: Sale, row: SizedAd) -> bool:
        """Refuse a row whose days differ from those sold, if its times were read in a time zone."""
        zone, listed = str(self._earlier.options.get("time_zone") or ""), row.listed
        has_times = any(":" in listed.term(column) for column in ("from", "until"))
        is_same = self._terms.days_of(row) == (sale.first_day, sale.last_day)
        if is_same or not (zone and has_times) or self._order.options.zone:
            return False
        message = f"{listed.title} was sold by the days of {zone}. Give that time zone again."
        remedy = Remedy(f"Use {zone}", {"time_zone": zone})
        self._refuse(listed.line, "changed_sale", message, remedy)
        return True

    def _refuse_changed(
        self, row: SizedAd, differences: Mapping[str, str], may_amend: bool
    ) -> None:
        sold_with = " and ".join(dict.fromkeys(differences.values()))
        fault, line = f"{row.listed.title} was sold with {sold_with}. ", row.listed.line
        if may_amend:
            message = f"{fault}Put that back into its row, or amend the booking."
            remedy = Remedy("Amend it, and bill the difference", {"amend": "1"})
            self._refuse(line, "changed_sale", message, remedy)
        elif differences.keys() <= AMENDABLE:
            remedy_text = (
                "Put that back into its row. To change it, first run with an id in each row; "
                "then change the row, and turn on "
            )
            self._refuse(line, "changed_sale", Message(fault, remedy_text, Option("amend"), "."))
        else:
            message = (
                f"{fault}Put that back into its row. To sell it at another size or from another "
                "day, exclude this row and add a new one."
            )
            self._refuse(line, "changed_sale", message)

    def _price_basis_errors(self) -> Iterator[Finding]:
        """Yield an error if a sold ad's price would now be for something else."""
        before = str(self._earlier.options.get("price_per") or "booking")
        running = (each.sale for each in self.kept.values() if each.positions or each.amendment)
        if before != self._order.price_per and (
            sale := next((s for s in running if s.times > 1), None)
        ):
            message = f"{sale.title} was sold at a price for each {before}. Bill it that way again."
            remedy = Remedy(f"Bill for each {before}", {"price_per": before})
            yield Finding("price_per", None, "bad_option", message, (remedy,))

    def _horizon_errors(self) -> Iterator[Finding]:
        """Yield an error if a sold slot lies before this plan without having run, or after it."""
        running = [each for each in self.kept.values() if each.positions]
        if skipped := [each for each in running if min(each.positions) < 1]:
            start = self._earlier.periods.first_day(len(self._earlier.slots) + 1)
            message = (
                f"{skipped[0].sale.title} is sold beyond the kept calendar’s end, and would miss "
                f"the time between the two. Start on {start} at the latest."
            )
            remedy = Remedy(f"Start on {start}", {"start": str(start)})
            yield Finding("start", None, "bad_option", message, (remedy,))
        last = max(running, key=lambda each: max(each.positions), default=None)
        if last and (needed := max(last.positions)) > self._slots:
            message = (
                f"{last.sale.title} is sold for banner {needed}, but the plan has only "
                f"{self._slots}. Plan {needed} or more."
            )
            remedy = longer_plan(self._order.options, needed)
            yield Finding("slots", None, "bad_option", message, (remedy,))


def _with_row(sale: Sale, row: SizedAd) -> Sale:
    """Return a sale with the id, name, picture and link that its row has now."""
    listed = row.listed
    return replace(
        sale,
        id=row.id,
        reference=listed.reference or None,
        name=listed.name,
        filename=listed.filename,
        url=listed.url,
    )
