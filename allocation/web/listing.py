"""A stored result, ready to be searched and sorted. Large ones stay in memory for a while."""

import threading
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.conf import settings

from allocation.jobs.files import read_output
from allocation.jobs.thumbnails import read_numbers
from allocation.models import Job
from allocation.options.notation import mark_of
from allocation.output import thumbnails
from allocation.output.result import REASONS, PlacedAd, Result, UnplacedAd

_WORTH_KEEPING = 200_000  # bytes of result.json, or about a thousand ads


class Row(NamedTuple):
    ad: PlacedAd | UnplacedAd
    number: int  # of its thumbnail

    @property
    def thumbnail(self) -> thumbnails.Cell:
        return thumbnails.cell(self.number)

    @property
    def pixel_price(self) -> Decimal:
        return self.ad.price / (self.ad.width * self.ad.height)

    @property
    def reason(self) -> str:
        return REASONS[self.ad.reason] if isinstance(self.ad, UnplacedAd) else ""

    @property
    def position(self) -> tuple[str, int, int]:
        return ("", self.ad.x, self.ad.y) if isinstance(self.ad, PlacedAd) else (self.reason, 0, 0)

    @property
    def text(self) -> str:
        ad, status = self.ad, self.reason or "placed"
        names = f"#{ad.reference or ad.id} {ad.name} {ad.alt} {ad.tier} {ad.filename} {ad.url}"
        return f"{names} {ad.width}x{ad.height} {status}"

    @property
    def mark(self) -> str:
        return mark_of(self.ad.id, self.ad.reference)


class Listing:
    def __init__(self, content: bytes, numbers: Sequence[int] | None) -> None:
        self.result = Result.model_validate_json(content)
        self._numbers = numbers
        self._orders: dict[object, list[int]] = {}
        self._sorting = threading.Lock()

    @cached_property
    def rows(self) -> list[Row]:
        ads = self.result.ads
        return list(map(Row, ads, self._numbers or range(len(ads))))

    @cached_property
    def _texts(self) -> list[str]:
        return [row.text.casefold() for row in self.rows]

    def search(self, words: list[str], key: Callable[[Row], Any], descending: bool) -> list[Row]:
        with self._sorting:  # of several first searches, one does the work
            rows, texts = self.rows, self._texts
            if (key, descending) not in self._orders:
                order = sorted(range(len(rows)), key=lambda i: key(rows[i]), reverse=descending)
                self._orders[key, descending] = order
        found = self._orders[key, descending]
        for word in words:
            found = [index for index in found if word in texts[index]]
        return [rows[index] for index in found]


_kept: dict[str, Listing] = {}  # by folder, whose files never change; the newest last
_parsing = threading.Lock()


def listing_of(job: Job) -> Listing:
    if listing := _kept.get(job.attempt_folder):
        return listing
    files = read_output(job, "result.json"), read_numbers(job)  # may hang, so outside the lock
    if len(files[0]) < _WORTH_KEEPING:
        return Listing(*files)
    with _parsing:
        listing = _kept[job.attempt_folder] = _kept.get(job.attempt_folder) or Listing(*files)
        while len(_kept) > 1 and _ads_kept() > 2 * settings.LIMITS.ads:
            del _kept[next(iter(_kept))]
    return listing


def _ads_kept() -> int:
    return sum(len(each.result.placements) + len(each.result.unplaced) for each in _kept.values())
