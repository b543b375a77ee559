"""Views."""

from django.http import HttpRequest, HttpResponse


def page(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def as_csv(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def export(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
