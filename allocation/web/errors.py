"""Refusals, as a page for people and as JSON under /api/."""

from dataclasses import asdict

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from allocation.findings import Finding

_TITLES = {404: "Nothing here", 500: "Something went wrong", 503: "Not available right now"}


def is_api_call(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")


def refuse(request: HttpRequest, status: int, kind: str, message: str) -> HttpResponse:
    """Return an error response: JSON for an API call, and the error page for any other request."""
    if is_api_call(request):
        problem = asdict(Finding("", None, kind, message))
        return JsonResponse({"problems": [problem], "skippable": False}, status=status)
    context = {"title": _TITLES.get(status, "That did not go through"), "message": message}
    return render(request, "error.html", context, status=status)


def form_error_status(request: HttpRequest) -> int:
    """Return the status for a form that is shown again with errors: 200 for a browser, else 400.

    To a browser that form is an ordinary page, and it would log any 4xx as an error.
    """
    return 200 if "text/html" in request.headers.get("Accept", "") else 400


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer a request that Django refuses as malformed or suspicious."""
    message = "The request is malformed, or is for a host that ALLOCATOR_HOSTS does not list."
    return refuse(request, 400, "bad_request", message)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form that fails Django's CSRF check."""
    message = "The form has expired or came from another site. Allow cookies and reload it."
    return refuse(request, 403, "forbidden", message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer a request for an unknown address or for something that was deleted."""
    message = "There is nothing at this link. It is incomplete, or what it led to was deleted."
    return refuse(request, 404, "not_found", message)


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer a request whose view raised an unexpected exception."""
    return refuse(
        request, 500, "internal", "The server failed. Try again; its log has the details."
    )
