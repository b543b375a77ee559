"""The API itself, and what its routes have in common: refusals, failures and field names."""

from collections.abc import Container
from typing import Annotated, Literal

from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI, Path
from ninja.errors import ValidationError
from pydantic import BaseModel, Field

from allocation.findings import Finding, InputError
from allocation.options import Options
from allocation.web.errors import not_found

api = NinjaAPI(title="Ad Allocator API", version="1", docs_url=None, urls_namespace="api")

Token = Annotated[str, Path(pattern=r"^[A-Za-z0-9_-]+$")]
JobStatus = Literal["queued", "running", "done", "failed"]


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


NOT_FOUND = dict.fromkeys((400, 404, 503), Refusal)
REFUSED = dict.fromkeys((400, 401, 403, 408, 413, 429, 503, 507), Refusal)


def check_field_names(request: HttpRequest, texts: Container[str], files: Container[str]) -> None:
    """Raise `InputError` for a misspelt or repeated field, which would be ignored otherwise."""
    message = "This field is unknown, repeated or of the wrong type. /api/docs lists the fields."
    problems = [
        Finding(name, None, "bad_option", message)
        for fields, known in ((request.POST, texts), (request.FILES, files))
        for name, values in fields.lists()
        if any(values) and (name not in known or len(values) > 1)
    ]
    if problems:
        raise InputError(problems)


@api.exception_handler(InputError)
def _refuse_input(request: HttpRequest, error: InputError) -> HttpResponse:
    refusal = Refusal(problems=error.problems, skippable=error.skippable)
    return api.create_response(request, refusal.model_dump(), status=400)


@api.exception_handler(ValidationError)
def _refuse_fields(request: HttpRequest, error: ValidationError) -> HttpResponse:
    problems = Options.problems_of(error.errors, request.POST.dict())
    return _refuse_input(request, InputError(problems))


api.exception_handler(Http404)(not_found)
