"""The API of books. The docstrings of its operations and models are published."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

from django.conf import settings as site
from django.http import Http404, HttpRequest, JsonResponse
from django.urls import reverse
from ninja import Form, Query, Status
from pydantic import BaseModel, ConfigDict, Field, create_model

from allocation import models
from allocation.books import opening, rows
from allocation.books.asking import MOST_SLOTS
from allocation.books.settings import BOOK_OPTIONS, Settings
from allocation.books.slots import Slots
from allocation.findings import Finding, InputError
from allocation.jobs.books import delete_book, open_book
from allocation.options import Options
from allocation.selling.ledger import Entry, Money
from allocation.web.api.base import NOT_FOUND, REFUSED, Token, api, check_field_names
from allocation.web.guards.access import find_book, find_job

_SLOTS_UNLESS_ASKED = 13


class _Dated(BaseModel):
    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    first: date | None = Field(alias="from", description="Null in a book without dates.")
    last: date | None = Field(alias="until", description="That day included.")


class Booking(_Dated):
    """One ad and its terms."""

    key: str = Field(description="It never changes.")
    name: str
    status: Literal["held", "sold", "cancelled"] = Field(
        description="held, sold or cancelled. A hold that has expired is cancelled."
    )
    url: str
    width: int
    height: int
    expires: date | None = Field(description="The last day of a hold.")
    billed: Money = Field(description="The sum of its entries.")


class Book(BaseModel):
    """Everything that is sold on one banner."""

    id: str = Field(description="The secret that opens this book.")
    name: str
    revision: int = Field(description="Each change raises it by one.")
    page_url: str = Field(description="The book's page, for a browser.")
    script_url: str = Field(description="The public script that shows its banner.")
    files_url: str = Field(description="A ZIP of the public files.")
    export_url: str = Field(description="A ZIP of price-list.csv, pictures/ and result.json.")
    house_ad: dict[str, str] | None = Field(description="Its name and url, if the book has one.")
    bookings: list[Booking]


class Placement(BaseModel):
    """Where a booking's ad lies in a slot, in pixels from the top left."""

    booking: str = Field(description="Its key.")
    x: int
    y: int
    width: int
    height: int


class BookSlot(_Dated):
    """One banner of a book."""

    number: int
    placements: list[Placement] = Field(description="Holds too, unless the slot has ended.")


def _text(description: str | None) -> Any:
    return str, Field(default="", description=description)


_Opening = create_model(
    "Opening",
    name=_text("What the book is called."),
    allocation=_text("The ID of a result whose placed ads become sold."),
    **{name: _text(Options.model_fields[name].description) for name in BOOK_OPTIONS},
)


@api.post(
    "/books",
    response={201: Book, **REFUSED},
    url_name="books",
    operation_id="open_book",
    by_alias=True,
)
def open_a_book(request: HttpRequest, fields: Form[_Opening]) -> JsonResponse:
    """Open a book, from a result or with the options of an empty banner.

    A result opens only one book: asking again gives that one. Ads may move unless `rearrange` is
    false. The Location header of the answer holds the book's address.
    """
    values = {name: text.strip() for name, text in request.POST.dict().items() if text.strip()}
    token = values.get("allocation")
    options = opening.CHANGEABLE_OPTIONS if token else BOOK_OPTIONS
    check_field_names(request, ("name", "allocation", *options), ())
    name, values = values.get("name", ""), {"rearrange": "true", **values}
    book = (
        open_book(_finished_job(token), name, values)
        if token
        else opening.open_empty(name, values, site.LIMITS)
    )
    response = describe(request, book, status=201)
    response["Location"] = request.build_absolute_uri(reverse("api:book", args=[book.token]))
    return response


@api.get(
    "/books/{id}",
    response={200: Book, **NOT_FOUND},
    url_name="book",
    operation_id="read_book",
    by_alias=True,
)
def read_a_book(request: HttpRequest, id: Token) -> JsonResponse:
    """Get a book, with all its bookings."""
    return describe(request, find_book(id))


