"""The views of one booking: its page, its note and its picture."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from allocation.books import pictures, rows
from allocation.books.ads import BookedAd
from allocation.books.settings import Settings
from allocation.money import total
from allocation.output.names import digest
from allocation.web.books.standing import Standing
from allocation.web.books.terms_form import fields_in, form_context, price_basis
from allocation.web.guards.access import find_book

_FOR_A_YEAR = "private, max-age=31536000, immutable"


@require_safe
def page(request: HttpRequest, token: str, key: str) -> HttpResponse:
    """Show a booking's terms, entries and note, and the forms that change it."""
    book = find_book(token)
    row, settings = get_object_or_404(book.bookings, key=key), Settings(book)
    ad, entries = BookedAd.from_stored(row.state), rows.entries_of(book.entries.filter(booking=key))
    left = ad.appearances_since(settings.running)
    standing = Standing.of(settings, ad)
    namesakes = rows.namesakes(book, ad, settings.running, settings.today)
    is_running = ad.booking.status != "held" and any(slot < settings.first_open for slot in left)
    context = {
        "standing": standing,
        "namesakes": [Standing.of(settings, each) for each in namesakes],
        "renewal": next((each for each in namesakes if _follows(each, ad)), None),
        "is_one_banner": settings.is_one_banner,
        "is_running": is_running,
        "has_slots_left": bool(left),
        "can_renew": ad.booking.status in ("sold", "cancelled") if settings.periods else not left,
        "can_correct_bill": standing.stage in ("cancelled", "ended")
        and bool(ad.booking.charges or ad.booking.lump_sum),
        "has_dates": bool(settings.periods),
        "price_basis": price_basis(settings),
        "factor": settings.factor_shown(ad.booking.factor),
        "entries": entries,
        "billed": total(entry.amount for entry in entries),
        "note": row.note,
        "note_digest": digest(row.note),
        "is_note_saved": "saved" in request.GET,
    }
    return render(request, "books/booking.html", form_context(settings, {"booking": key}) | context)


def _follows(later: BookedAd, ad: BookedAd) -> bool:
    """Whether a booking goes on where an ad of the same size ends, so that it has been renewed."""
    return later.extent.start == ad.extent.stop and later.creative.size == ad.creative.size


@require_POST
def note(request: HttpRequest, token: str, key: str) -> HttpResponse:
    """Save a booking's note. That is no change to the book, so nothing is proposed.

    The lines that someone else has written since the page was shown stay, below the new text.
    """
    text = fields_in(request.POST, ["note"]).get("note", "").replace("\r\n", "\n").strip()
    row = get_object_or_404(find_book(token).bookings.only("note"), key=key)
    is_unseen = request.POST.get("shown") not in (None, digest(row.note))
    if is_unseen and (theirs := [line for line in row.note.splitlines() if line not in text]):
        text = "\n".join([text, "", *theirs]).strip()
    row.note = text
    row.save(update_fields=["note"])
    return redirect(reverse("booking", args=[token, key]) + "?saved=1#note")


@require_safe
def picture(request: HttpRequest, token: str, name: str) -> HttpResponse:
    """Return one of the book's pictures. It is named by its content, so it never changes."""
    book = find_book(token)
    if not pictures.is_stored(book, name):
        raise Http404
    headers = {"Cache-Control": _FOR_A_YEAR}
    return HttpResponse(pictures.read(book, name), content_type="image/png", headers=headers)
