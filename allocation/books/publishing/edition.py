"""The script of a book as it is now, which holds the running slot and all later ones."""

import gzip
import json
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, time
from functools import lru_cache
from typing import NamedTuple

from allocation.books import rows
from allocation.books.ads import Appearance
from allocation.books.publishing import banners
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.models import Book
from allocation.options import Options
from allocation.output.destinations.publication import with_campaign
from allocation.output.destinations.script import Area, LinkedPicture, write_script
from allocation.output.names import digest


class Run(NamedTuple):
    """Consecutive slots that show the same banner."""

    start: int
    stop: int
    banner: LinkedPicture


class Edition(NamedTuple):
    """One version of a book's script."""

    runs: list[Run]  # a slot without sold ads is in none
    unsold: LinkedPicture | None  # the house ad, which such a slot shows
    script: bytes
    gzipped: bytes
    digest: str


def current_edition(settings: Settings) -> Edition:
    """Return the book's script. Each picture that it names can be asked for from now on."""
    book = settings.book
    return _edition(
        book, (book.public_key, book.revision, json.dumps(book.options), settings.running)
    )


@lru_cache(maxsize=64)
def _edition(book: Book, version: tuple[object, ...]) -> Edition:
    """Write a book's script. `version` holds all that it depends on, for the cache."""
    settings = Settings(book)
    recipes: dict[str, banners.Recipe] = {}

    def published(ads: list[Appearance]) -> LinkedPicture:
        recipe = banners.recipe_of(ads)
        recipes[name := banners.name_of(settings, recipe)] = recipe
        return LinkedPicture(name, _areas(settings.options, ads))

    runs, alone = _runs(settings, published), settings.house_ad.at(settings.house_ad.alone)
    unsold = published(alone) if alone else None
    banners.record(settings, recipes)
    text = (_calendar_script if settings.periods else _turns_script)(settings, runs, unsold)
    script = text.encode()
    return Edition(runs, unsold, script, gzip.compress(script, mtime=0), digest(text))


def _runs(settings: Settings, published: Callable[[list[Appearance]], LinkedPicture]) -> list[Run]:
    """Return what the slots show that have a sold ad and have not ended."""
    numbers, slots = rows.booked_slots(settings.book, settings.running), Slots(settings)
    slots.read(numbers)
    runs: list[Run] = []
    for number in filter(slots.sold_in, numbers):
        banner = published(slots.shown_in(number))
        if runs and (runs[-1].stop, runs[-1].banner) == (number, banner):
            runs[-1] = runs[-1]._replace(stop=number + 1)
        else:
            runs.append(Run(number, number + 1, banner))
    return runs


def _areas(options: Options, ads: Iterable[Appearance]) -> tuple[Area, ...]:
    """Return the ads' links in reading order, which the keyboard's focus follows."""
    return tuple(
        Area(x, y, *ad.size, with_campaign(ad.url, options), " ".join(ad.name.split()), ad.alt)
        for x, y, ad in sorted(ads, key=lambda each: (each.y, each.x))
        if ad.url
    )


def _turns_script(settings: Settings, runs: list[Run], unsold: LinkedPicture | None) -> str:
    """Write the script of a book without dates. An empty turn keeps its share of the views."""
    shown = {slot: run.banner for run in runs for slot in range(run.start, run.stop)}
    return write_script(
        settings.options, [shown.get(slot) for slot in settings.turns], None, unsold
    )


def _calendar_script(settings: Settings, runs: list[Run], unsold: LinkedPicture | None) -> str:
    """Write the script of a calendar, which turns at midnight in the book's time zone."""
    assert settings.periods
    shown = {run.start: run.banner for run in runs}
    edges = sorted({*shown, *(run.stop for run in runs)})
    zone, days = settings.options.zone or UTC, map(settings.periods.first_day, edges)
    starts = [int(datetime.combine(day, time.min, zone).timestamp()) for day in days]
    return write_script(settings.options, [shown.get(slot) for slot in edges[:-1]], starts, unsold)
