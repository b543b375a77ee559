"""The views that ask for a change: to one booking, or by a list of requests."""

from collections.abc import Mapping
from contextlib import suppress

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from allocation.books.asking import FIELDS
from allocation.books.confirming import outcome_of
from allocation.books.settings import Settings
from allocation.findings import Finding, InputError
from allocation.jobs import proposals
from allocation.models import Book, Proposal, StoredList
from allocation.web.books.terms_form import changed_fields, fields_in, form_context
from allocation.web.errors import form_error_status
from allocation.web.guards.access import find_book, find_proposal
from allocation.web.guards.receiving import named_files
from allocation.web.lists.state import ListState
from allocation.web.lists.submission import submitted

_LONGEST_QUERY = 3000  # the server takes a request line of 4,094 bytes


@require_http_methods(["GET", "HEAD", "POST"])
def propose(request: HttpRequest, token: str) -> HttpResponse:
    """Show the form of an ad's terms, and on POST propose any change to one booking."""
    book = find_book(token)
    settings = Settings(book)
    if request.method != "POST":
        context = form_context(settings, *_typed_and_errors(request, book))
        return render(request, "books/propose.html", context)
    fields = changed_fields(request.POST)
    try:
        for file in named_files(request, "picture"):
            fields = proposals.with_picture(settings, fields, file)
        return show_when_ready(proposals.propose(book, fields))
    except InputError as error:
        # A renewal takes only the changed terms from the form of the booking that it renews.
        is_renewal = request.POST.get("then") == "renew"
        typed = fields if is_renewal else fields_in(request.POST, [*FIELDS, "shown"]) | fields
        return refused_terms(request, book, typed, error.problems)


@require_http_methods(["GET", "HEAD", "POST"])
def propose_list(request: HttpRequest, token: str) -> HttpResponse:
    """Show the form for a list of requests, and on POST propose to book the list."""
    book = find_book(token)
    if request.method != "POST":
        return render(
            request, "books/propose_list.html", {"book": book, "settings": Settings(book)}
        )
    with submitted(request, StoredList(book=book)) as submission:
        return submission.run()


def show_list(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    """Lead to the page of a proposal's list, as the book reads it now."""
    state = ListState(values=proposal.fields).model_dump_json()
    stored = StoredList(book=proposal.book, upload=proposal.job.upload, state=state)
    with submitted(request, stored) as submission:
        return redirect(submission.store())


def show_when_ready(proposal: Proposal, query: str = "") -> HttpResponse:
    """Give a new proposal's job a moment to finish, and redirect to its page."""
    proposals.wait_for(proposal.job)
    return redirect(proposal.get_absolute_url() + query)


def refused_terms(
    request: HttpRequest, book: Book, typed: Mapping[str, str], problems: list[Finding]
) -> HttpResponse:
    """Lead back to the form of an ad's terms, with all that was typed and each error.

    Those are in its address, so that Reload and Back send nothing again, unless they are too long.
    """
    errors = {problem.file: problem.message for problem in problems}
    if query := refusal_query(book, typed, errors):
        return redirect(reverse("propose", args=[book.token]) + query)
    context = form_context(Settings(book), typed, errors)
    return render(request, "books/propose.html", context, status=form_error_status(request))


def refusal_query(book: Book, typed: Mapping[str, str], errors: Mapping[str, str]) -> str:
    """Return a query string that holds a form's fields and errors, or "" if it is too long."""
    refusal = signing.dumps([typed, errors], salt=book.token, compress=True)
    return f"?refused={refusal}" if len(refusal) <= _LONGEST_QUERY else ""


def refusal_in(request: HttpRequest, book: Book) -> tuple[dict[str, str], dict[str, str]] | None:
    """Return the fields and errors that `refusal_query` put into a request's address, if any."""
    with suppress(signing.BadSignature):
        typed, errors = signing.loads(request.GET.get("refused", ""), salt=book.token)
        return typed, errors
    return None


def _typed_and_errors(request: HttpRequest, book: Book) -> tuple[dict[str, str], dict[str, str]]:
    """Return what the form's address holds: a refusal, an earlier proposal, or plain fields."""
    if refusal := refusal_in(request, book):
        return refusal
    earlier = _earlier(request, book)
    return _fields_of(earlier) if earlier else fields_in(request.GET), {}


def _earlier(request: HttpRequest, book: Book) -> Proposal | None:
    """Return the proposal whose terms the user has asked to change, if any."""
    token = fields_in(request.GET, ["proposal"]).get("proposal")
    return find_proposal(book, token) if token else None


def _fields_of(proposal: Proposal) -> dict[str, str]:
    """Return a proposal's fields. A renewal also gets the dates that were worked out for it."""
    fields: dict[str, str] = proposal.fields
    outcome = outcome_of(proposal)
    if not (fields.get("renews") and outcome and outcome.fits):
        return fields
    terms = next(e.after.booking.terms for e in outcome.edits if e.after.key == outcome.booking)
    days = {"from": terms.first_day, "until": terms.last_day}
    return fields | {name: str(day) for name, day in days.items() if day and not fields.get(name)}
