"""A stored result, ready to be searched and sorted. Large ones stay in memory for a while."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from django.conf import settings
from pydantic import ValidationError

from allocation.days import runs_of, slots_in_words
from allocation.jobs.files import output_size, read_output
from allocation.jobs.thumbnails import read_numbers
from allocation.models import Job
from allocation.order.marks import Marks
from allocation.output.drawing import thumbnails
from allocation.output.names import DOUBLED, STILL, WEBP, fingerprint_of, picture_name
from allocation.output.result import PlacedAd, PlacedBooking, Result, UnplacedAd, reason_in_words
from allocation.selling.keeping.earlier import Earlier
from allocation.selling.keeping.sales import Sale

_MOST_PERIODS_NAMED = 2
_LEAST_BYTES_TO_CACHE = 200_000  # bytes of result.json, or about a thousand ads


class Row(NamedTuple):
    """One ad in the result's table, with its booking if the result is a plan."""

    ad: PlacedAd | UnplacedAd
    number: int  # of its thumbnail
    booking: PlacedBooking | None = None  # only in a plan
    when: str = ""  # that booking's slots in words
    appearances_priced: int = 1  # how many appearances its price pays for
    keeps: bool = False  # whether the result keeps an earlier one
    sale: Sale | None = None  # only then

    @property
    def is_placed(self) -> bool:
        """Whether the ad is on a banner."""
        return isinstance(self.ad, PlacedAd)

    @property
    def has_ended(self) -> bool:
        """Whether the ad was sold, and is left out only because its slots have passed."""
        return bool(self.sale and self.sale.change != "cancelled" and not self.is_placed)

    @property
    def is_sold(self) -> bool:
        """Whether an earlier run sold the ad, and it still runs."""
        return bool(self.sale and self.sale.change != "sold" and isinstance(self.ad, PlacedAd))

    @property
    def standing(self) -> str:
        """Say what this run did to a placed ad that has a sale, as in “new” or “sold, moved”."""
        if not self.sale or self.reason:
            return ""
        return {"sold": "new", "moved": "sold, moved", "amended": "amended"}.get(
            self.sale.change, "sold"
        )

    @property
    def thumbnail(self) -> thumbnails.Cell:
        """Return where the ad's thumbnail is on the sheets."""
        return thumbnails.cell(self.number)

    @property
    def pixel_price(self) -> Decimal:
        """Return the ad's price per pixel of one appearance."""
        return self.ad.price / (self.ad.width * self.ad.height * self.appearances_priced)

    @property
    def billed(self) -> Decimal | None:
        """Return what the ad pays for all its appearances, or None if it was not placed."""
        if self.booking:
            return self.booking.pays
        return self.ad.pays if isinstance(self.ad, PlacedAd) else None

    @property
    def factor(self) -> Decimal | None:
        """Return the mean factor of the zones under the ad, or None if it was not placed."""
        return self.ad.factor if isinstance(self.ad, PlacedAd) else None

    @property
    def reason(self) -> str:
        """Return why the ad was left out, in words, or an empty string if it was placed."""
        if not isinstance(self.ad, UnplacedAd):
            return ""
        if self.sale:
            return "Ended" if self.has_ended else "Cancelled"
        return reason_in_words(self.ad.reason, self.keeps)

    @property
    def position(self) -> tuple[str, int, int]:
        """Return a sort key: placed ads by their slots or place, then the rest by reason."""
        if self.booking:
            return "", self.booking.slots[0], self.booking.slots[-1]
        if isinstance(self.ad, PlacedAd):
            return "", self.ad.x, self.ad.y
        return self.reason, 0, 0

    @property
    def stretches(self) -> list[tuple[int, int]]:
        """Return the start, from 0, and the length of each unbroken series of the ad's slots."""
        if not self.booking:
            return []
        return [(run.start - 1, len(run)) for run in runs_of(self.booking.slots)]

    @property
    def text(self) -> str:
        """Return the text in which a search looks for its words."""
        ad, status = self.ad, self.reason or f"placed {self.when} {self.standing}"
        names = f"#{ad.reference or ad.id} {ad.name} {ad.alt} {ad.tier} {ad.filename} {ad.url}"
        return f"{names} {ad.width}x{ad.height} {ad.competitors} {status}"


class RowMarks(NamedTuple):
    """How the options `require` and `exclude` refer to one row."""

    new: str  # the mark to add
    given: str  # the marks that they already have for it, if any


