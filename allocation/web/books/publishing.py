"""The page that says how to publish a book, and the ZIP of its public files."""

import shlex
import tempfile
from contextlib import ExitStack
from datetime import date

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_safe

from allocation.books.publishing import downloads
from allocation.books.publishing.edition import Edition, current_edition
from allocation.books.settings import Settings
from allocation.output.destinations.script import SCRIPT_NAME, async_tag, plain_tag
from allocation.web.books import slot_card
from allocation.web.books.reach import host_of, is_private
from allocation.web.books.standing import filters
from allocation.web.guards.access import find_book

_ZIP_NAME = "banner-files.zip"
_MOST_NAMED = 5


@require_safe
def page(request: HttpRequest, token: str) -> HttpResponse:
    """Show the Publish card: the tag for a website, and one slot's files for any other place."""
    book = find_book(token)
    settings = Settings(book)
    if address := slot_card.download_address(request, settings):
        return redirect(address)
    edition, banner = current_edition(settings), settings.banner
    script_url = request.build_absolute_uri(reverse("book-script", args=[book.public_key]))
    files_url = request.build_absolute_uri(reverse("book-files", args=[book.token]))
    command = (
        f"curl -fsS -o {_ZIP_NAME} {shlex.quote(files_url)} "
        f"&& unzip -oq {_ZIP_NAME} -d /var/www/html/banner"
    )
    codes = {
        "tag": async_tag(script_url, banner.width, banner.height),
        "own_tag": plain_tag(f"/banner/{SCRIPT_NAME}"),
        "command": command,
    }
    lacking = book.bookings.filter(filters(settings)["no-picture"].condition, status="sold")
    context = {
        "book": book,
        "settings": settings,
        "host": host_of(request),
        "is_private": is_private(request),
        "is_empty": not (edition.runs or edition.unsold),
        "begins": _first_day_if_later(settings, edition),
        "lacking": lacking.order_by("first_slot").values("key", "name")[:_MOST_NAMED],
        "download": downloads.last_download(settings, edition),
        "publish": slot_card.card_context(request, settings),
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
    if edition.unsold or not (settings.periods and edition.runs):
        return None
    first = settings.periods.first_day(edition.runs[0].start)
    return first if first > settings.today else None
