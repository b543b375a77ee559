"""The views that open a book: with the sales of a result, or with an empty banner."""

import io
from collections.abc import Mapping
from datetime import UTC, timedelta
from typing import Any
from urllib.parse import urlencode

from django.conf import settings as site
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from allocation import days
from allocation.books.opening import open_empty
from allocation.findings import Finding, InputError, in_words, quoted
from allocation.intake import NamedFile
from allocation.jobs.books import NO_BOOK_OF_A_WALL, book_of, open_book
from allocation.jobs.files import read_output
from allocation.models import Book, Job, Status
from allocation.money import total
from allocation.options import WHITE, Options
from allocation.output.result import Result
from allocation.selling.keeping.earlier import read_earlier
from allocation.web.books.book_form import BookForm, posted_values
from allocation.web.errors import form_error_status, refuse
from allocation.web.guards.access import find_job
from allocation.web.guards.password import is_locked
from allocation.web.languages import writes_decimal_commas
from allocation.web.recent import known_books, remember_book

_FOLDED = {"gap": "0", "margin": "0", "zones": "", "reserved": "", "backdrop": "", "density": "2"}
_EMPTY_BOOK = {
    "name": "",
    "time_zone": "",
    "rearrange": True,
    "size": "728x90",
    "width": "",
    "height": "",
    "kind": "calendar",
    "start": "",
    "period": "week",
    "slots": "3",
    "price_per": "booking",
    "backdrop_colour": WHITE,
    **_FOLDED,
}
# By the kind of book: the option that it cannot do without, and the error if that is missing.
_NEEDED = {
    "calendar": ("start", "Give the day on which the calendar starts."),
    "turns": ("slots", "Give the number of banners that take turns, such as 3."),
}


@require_http_methods(["GET", "HEAD", "POST"])
def from_result(request: HttpRequest, token: str) -> HttpResponse:
    """Say what a result's book would hold, and open it on POST. If it has one, go there."""
    job = find_job(token, status=Status.DONE)
    options = Options(**job.options)
    if book := book_of(job):
        return _enter(request, book)
    if options.is_wall:
        return refuse(request, 400, "bad_option", NO_BOOK_OF_A_WALL)
    if is_locked(request):
        return _ask_for_password(request)
    values = {"name": "", "time_zone": options.time_zone, "rearrange": True}
    problems: list[Finding] = []
    if request.method == "POST":
        values = posted_values(request.POST, values)
        try:
            return _enter(request, open_book(job, str(values["name"]), values))
        except InputError as error:
            problems = error.problems
    context = {"job": job, "form": BookForm(values, problems), **_sales_context(job)}
    context["books"] = known_books(request)
    status = form_error_status(request) if problems else 200
    return render(request, "books/open.html", context, status=status)


@require_http_methods(["GET", "HEAD", "POST"])
def empty(request: HttpRequest) -> HttpResponse:
    """Ask for the settings of a book with nothing sold, and open it on POST."""
    if is_locked(request):
        return _ask_for_password(request)
    today = days.today(UTC)
    values = _EMPTY_BOOK | {"start": str(today + timedelta(-today.weekday() % 7))}  # a Monday
    problems: list[Finding] = []
    if request.method == "POST":
        values = posted_values(request.POST, values)
        try:
            options = _options_of(values) | {"decimal_comma": writes_decimal_commas(request)}
            book = open_empty(options["name"], options, site.LIMITS, request.POST.urlencode())
            return _enter(request, book)
        except InputError as error:
            problems = error.problems
    is_unfolded = any(values[name] != plain for name, plain in _FOLDED.items())
    context = {"form": BookForm(values, problems), "is_unfolded": is_unfolded}
    status = form_error_status(request) if problems else 200
    return render(request, "books/new.html", context, status=status)


def _enter(request: HttpRequest, book: Book) -> HttpResponse:
    response = redirect(book)
    remember_book(request, response, book)
    return response


def _ask_for_password(request: HttpRequest) -> HttpResponse:
    return redirect(f"{reverse('password')}?{urlencode({'next': request.path})}")


def _sales_context(job: Job) -> dict[str, Any]:
    """Return what a result has sold, and what it has left for later runs to bill."""
    content = read_output(job, "result.json")
    earlier = read_earlier(NamedFile.of("result.json", io.BytesIO(content)), site.LIMITS)
    result = Result.model_validate_json(content)
    left_out = [ad for ad in result.unplaced if ad.id not in result.sale_of]
    sales = [each.sale for each in earlier.sold]
    unbilled = [sale for sale in sales if sale.unbilled]
    return {
        "sold": len(sales),
        "billed": total(sale.billed for sale in sales),
        "billed_on": result.entries[-1].day if result.entries else None,
        "left_out": len(left_out),
        "left_out_names": in_words([quoted(result.title_of(ad)) for ad in left_out] or [""]),
        "has_pale_ads": any("light" in ad.vanishes_on for ad in result.booked),
        "unbilled": unbilled,
        "due": total(sale.unbilled for sale in unbilled),
        "last_day": earlier.spans[-1].last if earlier.spans else None,
    }


def _options_of(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the form of an empty book into options, without those that its kind does not use.

    Raises `InputError` if one that it needs is missing, or if an amount has two readings.
    """
    options = {**values, "start": "", "slots": ""}
    if values["kind"] in _NEEDED:
        name, message = _NEEDED[values["kind"]]
        if not values[name]:
            raise InputError([Finding(name, None, "bad_option", message)])
        options[name] = values[name]
    else:
        options["price_per"] = ""
    if values["size"] == "custom":
        options["size"] = f"{values['width']}x{values['height']}"
    if values["backdrop"] == "other":
        options["backdrop"] = values["backdrop_colour"]
    if questions := Options.doubtful_amounts(options):
        raise InputError(questions)
    return options