@api.delete(
    "/books/{id}", response={204: None, **NOT_FOUND}, url_name="book", operation_id="delete_book"
)
def delete_a_book(request: HttpRequest, id: Token) -> Status[None]:
    """Delete a book, with its ledger and its files. Its script then shows nothing."""
    delete_book(find_book(id))
    return Status(204, None)


@api.get(
    "/books/{id}/slots",
    response={200: list[BookSlot], **NOT_FOUND},
    operation_id="read_slots",
    by_alias=True,
)
def read_the_slots(
    request: HttpRequest,
    id: Token,
    first: Annotated[date | None, Query(alias="from")] = None,
    last: Annotated[date | None, Query(alias="until")] = None,
) -> list[BookSlot]:
    """List the slots that hold any day from `from` until `until`, with their placements.

    Without `from` they start today, and without `until` there are 13. A book without dates lists
    all its slots.
    """
    settings = Settings(find_book(id))
    window, slots = _window(settings, first, last), Slots(settings)
    slots.read(window)
    found = []
    for number in window:
        first, last = settings.days_of_slot(number)
        placements = [
            Placement(booking=key, x=x, y=y, width=ad.width, height=ad.height)
            for key, (x, y, ad) in slots[number].items()
        ]
        found.append(
            BookSlot.model_validate(
                {"number": number, "first": first, "last": last, "placements": placements}
            )
        )
    return found


@api.get(
    "/books/{id}/entries", response={200: list[Entry], **NOT_FOUND}, operation_id="read_entries"
)
def read_the_ledger(request: HttpRequest, id: Token) -> list[Entry]:
    """List every amount that was billed or credited, oldest first."""
    return rows.entries_of(find_book(id).entries.all())


def describe(request: HttpRequest, book: models.Book, status: int = 200) -> JsonResponse:
    """Answer with a book, in the form of `Book`.

    Every confirmation is answered with all bookings, so no model is built for each of them.
    """
    paths = {
        "page_url": book.get_absolute_url(),
        "script_url": reverse("book-script", args=[book.public_key]),
        "files_url": reverse("book-files", args=[book.token]),
        "export_url": reverse("book-export", args=[book.token]),
    }
    fields = {"id": book.token, "name": book.name, "revision": book.revision}
    fields |= {name: request.build_absolute_uri(path) for name, path in paths.items()}
    settings = Settings(book)
    today, balances, house = settings.today.isoformat(), rows.balances_of(book), settings.house_ad
    fields["house_ad"] = {"name": house.text, "url": house.url} if house else None
    bookings = [
        _booking(state, balances.get(state["key"], Decimal(0)), today)
        for state in book.bookings.order_by("pk").values_list("state", flat=True)
    ]
    return JsonResponse(fields | {"bookings": bookings}, status=status)


def _booking(state: Mapping[str, Any], billed: Decimal, today: str) -> dict[str, Any]:
    """Return a booking in the form of `Booking`, from what `BookedAd.stored` wrote."""
    creative, (first, last), expires = state["creatives"][0], state["days"], state["expires"]
    has_expired = state["status"] == "held" and expires and expires < today
    return {
        "from": first,
        "until": last,
        "key": state["key"],
        "name": creative["name"],
        "status": "cancelled" if has_expired else state["status"],
        "url": creative["url"],
        "width": creative["width"],
        "height": creative["height"],
        "expires": expires,
        "billed": f"{billed:f}",
    }


def _finished_job(token: str) -> models.Job:
    try:
        return find_job(token.replace("\0", ""), status=models.Status.DONE)
    except Http404:
        message = "There is no finished result with this ID. Give the ID of one that is done."
        raise InputError([Finding("allocation", None, "bad_option", message)]) from None


def _window(settings: Settings, first: date | None, last: date | None) -> range:
    if not (periods := settings.periods):
        return settings.turns
    start = max(1, periods.number_of(first)) if first else settings.running
    stop = periods.number_of(last) + 1 if last else start + _SLOTS_UNLESS_ASKED
    if stop - start > MOST_SLOTS or max(first or date.min, last or date.min).year > 9000:
        message = f"Ask for at most {MOST_SLOTS:,} slots at a time, before the year 9000."
        raise InputError([Finding("until", None, "limit", message)])
    return range(start, stop)
