"""Turns a book's rows into bookings and entries, and back."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from allocation.books.ads import BookedAd, Creative
from allocation.models import Book, BookingRow, EntryRow
from allocation.money import total
from allocation.selling.ledger import Entry, Ledger

_ENTRY_FIELDS = "booking", "name", "revision", "day", "slots", "amount", "reason"
_BOOKING_FIELDS = "name", "status", "expires", "has_picture", "first_slot", "last_slot", "state"
_KEYS_IN_A_QUERY = 500  # SQLite limits a query's parameters
_MOST_NAMESAKES = 5


def existing_books() -> QuerySet[Book]:
    """Return the books that are neither half opened nor half deleted."""
    return Book.objects.filter(is_open=True)


def ads_of(rows: QuerySet[BookingRow]) -> list[BookedAd]:
    """Read some of a book's bookings."""
    return [BookedAd.from_stored(state) for state in rows.values_list("state", flat=True)]


def namesakes(book: Book, ad: BookedAd, slot: int, today: date) -> list[BookedAd]:
    """Return the next few other bookings and holds of an ad's name, from this slot on."""
    found = book.bookings.filter(name=ad.booking.name, last_slot__gte=slot).exclude(key=ad.key)
    standing = found.exclude(status="cancelled").exclude(expires__lt=today)
    return ads_of(standing.order_by("first_slot")[:_MOST_NAMESAKES])


def creatives_by_name(book: Book) -> dict[str, Creative]:
    """Return each advertiser's latest creative that has a picture, by its name in lower case.

    An advertiser whose ads differ in size or link is left out, as a name then tells too little.
    """
    found = defaultdict[str, list[Creative]](list)
    for state in (
        book.bookings.filter(has_picture=True).order_by("pk").values_list("state", flat=True)
    ):
        if not state.get("is_void"):
            creative = Creative(**state["creatives"][0])
            found[creative.name.casefold()].append(creative)
    return {
        name: ads[-1] for name, ads in found.items() if len({(ad.size, ad.url) for ad in ads}) == 1
    }


def rows_in(book: Book, slots: range) -> QuerySet[BookingRow]:
    """Select the bookings whose extent meets these slots."""
    return book.bookings.filter(last_slot__gte=slots.start, first_slot__lt=slots.stop)


def booked_slots(book: Book, since: int) -> list[int]:
    """Return the slots from `since` on that may hold an ad. Years may lie between two."""
    bookings = book.bookings.filter(last_slot__gte=since)
    numbers: set[int] = set()
    extents: Iterable[Any] = bookings.values_list("first_slot", "last_slot").distinct()
    for first, last in extents:
        numbers.update(range(max(first, since), last + 1))
    return sorted(numbers)


def find_ad(book: Book, key: str) -> BookedAd | None:
    """Return the booking with this key, if the book has it."""
    return next(iter(ads_of(book.bookings.filter(key=key))), None)


def save_ads(book: Book, ads: Iterable[BookedAd]) -> None:
    """Add these bookings to the book, or replace those that have their keys. Notes stay."""
    rows = [
        BookingRow(
            book=book,
            key=ad.key,
            name=ad.booking.name,
            status=ad.booking.status,
            expires=ad.booking.expires,
            has_picture=bool(ad.creative.picture),
            first_slot=ad.extent[0] if ad.extent else None,
            last_slot=ad.extent[-1] if ad.extent else None,
            state=ad.stored(),
        )
        for ad in ads
    ]
    BookingRow.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["book", "key"], update_fields=_BOOKING_FIELDS
    )


def entries_of(rows: QuerySet[EntryRow]) -> list[Entry]:
    """Read some of a book's entries, oldest first."""
    found: Iterable[Any] = rows.order_by("pk").values(*_ENTRY_FIELDS)
    return [Entry(**row | {"amount": Decimal(row["amount"])}) for row in found]


def ledger_of(book: Book, keys: list[str]) -> Ledger:
    """Return a ledger that holds all entries of these bookings."""
    batches = (keys[n : n + _KEYS_IN_A_QUERY] for n in range(0, len(keys), _KEYS_IN_A_QUERY))
    found = (entries_of(book.entries.filter(booking__in=batch)) for batch in batches)
    return Ledger(entry for entries in found for entry in entries)


def balances_of(book: Book) -> dict[str, Decimal]:
    """Return the sum of each booking's entries, by its key."""
    amounts = defaultdict(list)
    for key, amount in book.entries.values_list("booking", "amount"):
        amounts[key].append(Decimal(amount))
    return {key: total(each) if each[1:] else each[0] for key, each in amounts.items()}


def add_entries(book: Book, entries: Iterable[Entry]) -> None:
    """Append entries to the book's ledger."""
    rows = (
        EntryRow(book=book, **asdict(each) | {"amount": f"{each.amount:f}"}) for each in entries
    )
    EntryRow.objects.bulk_create(rows)
