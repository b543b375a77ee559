"""How many more ads of each size fit into the slots of a timeline, as rows of its table."""

import time
from typing import NamedTuple
from urllib.parse import urlencode

from allocation.books import rows
from allocation.books.capacity import MOST_COUNTED, known_counts
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.intake.pictures.facts import Size
from allocation.jobs.proposals import request_counts, wait_for
from allocation.options.notation import named_tiers

# Looking a count up reads every booking in the window. With more than these, the page is sent
# first, and then asks for its counts.
_MOST_READ_UNASKED = 200
_SECONDS_TO_WAIT = 1.0

Counts = dict[tuple[int, Size], int | None]


class Vacancy(NamedTuple):
    """The room for one size in one slot."""

    fitting: int | None  # None while it is not known
    has_ended: bool
    in_words: str  # the slot
    query: str  # of the enquiry for it

    @property
    def text(self) -> str:
        """The count, which says so if counting stopped there."""
        return f"{self.fitting}+" if self.fitting == MOST_COUNTED else str(self.fitting)


class Offer(NamedTuple):
    """One size of the rate card, across the window."""

    name: str
    size: Size
    vacancies: list[Vacancy]

    @property
    def is_counted(self) -> bool:
        """Whether each slot that can still be sold has its count."""
        return all(each.has_ended or each.fitting is not None for each in self.vacancies)


def offers(settings: Settings, window: range, is_asked_for: bool) -> list[Offer]:
    """Return the room for each tier that has a size. Missing counts are queued."""
    tiers = named_tiers(settings.options.tiers).items()
    sizes = {name: tier.size for name, tier in tiers if tier.size}
    remaining = range(max(window.start, settings.running), window.stop)
    counts: Counts = {}
    if sizes and remaining and (is_asked_for or not _is_crowded(settings, remaining)):
        counts = _counts(Slots(settings), remaining)
    return [
        Offer(name, size, [_vacancy(settings, name, n, counts.get((n, size))) for n in window])
        for name, size in sizes.items()
    ]


def _is_crowded(settings: Settings, window: range) -> bool:
    return rows.rows_in(settings.book, window)[_MOST_READ_UNASKED:].exists()


def _counts(slots: Slots, window: range) -> Counts:
    """Return the counts, after a brief wait for those that are missing."""
    deadline, counts = time.monotonic() + _SECONDS_TO_WAIT, known_counts(slots, window)
    # The first job may be one that was already waiting, for another window.
    for _ in range(2):
        if None not in counts.values() or (seconds := deadline - time.monotonic()) <= 0:
            break
        wait_for(request_counts(slots.settings.book, window), seconds)
        counts = known_counts(slots, window)
    return counts


def _vacancy(settings: Settings, tier: str, slot: int, count: int | None) -> Vacancy:
    first, last = settings.days_of_slot(slot)
    terms = {"tier": tier, "from": first, "until": last} if first else {"tier": tier}
    return Vacancy(count, slot < settings.running, settings.in_words([slot]), urlencode(terms))
