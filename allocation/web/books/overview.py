"""The book's page, the list of all its bookings, and its history."""

import re
from decimal import Decimal
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from allocation.books import rows
from allocation.books.ads import BookedAd
from allocation.books.publishing.downloads import last_download
from allocation.books.settings import Settings
from allocation.models import MAX_NAME, EntryRow
from allocation.money import total
from allocation.options.notation import parse_start
from allocation.web import recent
from allocation.web.books.reminders import reminders
from allocation.web.books.standing import Standing, filters
from allocation.web.books.timeline import Timeline, running_slot
from allocation.web.books.vacancies import offers
from allocation.web.cookies import SignedCookie
from allocation.web.guards.access import find_book

_LINES_ON_A_PAGE = 50
_KEY_NOTICE_COOKIE = SignedCookie("key_notice", max_age=recent.BOOKS_COOKIE.max_age)


@require_safe
def page(request: HttpRequest, token: str) -> HttpResponse:
    """Show what runs now, what needs attention, the timeline, and what can still be sold."""
    book = find_book(token)
    settings = Settings(book)
    done, todays = _number(request, "done"), book.changes.defer("before").filter(day=settings.today)
    context = {
        "book": book,
        "settings": settings,
        "is_new_here": not _KEY_NOTICE_COOKIE.read(request),
        "done": todays.filter(revision=done).first() if done else None,
        "is_empty": not book.bookings.exists(),
        "is_running": running_slot(settings) is not None,
        "is_upright": 2 * settings.banner.height > settings.banner.width,
        "running_in_words": settings.in_words([settings.running]),
        "download": last_download(settings),
        "reminders": reminders(settings),
        **_timeline(request, settings),
    }
    response = render(request, "books/overview.html", context)
    recent.remember_book(request, response, book)
    _KEY_NOTICE_COOKIE.write(request, response, "seen")
    return response


@require_safe
def bookings(request: HttpRequest, token: str) -> HttpResponse:
    """List the bookings that match a search and a status: newest first, but cancelled ones last."""
    book = find_book(token)
    settings, status = Settings(book), request.GET.get("status", "")
    search = " ".join(request.GET.get("q", "").replace("\0", "").split())[:MAX_NAME]
    choices = filters(settings)
    condition = choices[status].condition if status in choices else Q()
    found = book.bookings.filter(condition, _contains("name", search) | _contains("note", search))
    ordered = found.alias(is_cancelled=Q(status="cancelled")).order_by("is_cancelled", "-pk")
    listed = Paginator(ordered, _LINES_ON_A_PAGE).get_page(request.GET.get("page"))
    ledger = rows.ledger_of(book, [row.key for row in listed])
    lines = [(Standing.of(settings, BookedAd.from_stored(row.state)), row.note) for row in listed]
    # An ad that had ended before the book was opened has entries, but is no booking.
    rowless = book.entries.exclude(booking__in=book.bookings.values("key"))
    earlier = Decimal(0) if condition else _sum(rowless.filter(_contains("name", search)))
    context = {
        "book": book,
        "search": search,
        "status": status if condition else "",
        "choices": choices,
        "page": listed,
        "lines": [(each, note, ledger.balance(each.ad.key)) for each, note in lines],
        "billed": total([earlier, _sum(book.entries.filter(booking__in=found.values("key")))]),
        "billed_earlier": earlier,
    }
    return render(request, "books/bookings.html", context)


@require_safe
def history(request: HttpRequest, token: str) -> HttpResponse:
    """List every change, newest first."""
    book = find_book(token)
    changes = book.changes.defer("before").order_by("-revision")
    listed = Paginator(changes, _LINES_ON_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "books/history.html", {"book": book, "page": listed})


def _timeline(request: HttpRequest, settings: Settings) -> dict[str, Any]:
    """Return the context of the timeline that starts at the `day` or the `slot` in the query."""
    start, fault = _number(request, "slot") or settings.running, ""
    if settings.periods and (day := request.GET.get("day", "").strip()):
        try:
            start = settings.periods.number_of(parse_start(day))
        except ValueError:
            fault = f"That is not a day. Write one as {settings.today}."
    timeline = Timeline(settings, start)
    listed, bars = timeline.page(request.GET.get("page"))
    room = offers(settings, timeline.window, is_asked_for="count" in request.GET)
    return {
        "timeline": timeline,
        "day_fault": fault,
        "page": listed,
        "rows": bars,
        "offers": room,
        "is_counted": all(offer.is_counted for offer in room),
    }


def _number(request: HttpRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _contains(column: str, text: str) -> Q:
    """Match a column that holds this text in any case. SQLite's `icontains` folds only ASCII."""
    return Q((f"{column}__iregex", re.escape(text))) if text else Q()


def _sum(entries: QuerySet[EntryRow]) -> Decimal:
    return total(map(Decimal, entries.values_list("amount", flat=True)))
