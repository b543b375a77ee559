"""The choice of checks that each view gets before a request's body is read.

A request that can change something needs the site's password and counts against the rate limit,
unless its view is listed here as unprotected. A new route is therefore protected by default. Views
go by the names of their routes, as the request's path also holds whatever prefix the site is
mounted under.
"""

from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve

from allocation.web.errors import is_api_call, refuse
from allocation.web.guards import password, rates

_SAFE_METHODS = "GET", "HEAD", "OPTIONS"
# These start no job. The link of a result or a book is all that they take.
_UNPROTECTED_VIEWS = {
    *("password", "stop", "publish", "delete", "api:stop", "api:allocation"),
    *("booking-note", "book-settings", "book-delete", "api:confirm", "api:book"),
    "list-typed",  # which asks for any password itself
}
_LIST_BUTTONS = "list-run", "list-check", "list-download"  # each asks for any password itself
# These may start a job, so they are counted. But the password guards only the opening of a book.
_PROPOSING_VIEWS = {
    *("propose", "propose-list", "house-ad", "propose-again", "confirm", "api:propose"),
    "proposal-list",
    *_LIST_BUTTONS,
}
_UPLOAD_VIEWS = {
    *("home", "open-list", *_LIST_BUTTONS, "api:create"),
    *("propose", "propose-list", "house-ad", "api:propose"),
}
_DECODING_VIEWS = {"background", "open-book", "proposal-list", "api:books"}


class Guard:
    """The checks for one request, chosen by the view that Django will route it to."""

    def __init__(self, request: HttpRequest) -> None:
        self._request = request
        self.changes_something = request.method not in _SAFE_METHODS
        try:
            self._view: str | None = resolve(request.path_info).view_name
        except Resolver404:
            self._view = None

    @property
    def is_protected(self) -> bool:
        """Whether the request counts against the rate limit, and may need the password."""
        return (
            self.changes_something
            and self._view is not None
            and self._view not in _UNPROTECTED_VIEWS
        )

    @property
    def takes_an_upload(self) -> bool:
        """Whether the request may carry files, and so may have a large body."""
        return self.changes_something and self._view in _UPLOAD_VIEWS

    @property
    def decodes_pictures(self) -> bool:
        """Whether the view may decode uploaded pictures, which takes much memory."""
        return self.takes_an_upload or self._view in _DECODING_VIEWS

    def cross_site_refusal(self) -> HttpResponse | None:
        """Refuse an API call from another site's page, as the API has no CSRF token."""
        if is_api_call(self._request) and _is_from_another_site(self._request):
            message = "Pages of other sites may not call this API."
            return refuse(self._request, 403, "forbidden", message)
        return None

    def protected_view_refusal(self) -> HttpResponse | None:
        """Refuse a request that lacks the password or is over the rate limit."""
        if self._view not in _PROPOSING_VIEWS and (refusal := password.refusal(self._request)):
            return refusal
        rate = "submissions", settings.SUBMISSIONS_PER_MINUTE
        if rates.record_if_allowed(self._request, *rate):
            return None
        return rates.too_many_requests(self._request, *rate)


def _is_from_another_site(request: HttpRequest) -> bool:
    try:
        return (
            "Origin" in request.headers
            and urlsplit(request.headers["Origin"]).netloc != request.get_host()
        )
    except ValueError:
        return True
