"""The views of a book's settings, and of deleting it."""

from contextlib import suppress
from typing import Any

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from allocation.books.opening import CHANGEABLE_OPTIONS, change_settings
from allocation.books.settings import Settings
from allocation.findings import Finding, InputError
from allocation.jobs.books import delete_book
from allocation.models import Book
from allocation.web.books import rate_card
from allocation.web.books.book_form import BookForm, posted_values
from allocation.web.books.rate_card import TierRow
from allocation.web.errors import form_error_status
from allocation.web.guards.access import find_book

_OPTION_FIELDS = [name for name in CHANGEABLE_OPTIONS if name != "tiers"]
_FEWEST_ROWS = 3


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, token: str) -> HttpResponse:
    """Show a book's settings, and save them on POST. “Add a row” only shows the form again."""
    book = find_book(token)
    if request.method != "POST":
        values = _present_values(book)
        rows = rate_card.rows_of(values.pop("tiers"))
        rows += [TierRow() for _ in range(max(1, _FEWEST_ROWS - len(rows)))]
        return _page(request, book, BookForm(values), rows)
    values = posted_values(request.POST, ["name", *_OPTION_FIELDS])
    rows = rate_card.posted_rows(request.POST)
    if "add" in request.POST:
        return _page(request, book, BookForm(values), [*rows, TierRow()])
    problems: list[Finding] = []
    if (tiers := rate_card.written(rows)) is not None:
        try:
            merged = _merged(_shown(request, book), values | {"tiers": tiers}, book)
            change_settings(book, merged["name"], merged)
            return redirect(f"{reverse('book-settings', args=[token])}?saved")
        except InputError as error:
            problems = error.problems
    return _page(request, book, BookForm(values, problems), rows)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest, token: str) -> HttpResponse:
    """Ask for confirmation, and delete the book on POST."""
    book = find_book(token)
    if request.method != "POST":
        context = {"book": book, "bookings": book.bookings.count()}
        return render(request, "books/delete.html", context)
    delete_book(book)
    return redirect("home")


def _present_values(book: Book) -> dict[str, Any]:
    options = Settings(book).options
    return {"name": book.name} | {name: getattr(options, name) for name in CHANGEABLE_OPTIONS}


def _shown(request: HttpRequest, book: Book) -> dict[str, Any]:
    """Return the settings as they were when the form was first shown."""
    with suppress(signing.BadSignature):
        return dict(signing.loads(request.POST.get("shown", ""), salt=book.token))
    return _present_values(book)


def _merged(shown: dict[str, Any], typed: dict[str, Any], book: Book) -> dict[str, Any]:
    """Apply only what the user has changed, so that an old page undoes nothing of a colleague's."""
    present = _present_values(book)
    tiers = rate_card.merged(shown["tiers"], typed["tiers"], present["tiers"])
    changed = {name: value for name, value in typed.items() if value != shown[name]}
    return present | changed | {"tiers": tiers}


def _page(request: HttpRequest, book: Book, form: BookForm, rows: list[TierRow]) -> HttpResponse:
    settings, has_errors = Settings(book), bool(form.errors) or any(row.errors for row in rows)
    context: dict[str, Any] = {
        "book": book,
        "settings": settings,
        "first_day": settings.periods.first_day(1) if settings.periods else None,
        "form": form,
        "rows": rows,
        "shown": signing.dumps(_shown(request, book), salt=book.token, compress=True),
        "has_errors": has_errors,
        "has_new_row": "add" in request.POST,
        "is_saved": "saved" in request.GET,
    }
    status = form_error_status(request) if has_errors else 200
    return render(request, "books/settings.html", context, status=status)
