"""Finds the rows of a list that a book has already, so that an updated list bills none twice."""

from collections import defaultdict
from datetime import date

from allocation.books import rows
from allocation.books.ads import BookedAd
from allocation.books.outcome import RefusedError
from allocation.books.settings import Settings
from allocation.order.sizing import SizedAd


class Repeats:
    """The bookings that a row may repeat. Each accounts for one row at most."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._keys = defaultdict[str, list[str]](list)  # by name, in lower case
        for key, name in settings.book.bookings.order_by("pk").values_list("key", "name"):
            self._keys[name.casefold()].append(key)

    def refuse(self, row: SizedAd, days: tuple[date | None, date | None]) -> None:
        """Raise `RefusedError` if a booking has a row's name and size in any of its slots.

        A second ad of one advertiser is told from the first by its link or its size.
        """
        settings, keys = self._settings, self._keys[(row.listed.name or row.text).casefold()]
        first, last = days
        window = settings.slots_between(first or settings.today, last or date.max)
        for ad in rows.ads_of(settings.book.bookings.filter(key__in=keys)) if keys else ():
            is_alike = (ad.creative.size, ad.creative.url) == (row.space, row.listed.url)
            if is_alike and any(slot in window for slot in ad.appearances) and self._stands(ad):
                keys.remove(ad.key)
                raise RefusedError(
                    f"It is {'held' if ad.booking.status == 'held' else 'booked'} already, in "
                    f"{settings.in_words(ad.appearances)}. Change that on the booking’s page, or "
                    "add a second one by itself"
                )

    def _stands(self, ad: BookedAd) -> bool:
        return ad.booking.status != "cancelled" and not ad.booking.has_expired(self._settings.today)
