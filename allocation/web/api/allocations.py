"""The API of allocations. The docstrings of its operations and models are published."""

from decimal import Decimal
from typing import Annotated

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from ninja import File, Form, Status, UploadedFile
from pydantic import BaseModel, Field

from allocation import models
from allocation.intake import GIVEN_FILES
from allocation.jobs import queue, submission
from allocation.jobs.files import read_quote
from allocation.options import Options
from allocation.output.report.quotes import Quote
from allocation.output.result import Result
from allocation.web.api.base import (
    NOT_FOUND,
    REFUSED,
    Failure,
    JobStatus,
    Token,
    api,
    check_field_names,
)
from allocation.web.guards.access import find_job
from allocation.web.guards.receiving import uploaded_files
from allocation.web.results import quotes
from allocation.web.results.listing import listing_of


class Allocation(BaseModel):
    """A job that fills a banner: its status and, once it is done, its result and files."""

    id: str = Field(description="The secret that opens this allocation.")
    status: JobStatus = Field(description="queued, running, done or failed.")
    progress: float = Field(description="From 0 to 1.")
    revenue: str | None = Field(description="The best revenue so far.")
    page_url: str = Field(description="The result's page, for a browser.")
    error: Failure | None = Field(default=None, description="Why it failed.")
    result: Result | None = Field(default=None, description="result.json, when done.")
    banner_url: str | None = Field(default=None, description="The PNG, when done.")
    imagemap_url: str | None = Field(default=None, description="The imagemap, when done.")
    bundle_url: str | None = Field(default=None, description="A ZIP of every file, when done.")


class Quoting(BaseModel):
    """The search for the price that an outbid ad needed: its status and, once done, the quote."""

    status: JobStatus = Field(description="queued, running, done or failed.")
    quote: Quote | None = Field(description="The price and the layout that backs it, when done.")
    error: Failure | None = Field(description="Why it failed.")


@api.post(
    "/allocations",
    response={202: Allocation, **REFUSED},
    url_name="create",
    operation_id="create",
    by_alias=True,
)
def start_an_allocation(
    request: HttpRequest,
    response: HttpResponse,
    options: Form[Options],
    images: Annotated[UploadedFile, File(description="The pictures, in a ZIP.")],
    prices: Annotated[
        UploadedFile | None,
        File(description="The price list: CSV, a workbook, JSON, YAML or TOML, if not in the ZIP."),
    ] = None,
    background: Annotated[UploadedFile | None, File(description="Sets the size.")] = None,
    keep: Annotated[
        UploadedFile | None,
        File(description="An earlier result.json. What that placed is sold, and stays."),
    ] = None,
) -> Status[Allocation]:
    """Start an allocation. The files and options are checked at once, and then a job is queued.

    The Location header of the answer holds the address to poll. If the site has a password, send it
    as “Authorization: Bearer PASSWORD”.
    """
    check_field_names(request, Options.model_fields, GIVEN_FILES)
    with submission.draft_of(None) as draft:
        draft.add(uploaded_files(request))
        options = draft.check(options.model_dump()).options
        upload = draft.store()
    assert upload
    job = submission.enqueue(upload, options)
    response["Location"] = request.build_absolute_uri(reverse("api:allocation", args=[job.token]))
    return Status(202, _describe(request, job))


@api.get(
    "/allocations/{id}",
    response={200: Allocation, **NOT_FOUND},
    url_name="allocation",
    operation_id="read",
    by_alias=True,  # a slot's “from” and “until”
)
def read_an_allocation(request: HttpRequest, id: Token) -> Allocation:
    """Get an allocation's status, and its result once it is done.

    Poll this until the status is done or failed.
    """
    return _describe(request, find_job(id))


@api.post(
    "/allocations/{id}/stop",
    response={204: None, **NOT_FOUND},
    url_name="stop",
    operation_id="stop",
)
def stop_the_search(request: HttpRequest, id: Token) -> Status[None]:
    """Stop the search early. The allocation ends as done, with the best layout so far."""
    queue.request_stop(find_job(id))
    return Status(204, None)


@api.delete(
    "/allocations/{id}",
    response={204: None, **NOT_FOUND},
    url_name="allocation",
    operation_id="delete",
)
def delete_an_allocation(request: HttpRequest, id: Token) -> Status[None]:
    """Delete an allocation, with its result and its files."""
    queue.delete(find_job(id))
    return Status(204, None)


@api.post(
    "/allocations/{id}/quotes/{ad}",
    response={202: Quoting, **NOT_FOUND, **REFUSED},
    operation_id="ask_for_quote",
)
def ask_what_would_have_won(
    request: HttpRequest, response: HttpResponse, id: Token, ad: int
) -> Status[Quoting]:
    """Start the search for a price at which this outbid ad would have got on the banner.

    The Location header of the answer holds the address to poll.
    """
    response["Location"] = request.build_absolute_uri(request.path)
    return Status(202, _quoting(quotes.ask(find_job(id), ad)))


@api.get(
    "/allocations/{id}/quotes/{ad}",
    response={200: Quoting, **NOT_FOUND},
    operation_id="read_quote",
)
def read_a_quote(request: HttpRequest, id: Token, ad: int) -> Quoting:
    """Get the status of the search for an ad's price, and the quote once it is done.

    Poll this until the status is done or failed.
    """
    return _quoting(quotes.find_asked(find_job(id), ad))


def _quoting(asked: models.Job) -> Quoting:
    fields = {"status": asked.status, "quote": read_quote(asked), "error": asked.error}
    return Quoting.model_validate(fields)


def _describe(request: HttpRequest, job: models.Job) -> Allocation:
    page_url = request.build_absolute_uri(job.get_absolute_url())
    fields = {
        "id": job.token,
        "status": job.status,
        "progress": job.progress,
        "revenue": f"{Decimal(job.revenue):f}" if job.revenue else None,
        "page_url": page_url,
        "error": job.error,
    }
    if job.status == models.Status.DONE:
        fields |= {
            "result": listing_of(job).result,
            "banner_url": f"{page_url}/banner.png",
            "imagemap_url": f"{page_url}/imagemap.html",
            "bundle_url": f"{page_url}/banner.zip",
        }
    return Allocation.model_validate(fields)
