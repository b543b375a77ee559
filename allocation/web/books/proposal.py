"""Views."""

from django.http import HttpRequest, HttpResponse


def page(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def banner(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def confirm(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def again(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
