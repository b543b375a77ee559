"""Finds the rows of a list that a book has already, so that an updated list bills none twice."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from allocation.books import rows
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


def repeated_bookings(settings: Settings, requests: Sequence[RequestRow]) -> dict[int, BookedAd]:
    """Return the booking that each row repeats, by the row's id. Each accounts for one at most.

    A row repeats a booking of its advertiser that has the same slots and price, or that shares
    a slot and two of its link, size and price. The pairs that agree in most are taken first.
    """
    by_advertiser = defaultdict(list)
    for ad in _bookings_of(settings, {_advertiser(row.name) for row in requests}):
        by_advertiser[_advertiser(ad.booking.name)].append(ad)
    pairs = (
        (agreement, row.ad.id, ad)
        for row in requests
        for ad in by_advertiser[_advertiser(row.name)]
        if (agreement := _agreement(settings, row, ad))
    )
    found: dict[int, BookedAd] = {}
    taken = set()
    for _, id, ad in sorted(pairs, key=lambda pair: -pair[0]):
        if id not in found and ad.key not in taken:
            found[id] = ad
            taken.add(ad.key)
    return found


def with_same_link(settings: Settings, row: RequestRow) -> BookedAd | None:
    """Return a booking that has a row's link in any of its slots, and so may be it, renamed."""
    found = rows.rows_in(settings.book, row.window).filter(status="sold")
    same = found.filter(state__creatives__0__url=row.ad.listed.url).order_by("pk")
    return next(iter(rows.ads_of(same[:1])), None) if row.ad.listed.url else None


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


def _bookings_of(settings: Settings, advertisers: set[str]) -> Iterator[BookedAd]:
    """Yield these advertisers' bookings, but no expired hold, and nothing that was undone."""
    book = settings.book
    names = book.bookings.values_list("key", "name")
    keys = [key for key, name in names if _advertiser(name) in advertisers]
    last_reasons = dict(book.entries.order_by("pk").values_list("booking", "reason"))
    for ad in filter(None, (rows.find_ad(book, key) for key in keys)):
        was_never_sold = last_reasons.get(ad.key) == "undone" or ad.key not in last_reasons
        is_void = ad.booking.status == "cancelled" and was_never_sold
        if not (is_void or ad.booking.has_expired(settings.today)):
            yield ad


def _agreement(settings: Settings, row: RequestRow, ad: BookedAd) -> int:
    """Count the terms that a row shares with a booking, or return 0 if it does not repeat it."""
    agreed = ad.booking.terms
    window = window_in(settings, agreed)
    slots, price = row.window == window, row.price == agreed.price
    links = {ad.creative.url, *(each.creative.url for each in ad.appearances.values())}
    link, size = row.ad.listed.url in links, row.ad.space == ad.creative.size
    name = row.name.casefold() == ad.booking.name.casefold()
    overlaps = max(row.window.start, window.start) < min(row.window.stop, window.stop)
    # Among ads that are named after one host, the link tells which is which.
    is_the_advertiser = name if row.ad.listed.name else link
    if is_the_advertiser and ((slots and price) or (overlaps and link + size + price >= 2)):
        return 2 * slots + price + link + size + name
    return 0
