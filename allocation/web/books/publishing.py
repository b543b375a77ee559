"""The page that says how to publish a book, and the ZIP of its public files."""

import ipaddress
import shlex
import tempfile
from contextlib import ExitStack
from datetime import date
from urllib.parse import urlsplit

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_safe

from allocation.books.publishing import downloads
from allocation.books.publishing.edition import Edition, current_edition
from allocation.books.settings import Settings
from allocation.output.destinations.script import SCRIPT_NAME, async_tag, plain_tag
from allocation.web.guards.access import find_book

_PRIVATE_ENDINGS = ".localhost", ".local", ".internal", ".lan", ".home.arpa"
_ZIP_NAME = "banner-files.zip"


@require_safe
def page(request: HttpRequest, token: str) -> HttpResponse:
    """Show the tag to paste, and how to host the files elsewhere."""
    book = find_book(token)
    settings = Settings(book)
    edition, banner = current_edition(settings), settings.banner
    script_url = request.build_absolute_uri(reverse("book-script", args=[book.public_key]))
    files_url = request.build_absolute_uri(reverse("book-files", args=[book.token]))
    host = urlsplit(script_url).hostname or ""
    command = (
        f"curl -fsS -o {_ZIP_NAME} {shlex.quote(files_url)} "
        f"&& unzip -oq {_ZIP_NAME} -d /var/www/html/banner"
    )
    codes = {
        "tag": async_tag(script_url, banner.width, banner.height),
        "own_tag": plain_tag(f"/banner/{SCRIPT_NAME}"),
        "command": command,
    }
    context = {
        "book": book,
        "settings": settings,
        "host": host,
        "is_private": _is_private(host),
        "is_empty": not edition.runs,
        "begins": _first_day_if_later(settings, edition),
        "download": downloads.last_download(settings, edition),
        **{id: {"id": id, "code": code, "is_shown": True} for id, code in codes.items()},
    }
    return render(request, "books/publish.html", context)


@require_GET
def files(request: HttpRequest, token: str) -> FileResponse:
    """Send a ZIP of the public files."""
    settings = Settings(find_book(token))
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(tempfile.TemporaryFile())
        downloads.write_zip(settings, current_edition(settings), file)
        file.seek(0)
        unless_sent.pop_all()  # the response closes it
    return FileResponse(file, as_attachment=True, filename=_ZIP_NAME)


def _first_day_if_later(settings: Settings, edition: Edition) -> date | None:
    """Return the day on which a calendar next shows an ad, unless it shows one today."""
    if not (settings.periods and edition.runs):
        return None
    first = settings.periods.first_day(edition.runs[0].start)
    return first if first > settings.today else None


def _is_private(host: str) -> bool:
    """Whether a host's name or address shows that it cannot be reached from the internet."""
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_PRIVATE_ENDINGS)
