"""The script of a book as it is now, which holds the running slot and all later ones."""

import gzip
import json
from collections.abc import Iterable
from datetime import UTC, datetime, time
from functools import lru_cache
from typing import Any, NamedTuple

from allocation.books.ads import Appearance
from allocation.books.publishing import banners
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.models import Book
from allocation.options import Options
from allocation.output.destinations.publication import with_campaign
from allocation.output.destinations.script import Area, LinkedPicture, write_script


class Run(NamedTuple):
    """Consecutive slots that show the same banner."""

    start: int
    stop: int
    banner: LinkedPicture


class Edition(NamedTuple):
    """One version of a book's script."""

    runs: list[Run]  # a slot without ads is in none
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
    runs, recipes = _runs_and_recipes(settings)
    banners.record(book, recipes)
    text = _calendar_script(settings, runs) if settings.periods else _turns_script(settings, runs)
    script = text.encode()
    return Edition(runs, script, gzip.compress(script, mtime=0), banners.digest(text))


def _runs_and_recipes(settings: Settings) -> tuple[list[Run], dict[str, banners.Recipe]]:
    """Return what the slots that have not ended show, and the recipe of each picture by name."""
    numbers, slots = _booked_slots(settings), Slots(settings)
    slots.read(numbers)
    runs, recipes = list[Run](), dict[str, banners.Recipe]()
    for number in numbers:
        if not (ads := slots.shown_in(number)):
            continue
        recipe = banners.recipe_of(ads)
        banner = LinkedPicture(banners.name_of(settings, recipe), _areas(settings.options, ads))
        recipes[banner.name] = recipe
        if runs and (runs[-1].stop, runs[-1].banner) == (number, banner):
            runs[-1] = runs[-1]._replace(stop=number + 1)
        else:
            runs.append(Run(number, number + 1, banner))
    return runs, recipes


def _booked_slots(settings: Settings) -> list[int]:
    """Return the slots that have not ended and may hold an ad. Years may lie between two."""
    bookings = settings.book.bookings.filter(last_slot__gte=settings.running)
    numbers: set[int] = set()
    extents: Iterable[Any] = bookings.values_list("first_slot", "last_slot").distinct()
    for first, last in extents:
        numbers.update(range(max(first, settings.running), last + 1))
    return sorted(numbers)


def _areas(options: Options, ads: Iterable[Appearance]) -> tuple[Area, ...]:
    """Return the ads' links in reading order, which the keyboard's focus follows."""
    return tuple(
        Area(x, y, *ad.size, with_campaign(ad.url, options), " ".join(ad.name.split()), ad.alt)
        for x, y, ad in sorted(ads, key=lambda each: (each.y, each.x))
        if ad.url
    )


def _turns_script(settings: Settings, runs: list[Run]) -> str:
    """Write the script of a book without dates. An empty turn keeps its share of the views."""
    shown = {slot: run.banner for run in runs for slot in range(run.start, run.stop)}
    return write_script(settings.options, [shown.get(slot) for slot in settings.turns], None)


def _calendar_script(settings: Settings, runs: list[Run]) -> str:
    """Write the script of a calendar, which turns at midnight in the book's time zone."""
    assert settings.periods
    shown = {run.start: run.banner for run in runs}
    edges = sorted({*shown, *(run.stop for run in runs)})
    zone, days = settings.options.zone or UTC, map(settings.periods.first_day, edges)
    starts = [int(datetime.combine(day, time.min, zone).timestamp()) for day in days]
    return write_script(settings.options, [shown.get(slot) for slot in edges[:-1]], starts)
