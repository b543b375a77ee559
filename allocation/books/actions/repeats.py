"""Finds the rows of a list that a book has already, so that an updated list bills none twice."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from allocation.books.actions.terms import window_in
from allocation.books.ads import BookedAd
from allocation.books.settings import Settings
from allocation.order.sizing import SizedAd
from allocation.output.report.summary import money


class RequestRow(NamedTuple):
    """A row of a list of requests, read by a book's calendar and rate card."""

    ad: SizedAd
    window: range
    times: int
    price: Decimal  # in the sense that prices have in the book
    whole_price: Decimal
    is_cut: bool  # its dates hold more than its window's whole slots

    @property
    def name(self) -> str:
        return self.ad.listed.name or self.ad.text


class Repeats:
    """The bookings that have the advertiser or the link of any of a list's rows."""

    def __init__(self, settings: Settings, requests: Sequence[RequestRow]) -> None:
        self._settings, self._requests = settings, requests
        self._by_advertiser: dict[str, list[BookedAd]] = {_advertiser(r.name): [] for r in requests}
        self._by_link: dict[str, list[BookedAd]] = {r.ad.listed.url: [] for r in requests}
        self._by_link.pop("", None)
        for name, state in settings.book.bookings.order_by("pk").values_list("name", "state"):
            found = (
                self._by_advertiser.get(_advertiser(name)),
                self._by_link.get(state["creatives"][0]["url"]),
            )
            if lists := [each for each in found if each is not None]:
                ad = BookedAd.from_stored(state)
                if not (ad.is_void or ad.booking.has_expired(settings.today)):
                    for each in lists:
                        each.append(ad)

    def by_row(self) -> dict[int, BookedAd]:
        """Return the booking that each row repeats, by the row's id.

        A booking accounts for one row at most, and the pairs that agree in most are taken first.
        """
        pairs = (
            (agreement, row.ad.id, ad)
            for row in self._requests
            for ad in self._by_advertiser[_advertiser(row.name)]
            if (agreement := _agreement(self._settings, row, ad))
        )
        found: dict[int, BookedAd] = {}
        taken = set()
        for _, id, ad in sorted(pairs, key=lambda pair: -pair[0]):
            if id not in found and ad.key not in taken:
                found[id] = ad
                taken.add(ad.key)
        return found

    def renamed(self, row: RequestRow) -> BookedAd | None:
        """Return a sold booking of another name that has a row's link in any of its slots."""
        return next(
            (
                ad
                for ad in self._by_link.get(row.ad.listed.url, ())
                if ad.booking.status == "sold"
                and _advertiser(ad.booking.name) != _advertiser(row.name)
                and _overlap(ad.extent, row.window)
            ),
            None,
        )


def differences(settings: Settings, row: RequestRow, ad: BookedAd) -> list[str]:
    """Name the terms that a row has, and the booking that it repeats has not."""
    agreed, found = ad.booking.terms, []
    if ad.booking.status == "cancelled":
        return []
    if row.window != window_in(settings, agreed):
        found.append(f"the dates {settings.in_words(row.window)}")
    if row.price != agreed.price:
        found.append(f"the price {money(row.price)}, not {money(agreed.price)}")
    return found + (["another link"] if row.ad.listed.url not in ("", ad.creative.url) else [])


def why_left_out(settings: Settings, row: RequestRow, ad: BookedAd) -> str:
    """Say why a row that repeats this booking is not booked."""
    if ad.booking.status == "cancelled":
        return "It was booked, and then cancelled. To book it again, add it by itself"
    state = "held" if ad.booking.status == "held" else "booked"
    fact = f"It is {state} already, in {settings.in_words(ad.appearances)}"
    if not (others := differences(settings, row, ad)):
        return fact
    return (
        f"{fact}. But the list has {', and '.join(others)}. If that is right, change the booking, "
        "or add a second one by itself"
    )


def _advertiser(name: str) -> str:
    """Return a name in lower case. Of one that was made from a link, only the host counts."""
    made = re.fullmatch(r"([\w.-]+\.\w+)(/.*| \(.*\))", name)
    return (made[1] if made else name).casefold()


def _overlap(one: range, other: range) -> bool:
    return max(one.start, other.start) < min(one.stop, other.stop)


def _agreement(settings: Settings, row: RequestRow, ad: BookedAd) -> int:
    """Count the terms that a row shares with a booking, or return 0 if it does not repeat it.

    It repeats one of its advertiser that has the same slots and price, or that shares a slot and
    two of its link, size and price.
    """
    agreed, listed = ad.booking.terms, row.ad.listed
    window = window_in(settings, agreed)
    links = {ad.creative.url, *(each.creative.url for each in ad.appearances.values())}
    same_slots, same_price = row.window == window, row.price == agreed.price
    same_link = listed.url in links or bool(listed.name and not listed.url)  # no other, at least
    same_size = row.ad.space == ad.creative.size
    same_name = row.name.casefold() == ad.booking.name.casefold()
    shared = [same_link, same_size, same_price].count(True)
    # Among ads that are named after one host, the link tells which is which.
    is_the_advertiser = same_name if listed.name else same_link
    is_alike = (same_slots and same_price) or (shared >= 2 and _overlap(row.window, window))
    return shared + 2 * same_slots + same_name if is_the_advertiser and is_alike else 0
