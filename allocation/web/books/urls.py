"""The routes of books."""

from django.http import HttpRequest, HttpResponse
from django.urls import path


def _pending(request: HttpRequest, **arguments: str) -> HttpResponse:
    return HttpResponse(status=501)


urlpatterns = [
    # Opening and settings
    # The book's page, bookings and proposals
    path("books/<slug:token>", _pending, name="book"),
    path("books/<slug:token>/proposals/<slug:proposal>", _pending, name="proposal"),
    # Statement and export
    path("books/<slug:token>/export.zip", _pending, name="book-export"),
    # Public files
    path("books/<slug:token>/files.zip", _pending, name="book-files"),
    path("public/<slug:key>/banner.js", _pending, name="book-script"),
]
