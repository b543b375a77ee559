"""The ledger: the entries that say what each booking has been billed, and why."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import PlainSerializer

from allocation.days import Periods, slots_in_words
from allocation.money import difference, total
from allocation.selling.changes import Change, Reason

Money = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", str)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """One line of the ledger: an amount to bill or, below 0, to credit."""

    booking: str  # its key
    name: str  # the booking's, when the entry was made
    revision: int  # of the change that made it; 0 for an opening entry
    day: date
    slots: str  # those whose charges changed, in words
    amount: Money
    # An opening entry stands for all that was billed before there was a ledger.
    reason: Reason | Literal["opening"]


class Ledger:
    """The entries of all bookings, oldest first. Entries are only ever added."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._entries: list[Entry] = []
        self._balances: dict[str, Decimal] = {}
        for entry in entries:
            self._add(entry)

    @property
    def entries(self) -> tuple[Entry, ...]:
        return tuple(self._entries)

    def balance(self, key: str) -> Decimal:
        """Return the sum of one booking's entries."""
        return self._balances.get(key, Decimal(0))

    def due(self, change: Change) -> Decimal:
        """Return what a change makes due: the booking's bill after it, less its entries so far."""
        return difference(change.after.bill, self.balance(change.after.key))

    def record(
        self, change: Change, revision: int, day: date, periods: Periods | None
    ) -> Entry | None:
        """Add the entry for what a change makes due, and return it. If that is 0, there is none.

        `periods` is the calendar of the slots, if they have one.
        """
        if not (amount := self.due(change)):
            return None
        entry = Entry(
            booking=change.after.key,
            name=change.after.name,
            revision=revision,
            day=day,
            slots=slots_in_words(slots, periods) if (slots := changed_slots(change)) else "",
            amount=amount,
            reason=change.reason,
        )
        self._add(entry)
        return entry

    def _add(self, entry: Entry) -> None:
        self._entries.append(entry)
        self._balances[entry.booking] = total([self.balance(entry.booking), entry.amount])


def changed_slots(change: Change) -> list[int]:
    """Return the slots that a change adds to the bill, takes off it or charges differently."""
    before = set(change.before.billed_charges if change.before else ())
    return sorted({slot for slot, _ in before.symmetric_difference(change.after.billed_charges)})
