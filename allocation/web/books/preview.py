"""What a proposal's page shows of an outcome: its banners, who moves, and its alternatives."""

from collections import defaultdict
from datetime import date
from itertools import count, islice
from typing import NamedTuple

from allocation.books import rows
from allocation.books.ads import Appearance
from allocation.books.house_ad import HouseAd
from allocation.books.outcome import Alternative, Outcome
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.days import Span, span_in_words

_MOST_BANNERS = 3


class Mark(NamedTuple):
    """An outline on a banner: of an ad that is "changed", "moved" or "removed"."""

    kind: str
    at: Appearance


class Preview(NamedTuple):
    """One layout as it would be, which is that of the slot `number` and perhaps of others."""

    number: int
    when: str
    marks: list[Mark]


def slots_after(settings: Settings, outcome: Outcome) -> Slots:
    """Return the book's slots as they would be after a change."""
    slots = Slots(settings, edited=[edit.after for edit in outcome.edits])
    if outcome.house_ad is not None:
        slots.house_ad = outcome.house_ad
    return slots


def slots_concerned(settings: Settings, outcome: Outcome) -> list[int]:
    """Return the slots that a change alters or, if it alters none, those that its ad has left."""
    if outcome.house_ad is not None and outcome.is_about_house_ad:
        return _slots_of_house_ad(settings, outcome.house_ad)
    slots = {slot for edit in outcome.edits for slot in edit.slots}
    slots = slots or {slot for edit in outcome.edits for slot in edit.after.appearances}
    return sorted(slot for slot in slots if slot >= settings.running)


def _slots_of_house_ad(settings: Settings, new: HouseAd) -> list[int]:
    """Return the first slot without bookings, and those in which a house ad comes or goes."""
    booked = set(rows.booked_slots(settings.book, settings.running))
    numbers = count(settings.running) if settings.periods else settings.turns
    unsold = islice((number for number in numbers if number not in booked), 1)
    return [*unsold, *sorted(booked & {*new.beside, *settings.house_ad.beside})]


def previews(settings: Settings, outcome: Outcome) -> tuple[list[Preview], str]:
    """Return the first few distinct layouts, and in words the slots that those do not show."""
    slots, numbers = slots_after(settings, outcome), slots_concerned(settings, outcome)
    slots.read(numbers)
    alike = defaultdict(list)
    for number in numbers:
        alike[frozenset(slots[number].items()), _marks(outcome, number)].append(number)
    found = [
        Preview(group[0], settings.in_words(group), list(marks))
        for (_, marks), group in list(alike.items())[:_MOST_BANNERS]
    ]
    others = [number for group in list(alike.values())[_MOST_BANNERS:] for number in group]
    return found, settings.in_words(others) if others else ""


def _marks(outcome: Outcome, slot: int) -> tuple[Mark, ...]:
    marks = []
    for edit in outcome.edits:
        before = edit.before.appearances.get(slot) if edit.before else None
        after = edit.after.appearances.get(slot)
        if after and edit.reason != "moved":
            marks.append(Mark("changed", after))
        elif after and after != before:
            marks.append(Mark("moved", after))
        elif before and not after:
            marks.append(Mark("removed", before))
    return tuple(marks)


def label_of(alternative: Alternative) -> str:
    """Word an alternative for its button, as in “Try Gold, 120×60, 4–17 Jan 2027”."""
    parts = [alternative.get("tier", ""), alternative.get("size", "").replace("x", "×")]
    if "until" in alternative:
        last = date.fromisoformat(alternative["until"])
        days = span_in_words(Span(date.fromisoformat(alternative.get("from", str(last))), last))
        parts.append(days if "from" in alternative else f"until {days}")
    return f"Try {', '.join(filter(None, parts))}"
