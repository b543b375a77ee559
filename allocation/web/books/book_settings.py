"""Views."""

from django.http import HttpRequest, HttpResponse


def edit(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def delete(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