class Listing:
    """A parsed result.json with its table rows. It keeps each sort order that was asked for."""

    def __init__(self, content: bytes, numbers: Sequence[int] | None, day: date) -> None:
        """`day` is that on which the result was made."""
        self.result = Result.model_validate_json(content)
        if "amend" not in self.result.options:
            with suppress(ValidationError):  # a result that could not be kept must still open
                _add_ledger(self.result, Earlier.model_validate_json(content), day)
        # An earlier release stored none. A stored result's pictures never change, so this serves.
        self.result.fingerprint = self.result.fingerprint or fingerprint_of([content])
        self._numbers = numbers
        self._orders: dict[object, list[int]] = {}
        self._sort_lock = threading.Lock()

    @cached_property
    def rows(self) -> list[Row]:
        """Return a row for each of `Result.ads`, in that order."""
        ads = self.result.ads
        rows: Iterable[Row] = map(Row, ads, self._numbers or range(len(ads)))
        if self.result.keeps:
            sales = self.result.sale_of
            rows = (row._replace(keeps=True, sale=sales.get(row.ad.id)) for row in rows)
        return list(map(self._with_booking, rows) if self.result.is_plan else rows)

    def _with_booking(self, row: Row) -> Row:
        """Return the row with the ad's booking filled in."""
        result, booking = self.result, self.result.bookings.get(row.ad.id)
        when = slots_in_words(booking.slots, result.periods, _MOST_PERIODS_NAMED) if booking else ""
        times = sale.times if (sale := result.sale_of.get(row.ad.id)) else row.ad.times
        priced = times if result.options["price_per"] == "booking" else 1
        return Row(row.ad, row.number, booking, when, priced, row.keeps, row.sale)

    def marks_of(self, row: Row) -> RowMarks:
        """Return what the buttons that require, exclude or release a row send."""
        return RowMarks(self._marks.of(row.ad), ",".join(self._given_marks.get(row.ad.id, ())))

    @cached_property
    def _marks(self) -> Marks:
        return Marks(self.result.ads)

    @cached_property
    def _given_marks(self) -> dict[int, list[str]]:
        """The marks in the result's `require` and `exclude`, by the id of the ad that they name."""
        given: dict[int, list[str]] = {}
        for option in ("require", "exclude"):
            for mark in self._marks.read(str(self.result.options.get(option, ""))):
                for id in mark.ids:
                    given.setdefault(id, []).append(mark.text)
        return given

    @cached_property
    def _texts(self) -> list[str]:
        return [row.text.casefold() for row in self.rows]

    def search(self, words: list[str], key: Callable[[Row], Any], descending: bool) -> list[Row]:
        """Return the rows whose text holds all of the casefolded words, sorted by `key`."""
        with self._sort_lock:  # of several first searches, one does the work
            rows, texts = self.rows, self._texts
            if (key, descending) not in self._orders:
                order = sorted(range(len(rows)), key=lambda i: key(rows[i]), reverse=descending)
                self._orders[key, descending] = order
        found = self._orders[key, descending]
        for word in words:
            found = [index for index in found if word in texts[index]]
        return [rows[index] for index in found]


def _add_ledger(result: Result, upgraded: Earlier, day: date) -> None:
    """Give the result of an earlier release the keys and entries that a run keeping it would."""
    result.entries, result.sales = upgraded.ledger(day), upgraded.sales
    keys = {sold.sale.id: sold.sale.key for sold in upgraded.sold}
    for ad in chain(result.placements, *(slot.placements for slot in result.slots)):
        ad.booking = keys[ad.id]


_cache: dict[str, Listing] = {}  # by folder, whose files never change; the newest last
_cache_lock = threading.Lock()


def listing_of(job: Job) -> Listing:
    """Return the listing of a job that is done. Large ones are cached, the oldest evicted first."""
    if listing := _cache.get(job.attempt_folder):
        return _with_pictures(listing, job)
    # The storage may hang, so it is read outside the lock.
    content, numbers = read_output(job, "result.json"), read_numbers(job)
    if len(content) < _LEAST_BYTES_TO_CACHE:
        return _with_pictures(Listing(content, numbers, job.created_at.date()), job)
    with _cache_lock:
        if job.attempt_folder not in _cache:
            _cache[job.attempt_folder] = Listing(content, numbers, job.created_at.date())
        listing = _cache[job.attempt_folder]
        while len(_cache) > 1 and _cached_ad_count() > 2 * settings.LIMITS.ads:
            del _cache[next(iter(_cache))]
    return _with_pictures(listing, job)


def _with_pictures(listing: Listing, job: Job) -> Listing:
    """Fill in `Result.pictures` from the storage if an earlier release left it out."""
    if not (result := listing.result).pictures:
        slots = [None, *(slot.number for slot in result.slots if result.is_plan)]
        names = (picture_name(slot, end) for slot in slots for end in (STILL, DOUBLED, WEBP))
        sizes = {name: output_size(job, name) for name in names}
        result.pictures = {name: size for name, size in sizes.items() if size}
    return listing


def _cached_ad_count() -> int:
    """Count the appearances and unplaced ads in the cache, as a measure of its memory."""
    results = [each.result for each in _cache.values()]
    placed = sum(len(slot.placements) for result in results for slot in result.slots)
    return placed + sum(len(result.unplaced) for result in results)
