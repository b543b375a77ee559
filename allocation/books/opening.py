"""Opens a book, empty or with the sales of a result. Changes its settings, and deletes it."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction

from allocation import days, storage
from allocation.books import pictures, rows
from allocation.books.ads import Appearance, BookedAd, Creative
from allocation.books.settings import BOOK_OPTIONS, Settings
from allocation.findings import Finding, InputError
from allocation.intake import Inventory, Limits, PictureLoader
from allocation.intake.lists.cells import read_text
from allocation.models import MAX_NAME, Book
from allocation.options import Options
from allocation.options.notation import parse_size, parse_start
from allocation.order.sizing import Sizer
from allocation.output.result import PlacedAd, Result
from allocation.selling import changes
from allocation.selling.keeping.earlier import Earlier, EarlierSale
from allocation.selling.ledger import Ledger

# The rest of a book's options fix its slots, its positions or what its prices mean.
CHANGEABLE_OPTIONS = (
    *("time_zone", "rearrange", "tiers", "backdrop"),
    *("new_tab", "utm_source", "utm_campaign", "decimal_comma"),
)


class Source(NamedTuple):
    """A finished result, with the upload that its pictures come from."""

    token: str
    result: Result
    earlier: Earlier  # the same result, as `keep` reads it
    options: Options
    inventory: Inventory
    loader: PictureLoader


def open_empty(name: str, values: Mapping[str, Any], limits: Limits, form: str = "") -> Book:
    """Open a book with nothing sold, from these options. Raises `InputError`.

    `form` is the text of a posted form, with its own token. Posted twice, it opens one book.
    """
    book = _checked_book(name, values)
    options = Options(**book.options)
    try:
        size = parse_size(options.size)
        fault = limits.too_many_pixels(options.density * size[0], options.density * size[1])
        _ = Settings(book).banner
    except ValueError as error:
        fault = str(error)
    if fault:
        raise InputError([Finding("size", None, "bad_option", fault)])
    if options.slots == "all" or (not options.start and options.times > options.slots):
        message = "Give a number of banners that is at least that of the banners for each ad."
        raise InputError([Finding("slots", None, "bad_option", message)])
    book.is_open = True
    if form:
        book.opened_from = f"form:{hashlib.blake2b(form.encode(), digest_size=12).hexdigest()}"
    try:
        with transaction.atomic():
            book.save()
    except IntegrityError:
        return Book.objects.get(opened_from=book.opened_from)
    return book


def open_from(source: Source, name: str, values: Mapping[str, Any]) -> Book:
    """Open a book in which a result's placed ads are sold. `values` overrule its options.

    The result's ledger is carried over. What it had left for later runs to bill is billed now.
    Raises `InputError`, and `IntegrityError` if the result has a book.
    """
    result, earlier = source.result, source.earlier
    banner = {"size": f"{result.width}x{result.height}", "slots": len(result.slots)}
    book = _checked_book(name, source.options.model_dump() | result.options | banner | {**values})
    book.day_of_month = earlier.periods.day_of_month if earlier.spans else None
    settings = Settings(book)
    with _while_storing(book):
        if background := source.inventory.background:
            book.background = pictures.store_background(settings, background, source.loader)
        stored, ledger, ads = (
            _store_pictures(book, source),
            Ledger(earlier.ledger(settings.today)),
            [],
        )
        for sold in earlier.sold:
            placed = result.bookings.get(sold.sale.id)
            ad = _booked(settings, source, sold, placed.ad if placed else None, stored)
            before = earlier.booking_of(sold, passed=0)
            change = changes.Change("continued", before, ad.booking)
            ledger.record(change, 0, settings.today, settings.periods)
            ads.append(ad)
        with transaction.atomic():
            book.is_open, book.opened_from = True, source.token
            book.save()
            rows.save_ads(book, ads)
            rows.add_entries(book, (replace(entry, revision=0) for entry in ledger.entries))
    return book


def change_settings(book: Book, name: str, values: Mapping[str, Any]) -> None:
    """Save a book's name, and those `values` that are `CHANGEABLE_OPTIONS`. Raises `InputError`."""
    changed = {option: values[option] for option in CHANGEABLE_OPTIONS if option in values}
    checked, today = _checked_book(name, book.options | changed), Settings(book).today
    book.name, book.options, book.latest_day = checked.name, checked.options, today
    book.save(update_fields=["name", "options", "latest_day"])


