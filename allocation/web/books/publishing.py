"""Views."""

from django.http import HttpRequest, HttpResponse


def page(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def files(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def script(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def picture(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
