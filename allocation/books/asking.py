"""Reads and checks the terms of a proposal, as they were typed into a form or sent to the API."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args

from allocation.books import pictures, rows
from allocation.books.house_ad import DEFAULT_TEXT, MAX_TEXT
from allocation.books.settings import Settings
from allocation.findings import Finding, InputError, UnusableError, quoted
from allocation.intake.lists.cells import read_text
from allocation.intake.lists.dates import read_date
from allocation.intake.lists.links import read_link
from allocation.intake.lists.prices import read_amount
from allocation.intake.pictures.facts import Size
from allocation.intake.pictures.lettering import can_draw, composed, missing_letters
from allocation.models import MAX_NAME
from allocation.options.amounts import ONE_AMOUNT
from allocation.options.notation import parse_size, parse_start, tier_key
from allocation.output.drawing import invitation

Action = Literal["book", "hold", "amend", "cancel", "undo", "house"]

MOST_SLOTS = 1100  # of one booking: three years of days
# The options that say how a list of requests is read.
LIST_OPTIONS = "columns", "date_order", "decimal_mark", "lists", "price_per", "skip_bad_rows"


@dataclass(frozen=True)
class Asked:
    """A change that is asked for. A term that is None stays as the booking or the tier has it."""

    action: Action
    booking: str | None = None  # the key of the one to change
    renews: str | None = None  # the key of one whose terms a new booking starts from
    name: str | None = None
    url: str | None = None
    size: Size | None = None
    tier: str | None = None
    price: Decimal | None = None
    bill: Decimal | None = None  # what a booking that is over should owe in all
    first: date | None = None
    last: date | None = None
    times: int | None = None
    competitors: str | None = None
    expires: date | None = None
    stored_picture: str | None = None
    corrects: bool = False  # a price for each slot also holds for those that have begun
    take_down: bool = False  # the house ad goes, or a cancelled ad also leaves the running slot


def read_asked(settings: Settings, fields: Mapping[str, str], is_list: bool = False) -> Asked:
    """Read a proposal's fields. Raises `InputError`, with a field's name as each finding's `file`.

    An empty field counts as left out, except that an empty link or competitors removes those.
    """
    values: dict[str, Any] = {}
    problems = []
    for field, read in _READERS.items():
        text = fields.get(field, "").strip()
        if text or field == "action" or (field in fields and field in ("url", "competitors")):
            try:
                values[_ATTRIBUTES.get(field, field)] = read(text)
            except (UnusableError, ValueError) as error:
                problems.append((field, str(error)))
    if not problems:
        asked = Asked(**values)
        if is_list and (asked.action != "book" or asked.booking):
            problems.append(("action", "A list can only be booked, and names no booking."))
        elif asked.action == "house":
            problems += _faults_of_house_ad(settings, asked)
        elif not is_list:
            problems += [*_faults_of_booking(settings, asked), *_faults_of_terms(settings, asked)]
        if asked.stored_picture and not pictures.is_stored(settings.book, asked.stored_picture):
            problems.append(("picture", "That picture is not stored. Choose it again."))
    if problems:
        raise InputError(Finding(field, None, "bad_term", fault) for field, fault in problems)
    return asked


def _faults_of_booking(settings: Settings, asked: Asked) -> Iterator[tuple[str, str]]:
    """Yield a field and its fault, if the booking that is named is missing or out of place."""
    for field, key in (("booking", asked.booking), ("renews", asked.renews)):
        if key and not rows.find_ad(settings.book, key):
            yield field, f"This book has no booking {quoted(key)}. Give the key of one that it has."
    if asked.action in ("amend", "cancel") and not asked.booking:
        yield "booking", f"Give the key of the booking to {asked.action}."
    if asked.bill is not None and asked.action != "amend":
        yield "bill", "Only an amendment can correct a bill. Give a price instead."
    if asked.renews and (asked.booking or asked.action not in ("book", "hold")):
        yield "renews", "A renewal is a new booking or hold. Leave out “booking”."


def _faults_of_terms(settings: Settings, asked: Asked) -> Iterator[tuple[str, str]]:
    """Yield a field and its fault, for each term that the book or another term rules out."""
    tier = settings.tiers.get(tier_key(asked.tier or ""))
    if asked.tier and not tier:
        yield "tier", f"The rate card has no tier {quoted(asked.tier)}. Choose one that it has."
    elif needs_a_size(settings, asked):
        yield "size", "Give a size such as 120x60, or a tier that has one."
    if not settings.periods and (asked.first or asked.last):
        yield "from", "This book has no dates. Leave them out, and give “times” if you like."
    elif asked.first and asked.last and asked.last < asked.first:
        yield "until", "The last day is before the first. Correct one of them."
    if asked.action != "book" and asked.expires and asked.expires < settings.today:
        yield "expires", f"That day has passed. Give {settings.today} or a later one."


def _faults_of_house_ad(settings: Settings, asked: Asked) -> Iterator[tuple[str, str]]:
    """Yield a field and its fault, for each term that a house ad lacks or cannot have."""
    for field in sorted(_READERS.keys() - _HOUSE_FIELDS):
        value = getattr(asked, _ATTRIBUTES.get(field, field))
        if value not in (None, "") and value is not False:  # a price of 0 equals False
            yield field, "A house ad has only a name, a link and a picture. Leave this out."
    if not (asked.url or asked.take_down):
        yield "url", "Give the link, such as that of your page for advertisers."
    if asked.name and len(asked.name) > MAX_TEXT:
        yield "name", f"This is over {MAX_TEXT} characters long. Shorten it."
    elif not (asked.stored_picture or asked.take_down):
        text, inner = asked.name or DEFAULT_TEXT, settings.inner_size
        if not can_draw(composed(text)):
            yield "name", missing_letters(text)
        elif not (any(map(str.isalnum, text)) and invitation.is_legible(text, *inner)):
            yield (
                "name",
                "That could not be read on this banner. Give a few short words, or a picture.",
            )


def needs_a_size(settings: Settings, asked: Asked) -> bool:
    """Whether a new booking is asked for, and neither its terms nor the book give its size."""
    tier = settings.tiers.get(tier_key(asked.tier or ""))
    is_new = asked.action in ("book", "hold") and not (asked.booking or asked.renews)
    return is_new and not (asked.size or (tier and tier.size) or settings.options.ad_size)


def _read_action(text: str) -> str:
    if text not in get_args(Action):
        raise ValueError(f"Give one of {', '.join(get_args(Action))}.")
    return text


def _read_line(text: str) -> str:
    if len(line := read_text(text)) > MAX_NAME:
        raise ValueError(f"This is over {MAX_NAME} characters long. Shorten it.")
    return line


def _read_price(text: str) -> Decimal:
    if question := ONE_AMOUNT.question("price", text):
        raise ValueError(question.message)
    return read_amount(text)


def _read_last_day(text: str) -> date:
    """Read a day as `parse_start` does, but a whole month as its last day."""
    parse_start(text)
    return read_date(text).last


def _read_times(text: str) -> int:
    if not (text.isdecimal() and len(text) < 5 and 1 <= int(text) <= MOST_SLOTS):
        raise ValueError(f"Give a number from 1 to {MOST_SLOTS:,}.")
    return int(text)


def _read_switch(text: str) -> bool:
    if text.casefold() not in ("1", "true", "on", "yes", "0", "false", "off", "no"):
        raise ValueError("Give true or false.")
    return text.casefold() in ("1", "true", "on", "yes")


_READERS: dict[str, Callable[[str], object]] = {
    "action": _read_action,
    **dict.fromkeys(("booking", "renews", "name", "tier", "competitors"), _read_line),
    "url": read_link,
    "size": parse_size,
    **dict.fromkeys(("price", "bill"), _read_price),
    "from": parse_start,
    "until": _read_last_day,
    "times": _read_times,
    "expires": _read_last_day,
    "stored_picture": _read_line,
    **dict.fromkeys(("corrects", "take_down"), _read_switch),
}
_ATTRIBUTES = {"from": "first", "until": "last"}
_HOUSE_FIELDS = {"action", "name", "url", "stored_picture", "take_down"}
FIELDS = tuple(_READERS)
