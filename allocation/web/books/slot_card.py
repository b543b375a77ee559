"""The Publish card for one slot of a book, and the files that it offers.

Nothing is stored: the slot and the addresses that the user gave are in the page's query.
"""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from allocation.books.publishing.single_slot import PublishedSlot, publish_slot
from allocation.books.settings import Settings
from allocation.output.bundle import writers
from allocation.output.destinations.publication import Destination
from allocation.output.names import FINGERPRINT
from allocation.web.books.reach import is_private
from allocation.web.books.timeline import all_slots, running_slot
from allocation.web.guards.access import find_book
from allocation.web.results.downloads import attachment
from allocation.web.results.publish_card import destinations_context, steps_context
from allocation.web.results.publish_choices import HostedPicture, PublishChoices

_HOSTING: tuple[Destination, ...] = "newsletter", "readme"  # a website has the script
_FILES = "banner.png", "email.html", "readme.md", "banner.svg", "html5.zip"
_EARLIER_SLOTS, _LATER_SLOTS = 4, 52  # that the menu lists around the chosen one


def card_context(request: HttpRequest, settings: Settings) -> dict[str, Any]:
    """Return the card's template context. It has steps only if the chosen slot shows something."""
    number = _chosen_slot(request, settings)
    context = destinations_context(request) | {
        "slot": number,
        "in_words": settings.in_words([number]),
        "today": running_slot(settings),
        "menu": {each: settings.in_words([each]) for each in _listed_slots(settings, number)},
    }
    if not (published := publish_slot(settings, number)):
        return context
    steps = steps_context(_choices(request, settings, published), None, _folder(settings, number))
    own = {
        "version": published.result.fingerprint,
        "has_changed": _has_changed(request, number, published),
        "picture": _public_path(settings, published),
        "addresses": [each for each in steps["addresses"] if each.destination in _HOSTING],
        "downloads": [each for each in steps["downloads"] if each.where != "to-website"],
    }
    return context | steps | own


def download_address(request: HttpRequest, settings: Settings) -> str:
    """Return the address of the file whose button was pressed, if one was."""
    query = request.GET.copy()
    name = query.pop("download", [""])[-1]
    if FINGERPRINT.sub("", name) not in _FILES:
        return ""
    return f"{_folder(settings, _chosen_slot(request, settings))}{name}?{query.urlencode()}"


@require_safe
def file(request: HttpRequest, token: str, number: int, name: str) -> HttpResponse:
    """Send one of a slot's files, whose name holds the slot's fingerprint.

    If the slot has changed since the card named that file, the answer leads back to the card.
    """
    settings, plain = Settings(find_book(token)), FINGERPRINT.sub("", name)
    if number not in all_slots(settings) or plain not in _FILES:
        raise Http404
    if published := publish_slot(settings, number):
        publication = _choices(request, settings, published).publication()
        if name == publication.file_name(plain):
            return attachment(name, published.pictures.get(plain) or writers(publication)[plain]())
    query = request.GET.copy()
    query["slot"] = str(number)
    query.setdefault("to", "newsletter")
    return redirect(f"{reverse('book-publish', args=[token])}?{query.urlencode()}")


def _chosen_slot(request: HttpRequest, settings: Settings) -> int:
    """Return the slot that the query names, by default today's or else the first."""
    typed = request.GET.get("slot", "")
    is_number = typed.isascii() and typed.isdigit() and len(typed) < 10
    return int(typed) if is_number and int(typed) in all_slots(settings) else settings.running


def _has_changed(request: HttpRequest, number: int, published: PublishedSlot) -> bool:
    """Whether the page's address is of this slot's banner as it was before a change."""
    was = request.GET.get("version_of"), request.GET.get("version")
    return was[0] == str(number) and was[1] != published.result.fingerprint


def _choices(request: HttpRequest, settings: Settings, published: PublishedSlot) -> PublishChoices:
    """Return the book's link settings, with the addresses that the query gives.

    They were given for the banner with the fingerprint `version`, which may be another by now.
    """
    result, query = published.result, request.GET
    version = query.get("version", result.fingerprint)
    typed = {to: query.get(f"{to}_url", "").replace("\0", "").strip() for to in _HOSTING}
    addresses = [HostedPicture(to, version, None, url) for to, url in typed.items() if url]
    path = _public_path(settings, published)
    public_url = "" if is_private(request) else request.build_absolute_uri(path)
    read = published.pictures.__getitem__
    return PublishChoices(result, read, settings.book.options, addresses, public_url)


def _folder(settings: Settings, slot: int) -> str:
    """Return what the addresses of a slot's files start with."""
    return f"{reverse('book-slot', args=[settings.book.token, slot])}/files/"


def _public_path(settings: Settings, published: PublishedSlot) -> str:
    name = published.public_name.removesuffix(".png")
    return reverse("public-picture", args=[settings.book.public_key, name])


def _listed_slots(settings: Settings, chosen: int) -> list[int]:
    """Return every slot of a book without dates. Of a calendar, today's and those near `chosen`."""
    if not settings.periods:
        return list(settings.turns)
    near, slots = range(chosen - _EARLIER_SLOTS, chosen + _LATER_SLOTS + 1), all_slots(settings)
    return sorted({settings.running, *(each for each in near if each in slots)})
