"""A stored result, ready to be searched and sorted. Large ones stay in memory for a while."""

import threading
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.conf import settings

from allocation.jobs.files import output_size, read_output
from allocation.jobs.thumbnails import read_numbers
from allocation.models import Job
from allocation.options.notation import mark_of
from allocation.options.periods import runs_of, slots_in_words
from allocation.output import thumbnails
from allocation.output.names import DOUBLED, STILL, WEBP, fingerprint_of, picture_name
from allocation.output.result import REASONS, PlacedAd, Result, Run, UnplacedAd

_MOST_PERIODS_NAMED = 2
_LEAST_BYTES_TO_CACHE = 200_000  # bytes of result.json, or about a thousand ads


class Row(NamedTuple):
    ad: PlacedAd | UnplacedAd
    number: int  # of its thumbnail
    run: Run | None = None  # in a plan
    when: str = ""  # that run in words
    appearances_priced: int = 1

    @property
    def thumbnail(self) -> thumbnails.Cell:
        return thumbnails.cell(self.number)

    @property
    def pixel_price(self) -> Decimal:
        return self.ad.price / (self.ad.width * self.ad.height * self.appearances_priced)

    @property
    def billed(self) -> Decimal | None:
        if self.run:
            return self.run.pays
        return self.ad.pays if isinstance(self.ad, PlacedAd) else None

    @property
    def factor(self) -> Decimal | None:
        return self.ad.factor if isinstance(self.ad, PlacedAd) else None

    @property
    def reason(self) -> str:
        return REASONS[self.ad.reason] if isinstance(self.ad, UnplacedAd) else ""

    @property
    def position(self) -> tuple[str, int, int]:
        if self.run:
            return "", self.run.slots[0], self.run.slots[-1]
        if isinstance(self.ad, PlacedAd):
            return "", self.ad.x, self.ad.y
        return self.reason, 0, 0

    @property
    def stretches(self) -> list[tuple[int, int]]:
        """The start and length of each unbroken part of its run, counted from 0."""
        if not self.run:
            return []
        return [(first - 1, last - first + 1) for first, last in runs_of(self.run.slots)]

    @property
    def text(self) -> str:
        ad, status = self.ad, self.reason or f"placed {self.when}"
        names = f"#{ad.reference or ad.id} {ad.name} {ad.alt} {ad.tier} {ad.filename} {ad.url}"
        return f"{names} {ad.width}x{ad.height} {ad.competitors} {status}"

    @property
    def mark(self) -> str:
        return mark_of(self.ad.id, self.ad.reference)


class Listing:
    def __init__(self, content: bytes, numbers: Sequence[int] | None) -> None:
        self.result = Result.model_validate_json(content)
        # An earlier release stored none. A stored result's pictures never change, so this serves.
        self.result.fingerprint = self.result.fingerprint or fingerprint_of([content])
        self._numbers = numbers
        self._orders: dict[object, list[int]] = {}
        self._sort_lock = threading.Lock()

    @cached_property
    def rows(self) -> list[Row]:
        ads = self.result.ads
        rows = map(Row, ads, self._numbers or range(len(ads)))
        return list(map(self._with_run, rows) if self.result.is_plan else rows)

    def _with_run(self, row: Row) -> Row:
        result, run = self.result, self.result.runs.get(row.ad.id)
        when = slots_in_words(run.slots, result.spans, _MOST_PERIODS_NAMED) if run else ""
        priced = row.ad.times if result.options["price_per"] == "booking" else 1
        return Row(row.ad, row.number, run, when, priced)

    @cached_property
    def _texts(self) -> list[str]:
        return [row.text.casefold() for row in self.rows]

    def search(self, words: list[str], key: Callable[[Row], Any], descending: bool) -> list[Row]:
        with self._sort_lock:  # of several first searches, one does the work
            rows, texts = self.rows, self._texts
            if (key, descending) not in self._orders:
                order = sorted(range(len(rows)), key=lambda i: key(rows[i]), reverse=descending)
                self._orders[key, descending] = order
        found = self._orders[key, descending]
        for word in words:
            found = [index for index in found if word in texts[index]]
        return [rows[index] for index in found]


_cache: dict[str, Listing] = {}  # by folder, whose files never change; the newest last
_cache_lock = threading.Lock()


def listing_of(job: Job) -> Listing:
    if listing := _cache.get(job.attempt_folder):
        return _with_pictures(listing, job)
    # The storage may hang, so it is read outside the lock.
    content, numbers = read_output(job, "result.json"), read_numbers(job)
    if len(content) < _LEAST_BYTES_TO_CACHE:
        return _with_pictures(Listing(content, numbers), job)
    with _cache_lock:
        if job.attempt_folder not in _cache:
            _cache[job.attempt_folder] = Listing(content, numbers)
        listing = _cache[job.attempt_folder]
        while len(_cache) > 1 and _cached_ad_count() > 2 * settings.LIMITS.ads:
            del _cache[next(iter(_cache))]
    return _with_pictures(listing, job)


def _with_pictures(listing: Listing, job: Job) -> Listing:
    """A result from an earlier release does not list its pictures."""
    if not (result := listing.result).pictures:
        slots = [None, *(slot.number for slot in result.slots if result.is_plan)]
        names = (picture_name(slot, end) for slot in slots for end in (STILL, DOUBLED, WEBP))
        sizes = {name: output_size(job, name) for name in names}
        result.pictures = {name: size for name, size in sizes.items() if size}
    return listing


def _cached_ad_count() -> int:
    results = [each.result for each in _cache.values()]
    placed = sum(len(slot.placements) for result in results for slot in result.slots)
    return placed + sum(len(result.unplaced) for result in results)
