"""The HTTP API. The docstrings of its operations and models are published in its schema."""

from decimal import Decimal
from typing import Annotated, Literal

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from ninja import File, Form, NinjaAPI, Path, Status, UploadedFile
from ninja.errors import ValidationError
from pydantic import BaseModel, Field

from allocation import models
from allocation.findings import Finding, InputError
from allocation.intake import GIVEN_FILES
from allocation.jobs import queue, submission
from allocation.jobs.files import read_quote
from allocation.options import Options
from allocation.output.report.quotes import Quote
from allocation.output.result import Result
from allocation.web.errors import not_found
from allocation.web.guards.access import find_job
from allocation.web.guards.receiving import uploaded_files
from allocation.web.results import quotes
from allocation.web.results.listing import listing_of

api = NinjaAPI(title="Ad Allocator API", version="1", docs_url=None, urls_namespace="api")

Token = Annotated[str, Path(pattern=r"^[A-Za-z0-9_-]+$")]
_Status = Literal["queued", "running", "done", "failed"]


class Refusal(BaseModel):
    """The answer to a request that was refused, with every reason that was found."""

    problems: list[Finding] = Field(description="Each has file, line, kind, message and remedies.")
    skippable: bool = Field(description="Whether skip_bad_rows would get past these problems.")


class Failure(BaseModel):
    """The reason why a job failed after it was accepted."""

    kind: str
    message: str
    ids: list[int] = Field(default=[], description="The required ads that found no place.")
    proven: bool = Field(default=False, description="Whether no layout holds all required ads.")


class Allocation(BaseModel):
    """A job that fills a banner: its status and, once it is done, its result and files."""

    id: str = Field(description="The secret that opens this allocation.")
    status: _Status = Field(description="queued, running, done or failed.")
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

    status: _Status = Field(description="queued, running, done or failed.")
    quote: Quote | None = Field(description="The price and the layout that backs it, when done.")
    error: Failure | None = Field(description="Why it failed.")


_NOT_FOUND = dict.fromkeys((400, 404, 503), Refusal)
_REFUSED = dict.fromkeys((400, 401, 403, 408, 413, 429, 503, 507), Refusal)


@api.post(
    "/allocations",
    response={202: Allocation, **_REFUSED},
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
    _check_field_names(request)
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
    response={200: Allocation, **_NOT_FOUND},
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
    response={204: None, **_NOT_FOUND},
    url_name="stop",
    operation_id="stop",
)
def stop_the_search(request: HttpRequest, id: Token) -> Status[None]:
    """Stop the search early. The allocation ends as done, with the best layout so far."""
    queue.request_stop(find_job(id))
    return Status(204, None)


@api.delete(
    "/allocations/{id}",
    response={204: None, **_NOT_FOUND},
    url_name="allocation",
    operation_id="delete",
)
def delete_an_allocation(request: HttpRequest, id: Token) -> Status[None]:
    """Delete an allocation, with its result and its files."""
    queue.delete(find_job(id))
    return Status(204, None)


@api.post(
    "/allocations/{id}/quotes/{ad}",
    response={202: Quoting, **_NOT_FOUND, **_REFUSED},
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
    response={200: Quoting, **_NOT_FOUND},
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


def _check_field_names(request: HttpRequest) -> None:
    """Raise `InputError` for a misspelt or repeated field, which would be ignored otherwise."""
    message = "This field is unknown, repeated or of the wrong type. /api/docs lists the fields."
    problems = [
        Finding(name, None, "bad_option", message)
        for fields, known in ((request.POST, Options.model_fields), (request.FILES, GIVEN_FILES))
        for name, values in fields.lists()
        if any(values) and (name not in known or len(values) > 1)
    ]
    if problems:
        raise InputError(problems)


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


@api.exception_handler(InputError)
def _refuse_input(request: HttpRequest, error: InputError) -> HttpResponse:
    refusal = Refusal(problems=error.problems, skippable=error.skippable)
    return api.create_response(request, refusal.model_dump(), status=400)


@api.exception_handler(ValidationError)
def _refuse_fields(request: HttpRequest, error: ValidationError) -> HttpResponse:
    problems = Options.problems_of(error.errors, request.POST.dict())
    return _refuse_input(request, InputError(problems))


api.exception_handler(Http404)(not_found)


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    """Show the API's documentation, made from its OpenAPI schema."""
    schema = api.get_openapi_schema(path_prefix="/api/")
    body = schema["paths"]["/api/allocations"]["post"]["requestBody"]["content"]
    fields = body["multipart/form-data"]["schema"]["properties"]
    context = {
        "schema": schema,
        "fields": {"properties": {name: fields[name] for name in GIVEN_FILES} | fields},
        "answers": {
            name: schema["components"]["schemas"][name]
            for name in ("Allocation", "Quoting", "Quote", "Refusal")
        },
        "origin": request.build_absolute_uri(reverse("home")),
    }
    return render(request, "api.html", context)
