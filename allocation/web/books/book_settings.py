"""The views of a book's settings, and of deleting it."""

from typing import Any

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
        options = Settings(book).options
        values = {"name": book.name} | {name: getattr(options, name) for name in _OPTION_FIELDS}
        rows = rate_card.rows_of(options.tiers)
        rows += [TierRow() for _ in range(max(1, _FEWEST_ROWS - len(rows)))]
        return _page(request, book, BookForm(values), rows)
    values = posted_values(request.POST, ["name", *_OPTION_FIELDS])
    rows = rate_card.posted_rows(request.POST)
    if "add" in request.POST:
        return _page(request, book, BookForm(values), [*rows, TierRow()])
    problems: list[Finding] = []
    if (tiers := rate_card.written(rows)) is not None:
        try:
            change_settings(book, values["name"], values | {"tiers": tiers})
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


def _page(request: HttpRequest, book: Book, form: BookForm, rows: list[TierRow]) -> HttpResponse:
    settings, has_errors = Settings(book), bool(form.errors) or any(row.errors for row in rows)
    context: dict[str, Any] = {
        "book": book,
        "settings": settings,
        "first_day": settings.periods.first_day(1) if settings.periods else None,
        "form": form,
        "rows": rows,
        "has_errors": has_errors,
        "has_new_row": "add" in request.POST,
        "is_saved": "saved" in request.GET,
    }
    status = form_error_status(request) if has_errors else 200
    return render(request, "books/settings.html", context, status=status)
