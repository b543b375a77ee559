"""The API of a book's changes. The docstrings of its operations and models are published."""

from typing import Annotated

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from ninja import File, Form, Status, UploadedFile
from pydantic import BaseModel, Field

from allocation import models
from allocation.books import confirming
from allocation.books.asking import FIELDS, LIST_OPTIONS
from allocation.books.settings import Settings
from allocation.findings import Finding
from allocation.jobs import proposals
from allocation.selling.ledger import Money
from allocation.web.api.base import (
    NOT_FOUND,
    REFUSED,
    Failure,
    JobStatus,
    Refusal,
    Token,
    api,
    check_field_names,
)
from allocation.web.api.books import Book, describe
from allocation.web.guards.access import find_book, find_proposal
from allocation.web.guards.receiving import named_files, uploaded_files


class Terms(BaseModel):
    """A change to a book. For an existing booking, a term that is left out stays as it is."""

    action: str = Field(default="", description="book, hold, amend, cancel, undo or house.")
    booking: str = Field(default="", description="The key of an existing one. book sells a hold.")
    renews: str = Field(default="", description="The key of one that a new booking follows.")
    name: str = ""
    url: str = ""
    size: str = Field(default="", description="As in 120x60.")
    tier: str = Field(default="", description="Of the rate card. It gives a size and a price.")
    price: str = ""
    bill: str = Field(
        default="", description="What a cancelled or ended booking should owe in all."
    )
    first: str = Field(default="", alias="from", description="The first day.")
    until: str = Field(default="", description="The last day.")
    times: str = Field(default="", description="In how many of the slots it appears.")
    competitors: str = ""
    expires: str = Field(default="", description="The last day of a hold; by default in a week.")
    corrects: str = Field(
        default="", description="true: an amended price for each slot holds for the begun ones too."
    )
    take_down: str = Field(
        default="",
        description="true: a cancelled ad leaves today's slot too, or the house ad goes.",
    )


class Proposal(BaseModel):
    """A change that alters nothing until it is confirmed. All but `status` is null until done."""

    status: JobStatus = Field(description="queued, running, done or failed.")
    page_url: str = Field(description="The proposal's page, for a browser.")
    error: Failure | None = Field(default=None, description="Why it failed.")
    revision: int | None = Field(default=None, description="Against which it was worked out.")
    fits: bool | None = None
    due: Money | None = Field(default=None, description="Below 0 for a credit.")
    booking: str | None = Field(default=None, description="Its key. Null for a list.")
    moved: list[str] | None = Field(default=None, description="The keys of the ads that move.")
    message: str | None = Field(default=None, description="What would happen, or why not.")
    left_out: list[dict[str, str]] | None = Field(
        default=None,
        description="Each unbooked row of a list: name, reason, and any booking that it repeats.",
    )
    alternatives: list[dict[str, str]] | None = Field(
        default=None, description="Each has the terms to send in place of those asked."
    )


@api.post(
    "/books/{id}/proposals",
    response={202: Proposal, **NOT_FOUND, **REFUSED},
    url_name="propose",
    operation_id="propose",
)
def propose_a_change(
    request: HttpRequest,
    response: HttpResponse,
    id: Token,
    terms: Form[Terms],
    picture: Annotated[UploadedFile | None, File(description="The ad's picture.")] = None,
    prices: Annotated[UploadedFile | None, File(description="A list of requests to book.")] = None,
    images: Annotated[UploadedFile | None, File(description="That list's pictures.")] = None,
) -> Status[Proposal]:
    """Propose a change. Its terms are checked at once, and then a job works it out.

    The Location header of the answer holds the address to poll.
    """
    book, fields = find_book(id), request.POST.dict()
    if prices or images:
        check_field_names(request, ("action", *LIST_OPTIONS), ("prices", "images"))
        proposal = proposals.propose_list(book, fields, uploaded_files(request))
    else:
        check_field_names(request, FIELDS, ("picture",))
        for file in named_files(request, "picture"):
            fields = proposals.with_picture(Settings(book), fields, file)
        proposal = proposals.propose(book, fields)
    address = reverse("api:proposal", args=[book.token, proposal.token])
    response["Location"] = request.build_absolute_uri(address)
    return Status(202, _describe(request, proposal))


@api.get(
    "/books/{id}/proposals/{proposal}",
    response={200: Proposal, **NOT_FOUND},
    url_name="proposal",
    operation_id="read_proposal",
)
def read_a_proposal(request: HttpRequest, id: Token, proposal: Token) -> Proposal:
    """Get a proposal's status and, once it is done, whether it fits, who moves and what is due.

    Poll this until the status is done or failed.
    """
    return _describe(request, find_proposal(find_book(id), proposal))


@api.post(
    "/books/{id}/proposals/{proposal}/confirm",
    response={200: Book, 409: Refusal, **NOT_FOUND},
    url_name="confirm",
    operation_id="confirm",
    by_alias=True,
)
def confirm_a_proposal(request: HttpRequest, id: Token, proposal: Token) -> JsonResponse:
    """Make the change. Repeating this changes and bills nothing.

    The answer is 409 if the proposal does not fit, or if the book has changed since.
    """
    confirming.confirm(find_proposal(find_book(id), proposal))
    return describe(request, find_book(id))


@api.exception_handler(confirming.CannotConfirmError)
def _refuse(request: HttpRequest, error: confirming.CannotConfirmError) -> HttpResponse:
    refusal = Refusal(problems=[Finding("", None, error.kind, str(error))], skippable=False)
    return api.create_response(request, refusal.model_dump(), status=409)


def _describe(request: HttpRequest, proposal: models.Proposal) -> Proposal:
    job, page_url = proposal.job, request.build_absolute_uri(proposal.get_absolute_url())
    fields = {"status": job.status, "page_url": page_url, "error": job.error}
    if job.status == models.Status.DONE and (outcome := confirming.outcome_of(proposal)):
        fields |= dict(outcome) | {"moved": [edit.after.key for edit in outcome.moved]}
        fields["left_out"] = [row._asdict() for row in outcome.left_out]
    return Proposal.model_validate(fields)
