"""The page that documents the API."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from allocation.intake import GIVEN_FILES
from allocation.web.api.base import api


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
            for name in (
                "Allocation",
                "Quoting",
                "Quote",
                "Book",
                "Booking",
                "BookSlot",
                "Placement",
                "Proposal",
                "Refusal",
            )
        },
        "origin": request.build_absolute_uri(reverse("home")),
    }
    return render(request, "api.html", context)
