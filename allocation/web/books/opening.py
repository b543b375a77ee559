"""Views."""

from django.http import HttpRequest, HttpResponse


def from_result(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def empty(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
