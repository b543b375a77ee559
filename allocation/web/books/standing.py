"""Where a booking stands today, as conditions for queries and in words for pages."""

from datetime import timedelta
from typing import Literal, NamedTuple, Self

from django.db.models import Q

from allocation.books.ads import BookedAd
from allocation.books.settings import Settings
from allocation.days import day_in_words

Stage = Literal["sold", "running", "ended", "held", "expired", "cancelled", "void"]

_SOON, _LATELY = timedelta(days=14), timedelta(days=30)
_LABELS: dict[Stage, str] = {
    "sold": "Sold",
    "running": "Running",
    "ended": "Ended",
    "held": "Held",
    "expired": "Hold expired",
    "cancelled": "Cancelled",
    "void": "Never sold",
}
_TONES: dict[Stage, str] = {"sold": "sold", "running": "sold", "held": "held"}


class Filter(NamedTuple):
    """A choice of bookings."""

    label: str
    condition: Q


def filters(settings: Settings) -> dict[str, Filter]:
    """Return the filters that apply to this book, by their names in a query string."""
    sold, held, soon = Q(status="sold"), Q(status="held"), settings.today + _SOON
    lately = settings.today - _LATELY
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
        "just-expired": Filter("Holds that expired lately", expired & Q(expires__gte=lately)),
        "cancelled": Filter("Cancelled", Q(status="cancelled")),
        "no-picture": Filter(
            "Without a picture", (sold | holding) & remains & Q(has_picture=False)
        ),
    }


class Standing(NamedTuple):
    """A booking as of today."""

    ad: BookedAd
    stage: Stage
    when: str  # its slots, in words

    @classmethod
    def of(cls, settings: Settings, ad: BookedAd) -> Self:
        """Describe a booking of the book that has these settings."""
        owed = dict(ad.booking.billed_charges)  # even a slot from which the ad was taken down
        slots = {*ad.appearances, *(slot for slot in owed if slot >= 1)}
        return cls(ad, _stage(settings, ad), settings.in_words(slots) if slots else "")

    @property
    def label(self) -> str:
        """Its stage in words, as in “Sold” or “Held until 8 Jan 2027”."""
        if self.stage == "held" and (day := self.ad.booking.expires):
            return f"Held until {day_in_words(day)}"
        return _LABELS[self.stage]

    @property
    def tone(self) -> str:
        """The class of its tag, which is empty once the booking is over."""
        return _TONES.get(self.stage, "")

    @property
    def lacks_picture(self) -> bool:
        """Whether it is still to run, and its picture has not come."""
        return self.stage in _TONES and not self.ad.creative.picture


def _stage(settings: Settings, ad: BookedAd) -> Stage:
    booking = ad.booking
    if booking.status == "cancelled":
        return "void" if ad.is_void else "cancelled"
    if booking.has_expired(settings.today):
        return "expired"
    if ad.extent.stop <= settings.running:
        return "expired" if booking.status == "held" else "ended"
    if booking.status == "held":
        return "held"
    has_begun = settings.running < settings.first_open and settings.running in ad.appearances
    return "running" if has_begun else "sold"
