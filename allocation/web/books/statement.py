"""A book's statement, as a page and as CSV, and its export."""

import calendar
from datetime import date, timedelta
from decimal import Decimal
from tempfile import TemporaryFile
from typing import Any
from urllib.parse import urlencode

from django.conf import settings as site
from django.core.paginator import Paginator
from django.db.models import Max, Min
from django.http import FileResponse, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from allocation.books.export import write_export
from allocation.books.settings import Settings
from allocation.books.statement import ALL_TIME, Statement, Tally, statement_csv
from allocation.days import Span, day_in_words, span_in_words
from allocation.models import Book
from allocation.output.report.summary import counted
from allocation.web.guards.access import find_book

_ROWS_ON_A_PAGE = 100
_MOST_MONTHS_AWAY = 120  # from today, in the list of months
_DAY = timedelta(1)


@require_safe
def page(request: HttpRequest, token: str) -> HttpResponse:
    """Show what each advertiser was billed in some days and what ran, and then the entries."""
    settings = Settings(find_book(token))
    days, errors = _days_asked(request.GET, settings.today)
    shown = days.first if days.first != date.min and not errors else settings.today
    context = {
        "book": settings.book,
        "settings": settings,
        "errors": errors,
        "typed": request.GET.dict() if errors else _query_of(days),
        "months": _months(settings, shown),
        "month": shown.replace(day=1),
        "previous": _month_of(shown).first - _DAY if shown.year > 1 else None,
        "next": _month_of(shown).last + _DAY if shown.year < date.max.year else None,
        "title": "Statement" if errors else f"Statement for {_in_words(days)}",
        "is_open": errors or days not in (ALL_TIME, _month_of(shown)),
    }
    if not errors:
        context |= _figures(Statement(settings, days), request.GET)
    return render(request, "books/statement.html", context, status=400 if errors else 200)


@require_safe
def as_csv(request: HttpRequest, token: str) -> HttpResponse:
    """Download a statement for Excel. If its days are unclear, the page says why."""
    settings = Settings(find_book(token))
    days, errors = _days_asked(request.GET, settings.today)
    if errors:
        return page(request, token)
    content = statement_csv(Statement(settings, days))
    name = _file_name(settings.book, f"statement {_in_words(days).replace('–', ' to ')}")
    disposition = content_disposition_header(True, f"{name}.csv")
    return HttpResponse(
        content, "text/csv; charset=utf-8", headers={"Content-Disposition": disposition}
    )


@require_safe
def export(request: HttpRequest, token: str) -> FileResponse:
    """Download the files with which the command line or another site can go on selling."""
    book, stream = find_book(token), TemporaryFile()  # noqa: SIM115  the response closes it
    write_export(book, site.LIMITS, stream)
    stream.seek(0)
    name = f"{_file_name(book, 'export')}.zip"
    return FileResponse(stream, as_attachment=True, filename=name, content_type="application/zip")


def _figures(statement: Statement, query: QueryDict) -> dict[str, Any]:
    """Return what the page shows of a statement: its totals, and one page of each table."""
    settings = statement.settings
    accounts = Paginator(statement.accounts, _ROWS_ON_A_PAGE).get_page(query.get("advertisers"))
    entries = Paginator(statement.entries, _ROWS_ON_A_PAGE).get_page(query.get("entries"))

    def described(tally: Tally) -> str:
        # Two ads in one week are no two weeks.
        count = counted(
            tally.count, settings.slot_noun if tally.count == len(tally.slots) else "appearance"
        )
        return f"{count}: {settings.in_words(tally.slots)}" if tally.runs else ""

    return {
        "statement": statement,
        "exactly": f",.{statement.places}f",
        "days": _in_words(statement.days),
        "is_all_time": statement.days == ALL_TIME,
        "shows_lump_sums": statement.shows_lump_sums,
        "query": urlencode(_query_of(statement.days)),
        "accounts": accounts,
        "account_rows": [(each, described(each.begun), described(each.ahead)) for each in accounts],
        "entries": entries,
        "entry_rows": [
            (each, statement.names.get(each.booking), Decimal(each.amount)) for each in entries
        ],
    }


def _days_asked(query: QueryDict, today: date) -> tuple[Span, dict[str, str]]:
    """Return the days of `month`, or from `from` until `until`, and any errors by field.

    Without any of them, it is this month. An end that is empty or missing is open.
    """
    errors, ends = {}, []
    for name, open_end in zip(("from", "until"), ALL_TIME, strict=True):
        text = query.get(name, "").strip()
        if not (day := _day_in(text) if text else open_end):
            errors[name] = f"Give a day such as {today}, or leave this empty."
        ends.append(day or open_end)
    if ends[0] > ends[1]:
        errors["until"] = "This lies before the first day. Give a later day."
    if "from" in query or "until" in query:
        return Span(*ends), errors
    if day := _day_in(f"{query['month']}-01") if query.get("month") else today:
        return _month_of(day), {}
    return ALL_TIME, {"month": "Choose a month from the list."}


def _day_in(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def _month_of(day: date) -> Span:
    return Span(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]))


def _months(settings: Settings, shown: date) -> list[date]:
    """Return the first days of the months from the book's first entry to its last booked slot."""
    book, today = settings.book, settings.today
    days = [today, book.entries.aggregate(first=Min("day"))["first"] or today]
    if periods := settings.periods:
        last = book.bookings.aggregate(last=Max("last_slot"))["last"] or 1
        days += [periods.first_day(1), periods.first_day(last)]
    now, *others = (12 * day.year + day.month - 1 for day in days)
    first = max(min(now, *others), now - _MOST_MONTHS_AWAY)
    last = min(max(now, *others), now + _MOST_MONTHS_AWAY)
    months = {date(number // 12, number % 12 + 1, 1) for number in range(first, last + 1)}
    return sorted(months | {shown.replace(day=1)})


def _query_of(days: Span) -> dict[str, str]:
    ends = zip(("from", "until"), days, strict=True)
    return {name: "" if day in ALL_TIME else str(day) for name, day in ends}


def _in_words(days: Span) -> str:
    first, last = (day_in_words(day) for day in days)
    if days.first == date.min:
        return "all time" if days == ALL_TIME else f"the days until {last}"
    if days.last == date.max:
        return f"the days from {first}"
    return f"{days.first:%B %Y}" if days == _month_of(days.first) else span_in_words(days)


def _file_name(book: Book, what: str) -> str:
    return slugify(f"{book.name[:60]} {what}", allow_unicode=True)
