"""Views."""

from django.http import HttpRequest, HttpResponse


def page(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def bookings(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def history(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
