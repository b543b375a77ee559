"""The script and the pictures of a book, which any visitor of the publisher's site may fetch."""

import re

from django.http import HttpRequest, HttpResponse, HttpResponseNotFound
from django.utils.cache import get_conditional_response
from django.views.decorators.http import require_safe

from allocation.books.publishing import banners
from allocation.books.publishing.edition import current_edition
from allocation.books.rows import existing_books
from allocation.books.settings import Settings
from allocation.models import Book
from allocation.output.destinations.script import SCRIPT_NAME

_SCRIPT_CACHING = "public, max-age=300"
_PICTURE_CACHING = "public, max-age=31536000, immutable"
_FOR_ANY_SITE = {"Access-Control-Allow-Origin": "*", "Cross-Origin-Resource-Policy": "cross-origin"}
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")


@require_safe
def script(request: HttpRequest, key: str) -> HttpResponse:
    """Send banner.js to anyone who has the public key."""
    try:
        edition = current_edition(Settings(existing_books().get(public_key=key)))
    except Book.DoesNotExist:
        return _not_found()
    etag = f'W/"{edition.digest}"'  # weak, as it stands for both encodings
    headers = {"Cache-Control": _SCRIPT_CACHING, "ETag": etag, "Vary": "Accept-Encoding"}
    content = edition.script
    if gets_gzip(request):
        content, headers["Content-Encoding"] = edition.gzipped, "gzip"
    response = HttpResponse(content, "text/javascript; charset=utf-8", headers=headers)
    return unless_unmodified(request, _for_any_site(response))


@require_safe
def picture(request: HttpRequest, key: str, name: str) -> HttpResponse:
    """Send a picture that the book's script names, or once named."""
    if not (content := banners.read(key, f"{name}.png")):
        return _not_found()
    headers = {"Cache-Control": _PICTURE_CACHING}
    return _for_any_site(HttpResponse(content, "image/png", headers=headers))


def gets_gzip(request: HttpRequest) -> bool:
    """Whether the request is for the script, and from a client that accepts gzip."""
    accepted = request.META.get("HTTP_ACCEPT_ENCODING", "")
    return request.path_info.endswith(SCRIPT_NAME) and bool(_ACCEPTS_GZIP.search(accepted))


def unless_unmodified(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """Return the response, or 304 if it has an ETag that the client already holds."""
    if not (etag := response.get("ETag")):
        return response
    return _for_any_site(get_conditional_response(request, etag, response=response) or response)


def _not_found() -> HttpResponse:
    """Answer without the site's error page, as the request comes from another site's."""
    return _for_any_site(HttpResponseNotFound(content_type="text/plain"))


def _for_any_site(response: HttpResponse) -> HttpResponse:
    for header, value in _FOR_ANY_SITE.items():
        response[header] = value
    return response
