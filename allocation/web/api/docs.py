"""The page that documents the API."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from allocation.intake import GIVEN_FILES
from allocation.web.api.base import api

_ANSWERS = (
    *("Allocation", "Quoting", "Quote"),
    *("Book", "Booking", "BookSlot", "Proposal"),
    "Refusal",
)


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    """Show the API's documentation, made from its OpenAPI schema."""
    schema = api.get_openapi_schema(path_prefix="/api/")
    context = {
        "schema": schema,
        "operations": [
            (method, path, operation, _fields_of(operation))
            for path, methods in schema["paths"].items()
            for method, operation in methods.items()
        ],
        "answers": {name: schema["components"]["schemas"][name] for name in _ANSWERS},
        "origin": request.build_absolute_uri(reverse("home")),
    }
    return render(request, "api.html", context)


def _fields_of(operation: dict[str, Any]) -> dict[str, Any] | None:
    """Return the schema of the form that an operation takes, with an upload's files first."""
    if "requestBody" not in operation:
        return None
    [body] = operation["requestBody"]["content"].values()
    fields = body["schema"]["properties"]
    files = {name: fields[name] for name in GIVEN_FILES} if "keep" in fields else {}
    return {"properties": files | fields}