def delete(book: Book) -> None:
    """Delete a book's files and rows. If that is cut short, housekeeping does the rest."""
    Book.objects.filter(pk=book.pk).update(is_open=False, opened_from=None)
    storage.delete_folder(book.folder)
    Book.objects.filter(pk=book.pk).delete()


def _checked_book(name: str, values: Mapping[str, Any]) -> Book:
    """Return an unsaved book. Raises `InputError` for its name and its options together."""
    options, problems = Options.read_what_is_good(
        {option: values[option] for option in BOOK_OPTIONS if option in values}
    )
    if not 0 < len(name := read_text(name)) <= MAX_NAME:
        message = f"Give the book a name of up to {MAX_NAME} characters, such as “Home page”."
        problems = [Finding("name", None, "bad_option", message), *problems]
    if "\0" in options.tiers:  # which PostgreSQL cannot store
        problems.append(Finding("tiers", None, "bad_option", "Remove the invisible character."))
    if problems:
        raise InputError(problems)
    stored = options.model_dump(mode="json", include={*BOOK_OPTIONS})
    day, today = (
        parse_start(options.start).day if options.start else None,
        days.today(options.zone or UTC),
    )
    return Book(name=name, options=stored, day_of_month=day, latest_day=today)


@contextmanager
def _while_storing(book: Book) -> Iterator[None]:
    """Save a book that is not open yet, so that the files of an interrupted opening are found."""
    book.save()
    try:
        yield
    except Exception:
        delete(book)
        raise


def _store_pictures(book: Book, source: Source) -> dict[int, str]:
    """Copy the pictures of a result's sold ads into the book, and return their names by id."""
    sizer = Sizer(source.options, set(), source.inventory)
    sizes = {each.sale.id: (each.sale.width, each.sale.height) for each in source.earlier.sold}
    sized = (sizer.sized(ad) for ad in source.inventory.ads if ad.id in sizes)
    ads = [ad._replace(space=sizes[ad.id]) for ad in sized if ad]
    return pictures.store_listed(book, ads, source.loader)


def _booked(
    settings: Settings,
    source: Source,
    sold: EarlierSale,
    placed: PlacedAd | None,
    stored: Mapping[int, str],
) -> BookedAd:
    """Return a result's sale as a booking that is billed whole.

    If it lasts longer than the result's plan, it stays at its last position. All that do so
    shared that plan's last slot, so none is in another's way.
    """
    sale, earlier = sold.sale, source.earlier
    booking = earlier.booking_of(sold, passed=0)
    alt = placed.alt if placed and placed.alt != sale.name else ""
    name = sale.name or (source.result.title_of(placed) if placed else sale.filename)
    creative = Creative(name, sale.url, alt, stored.get(sale.id, ""), sale.width, sale.height)
    appearances = {slot: Appearance(x, y, creative) for slot, x, y, _ in sold.appearances}
    if later := booking.charges.since(len(earlier.slots) + 1):
        appearances |= dict.fromkeys(dict(later), appearances[len(earlier.slots)])
    terms = booking.terms
    if settings.periods:
        window = settings.periods.whole_slots(terms.first_day, terms.last_day, len(earlier.slots))
        if terms.is_continuous and appearances:  # it may have been sold after its first day
            window = range(max(appearances) + 1 - terms.times, max(appearances) + 1)
        first, last = settings.days_of(window)
        terms = terms._replace(first_day=first, last_day=last)
    booking = replace(booking, name=name, terms=terms, billed_until=None)
    tier, competitors = (placed.tier, placed.competitors) if placed else ("", "")
    return BookedAd(booking, creative, appearances, tier, competitors)
