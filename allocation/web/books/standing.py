"""Where a booking stands today, as conditions for queries and in words for lists of bookings."""

from datetime import timedelta
from typing import NamedTuple

from django.db.models import Q

from allocation.books.ads import BookedAd
from allocation.books.settings import Settings
from allocation.days import Span, span_in_words

_SOON = timedelta(days=14)


class Filter(NamedTuple):
    """A choice of bookings."""

    label: str
    condition: Q


def filters(settings: Settings) -> dict[str, Filter]:
    """Return the filters that apply to this book, by their names in a query string."""
    sold, held, soon = Q(status="sold"), Q(status="held"), settings.today + _SOON
    remains = Q(last_slot__gte=settings.running)
    expired = held & Q(expires__lt=settings.today)
    holding = held & ~expired
    found = {"sold": Filter("Sold", sold)}
    if periods := settings.periods:
        ending = sold & remains & Q(last_slot__lte=periods.number_of(soon))
        found["current"] = Filter("Running or to come", sold & remains)
        found["ending"] = Filter("Ending soon", ending)
        found["ended"] = Filter("Ended", sold & ~remains)
    return found | {
        "held": Filter("Held", holding),
        "expiring": Filter("Holds that expire soon", holding & Q(expires__lte=soon)),
        "expired": Filter("Expired holds", expired),
        "cancelled": Filter("Cancelled", Q(status="cancelled")),
        "no-picture": Filter(
            "Without a picture", (sold | holding) & remains & Q(has_picture=False)
        ),
    }


def _status_in_words(settings: Settings, ad: BookedAd) -> str:
    """Say where a booking stands, as in “Sold” or “Held until 8 Jan 2027”."""
    booking = ad.booking
    if booking.has_expired(settings.today):
        return "Hold expired"
    if booking.status == "held":
        day = booking.expires
        return f"Held until {span_in_words(Span(day, day))}" if day else "Held"
    if booking.status == "cancelled":
        return "Cancelled"
    return "Sold" if ad.extent.stop > settings.running else "Ended"


class Line(NamedTuple):
    """What a list of bookings says of one."""

    ad: BookedAd
    status: str
    tone: str  # the class of its tag: “sold”, “held”, or none once it is over
    when: str
    lacks_picture: bool

    @classmethod
    def of(cls, settings: Settings, ad: BookedAd) -> "Line":
        """Describe a booking as of today."""
        booking = ad.booking
        is_over = booking.has_expired(settings.today) or ad.extent.stop <= settings.running
        tone = "" if is_over or booking.status == "cancelled" else booking.status
        when = settings.in_words(ad.appearances) if ad.appearances else ""
        lacks_picture = bool(tone) and not ad.creative.picture
        return cls(ad, _status_in_words(settings, ad), tone, when, lacks_picture)
