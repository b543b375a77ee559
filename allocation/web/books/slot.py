"""One slot of a book: its page, and the picture of its banner."""

import hashlib

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import get_conditional_response
from django.views.decorators.http import require_safe

from allocation.books.pictures import banner_png
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.web.books.standing import Standing
from allocation.web.books.timeline import all_slots, running_slot
from allocation.web.guards.access import find_book

_ADS_ON_A_PAGE = 50


@require_safe
def page(request: HttpRequest, token: str, number: int) -> HttpResponse:
    """Show a slot's banner with its holds marked, and list its ads."""
    slots = _slots_with(token, number)
    settings = slots.settings
    layout = sorted(slots[number].items(), key=lambda each: each[1].creative.name.casefold())
    listed = Paginator(layout, _ADS_ON_A_PAGE).get_page(request.GET.get("page"))
    sold = slots.sold_in(number)
    first, last = settings.days_of_slot(number)
    context = {
        "book": settings.book,
        "settings": settings,
        "number": number,
        "in_words": settings.in_words([number]),
        "first": first,
        "last": last,
        "is_running": number == running_slot(settings),
        "has_next": number + 1 in all_slots(settings),
        "places": [(key, place, key not in sold) for key, place in layout],
        "has_holds": len(sold) < len(layout),
        "page": listed,
        "lines": [(Standing.of(settings, slots.ad(key)), place) for key, place in listed],
    }
    return render(request, "books/slot.html", context)


@require_safe
def banner(request: HttpRequest, token: str, number: int) -> HttpResponse:
    """Draw what a slot shows, and its `holds` if the query asks, unless the browser has that."""
    slots = _slots_with(token, number)
    settings, book = slots.settings, slots.settings.book
    ads = sorted((slots.shown_with_holds if "holds" in request.GET else slots.shown_in)(number))
    facts = repr((ads, book.options, book.background)).encode()
    etag = f'"{hashlib.blake2b(facts, digest_size=16).hexdigest()}"'
    if unchanged := get_conditional_response(request, etag):
        return HttpResponse(status=unchanged.status_code, headers={"ETag": etag})
    return HttpResponse(banner_png(settings, ads), content_type="image/png", headers={"ETag": etag})


def _slots_with(token: str, number: int) -> Slots:
    """Return a book's slots, or raise `Http404` if none has this number."""
    settings = Settings(find_book(token))
    if number not in all_slots(settings):
        raise Http404
    return Slots(settings)
