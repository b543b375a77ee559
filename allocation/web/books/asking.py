"""Views."""

from django.http import HttpRequest, HttpResponse


def propose(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)


def propose_list(request: HttpRequest, **arguments: object) -> HttpResponse:
    return HttpResponse(status=501)
