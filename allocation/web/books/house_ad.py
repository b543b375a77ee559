"""The form of a book's house ad. Sending it proposes a change, like any other."""

from collections.abc import Mapping

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from allocation.books import pictures
from allocation.books.house_ad import DEFAULT_TEXT
from allocation.books.settings import Settings
from allocation.findings import InputError
from allocation.jobs import proposals
from allocation.web.books.asking import refusal_in, refusal_query, show_when_ready
from allocation.web.books.terms_form import Field, fields_in
from allocation.web.errors import form_error_status
from allocation.web.guards.access import find_book, find_proposal
from allocation.web.guards.receiving import named_files

_WORDING = {
    "url": ("Link", "Your page for advertisers, or an address such as mailto:ads@example.com."),
    "name": ("Text", "It is shown if there is no picture, and is read out in any case."),
    "picture": ("Picture (optional)", "It shrinks to suit the room that is left."),
}
_FIELDS = "url", "name", "stored_picture"


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, token: str) -> HttpResponse:
    """Show the form of the house ad, and on POST propose that ad."""
    settings = Settings(book := find_book(token))
    if request.method != "POST":
        return _page(
            request, settings, *refusal_in(request, book) or (_start(request, settings), {})
        )
    fields = fields_in(request.POST, _FIELDS) | {"action": "house"}
    if "without_picture" in request.POST:
        fields["stored_picture"] = ""
    try:
        for file in named_files(request, "picture"):
            fields = proposals.with_picture(settings, fields, file)
        return show_when_ready(proposals.propose(book, fields))
    except InputError as error:
        errors = {problem.file: problem.message for problem in error.problems}
    if query := refusal_query(book, fields, errors):
        return redirect(reverse("house-ad", args=[token]) + query)
    return _page(request, settings, fields, errors, form_error_status(request))


def _start(request: HttpRequest, settings: Settings) -> dict[str, str]:
    """Return the fields of the proposal that the address names, or else of the book's house ad."""
    if token := fields_in(request.GET, ["proposal"]).get("proposal"):
        return dict(find_proposal(settings.book, token).fields)
    ad = settings.house_ad
    return {"url": ad.url, "name": ad.text or DEFAULT_TEXT, "stored_picture": ad.picture}


def _page(
    request: HttpRequest,
    settings: Settings,
    typed: Mapping[str, str],
    errors: Mapping[str, str],
    status: int = 200,
) -> HttpResponse:
    picture = typed.get("stored_picture", "")
    picture = picture if pictures.is_stored(settings.book, picture) else ""
    fields = [
        Field(name, label, hint, typed.get(name, ""), errors.get(name, ""))
        for name, (label, hint) in _WORDING.items()
    ]
    context = {
        "book": settings.book,
        "settings": settings,
        "fields": fields,
        "has_errors": bool(errors),
        "thumbnail": picture,
        "stored_picture": picture,
    }
    return render(request, "books/house_ad.html", context, status=status)
