"""Works out a booking that has not been billed: a new one, a renewal, or a hold and its sale."""

import secrets
from collections.abc import Container, Iterable
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from allocation.books.actions import terms
from allocation.books.ads import Appearance, BookedAd
from allocation.books.alternatives import other_dates, other_sizes, terms_of, why_not
from allocation.books.asking import Asked
from allocation.books.outcome import ActionReport, Alternative, RefusedError
from allocation.books.room import RoomFinder, Wanted
from allocation.books.settings import Settings
from allocation.days import day_in_words, runs_of
from allocation.findings import quoted
from allocation.money import share_of
from allocation.options.notation import tier_key
from allocation.output.report.summary import money
from allocation.selling import changes
from allocation.selling.booking import Booking, Terms
from allocation.selling.charges import Charges

HOLD_DAYS = 7  # unless another day is given


def new_key() -> str:
    return secrets.token_hex(8)


def book_or_hold(finder: RoomFinder, asked: Asked, hold: BookedAd | None) -> ActionReport:
    """Place and price a new booking or hold, or give `hold` new terms or sell it."""
    settings = finder.settings
    old = hold or (finder.slots.ad(asked.renews) if asked.renews else None)
    window, times = _slots_asked(settings, asked, old)
    creative, competitors = (
        terms.creative_of(settings, asked, old),
        terms.competitors_of(asked, old),
    )
    wanted = Wanted(hold.key if hold else new_key(), creative, competitors, window, times)
    if old and old.appearances:
        wanted = wanted._replace(near=old.appearances[max(old.appearances)][:2])
    # Other dates for a renewal must not lie in the booking that it renews.
    earliest = max(settings.next_slot, old.extent.stop if old and not hold else 0)
    if fault := terms.fault_of(settings, window, times):
        widened = [] if window else _widened(finder, wanted, asked)
        window = range(window.start, window.start + max(len(window), times))
        others = [
            each for each in other_dates(finder, wanted, window, earliest) if each not in widened
        ]
        raise RefusedError(f"{fault}.", widened + others)
    appearances, factor = _placed(finder, wanted, window, hold, earliest)
    price = _price(settings, asked, old, times)
    booking = priced(settings, wanted, window, appearances, price or Decimal(0), factor)
    if asked.action == "book":
        change = changes.book(booking)
    else:
        is_live = hold and not hold.booking.has_expired(settings.today)
        expires = asked.expires or (hold.booking.expires if hold and is_live else None)
        change = changes.hold(booking, expires or settings.today + timedelta(HOLD_DAYS))
    tier = asked.tier or (old.tier if old else "")
    ad = BookedAd(change.after, creative, appearances, tier, competitors, price is not None)
    finder.slots.put(ad)
    is_missing = {"name": not creative.name, "price": price is None and asked.action == "book"}
    lacks = tuple(field for field in is_missing if is_missing[field])
    notices = (
        *notice_of_same_name(finder, ad, {ad.key}),
        *terms.notice_of_cut(settings, asked, window),
    )
    if hold and not asked.first and (lost := hold.appearances_before(window.start)):
        notices += (f"It was also held for {settings.in_words(lost)}, which has passed.",)
    if asked.action == "book" and min(appearances) < settings.next_slot:
        notices += (f"{settings.in_words([settings.running])} has begun, but is billed whole.",)
    notices += terms.notice_of_pale_picture(settings, asked)
    notices += _notice_of_tier_price(settings, ad) if old and asked.price is None else ()
    summary = _summary(settings, ad, is_renewal=bool(asked.renews))
    return ActionReport({ad.key: change.reason}, summary, ad.key, lacks, notices=notices)


def priced(
    settings: Settings,
    wanted: Wanted,
    window: range,
    appearances: dict[int, Appearance],
    price: Decimal,
    factor: Fraction,
    whole_price: Decimal | None = None,
) -> Booking:
    """Return a booking whose price, times its factor, is split evenly over its appearances.

    `whole_price` is what they cost together, where a price for each was rounded from that.
    """
    rule, creative, times = settings.price_rule(price), wanted.creative, wanted.times
    bill = rule.at_factor(whole_price or rule.for_slots(price, times), factor)
    runs = runs_of(sorted(appearances))
    is_continuous = bool(settings.periods) and times == len(window)
    first, last = settings.days_of(window)
    agreed = Terms(*creative.size, price, times, first, last, is_continuous)
    return Booking(wanted.key, creative.name, agreed, Charges.spread(bill, runs), factor)


def _slots_asked(settings: Settings, asked: Asked, old: BookedAd | None) -> tuple[range, int]:
    """Return the window, and how many of its slots the ad needs.

    A renewal follows the booking that it renews, and is as long. A hold keeps what has not ended.
    """
    first, last, times, length = asked.first, asked.last, asked.times, asked.times or 1
    if not settings.periods:
        return settings.turns, times or (old.booking.terms.times if old else settings.options.times)
    if old:
        agreed = old.booking.terms
        had = terms.window_in(settings, agreed)
        if asked.renews:
            # One that was cancelled goes on where it was cut off.
            end = (old.extent.stop or had.start) if old.booking.status == "cancelled" else had.stop
            start = max(end, settings.next_slot)
        else:
            start = max(had.start, settings.running)
            if not (first or (times and agreed.is_continuous)):
                last = last or agreed.last_day
        first = first or settings.periods.first_day(start)
        length = times if times and agreed.is_continuous else len(had)
        times = times or (None if agreed.is_continuous else agreed.times)
    window = terms.window_of(settings, first, last, length)
    return window, times or max(1, len(window))


def _widened(finder: RoomFinder, wanted: Wanted, asked: Asked) -> list[Alternative]:
    """Return the whole slots around some days as an alternative, if they have room."""
    settings = finder.settings
    if not (asked.first and asked.last and not asked.times):
        return []
    around = settings.slots_between(asked.first, asked.last)
    if terms.fault_of(settings, around, len(around)):
        return []
    has_room = finder.find(wanted._replace(window=around, times=len(around))).is_enough
    return [terms_of(finder, wanted.creative.size, around)] if has_room else []


def _placed(
    finder: RoomFinder, wanted: Wanted, window: range, hold: BookedAd | None, earliest: int
) -> tuple[dict[int, Appearance], Fraction]:
    """Return the ad's appearances and their factor. A hold keeps its slots and its factor."""
    kept: dict[int, Appearance] = {}
    if hold and hold.creative.size == wanted.creative.size:
        finder.slots.read(window)
        held = [slot for slot in window if hold.key in finder.slots[slot]]
        # After an undo, the running slot may have another size than the hold's other slots.
        held = [n for n in held if hold.appearances[n].creative.size == hold.creative.size]
        free = [slot for slot in held if not finder.competitors_in(finder.slots[slot], wanted)]
        kept = {
            n: hold.appearances[n]._replace(creative=wanted.creative) for n in free[: wanted.times]
        }
    rest = [slot for slot in window if slot not in kept]
    room = finder.find(wanted._replace(window=rest, times=wanted.times - len(kept)))
    if not room.is_enough:
        sentences, sizes = [why_not(finder, room)], other_sizes(finder, wanted, window)
        if len(window) > len(room.obstacles) and finder.settings.periods:
            sentences.insert(0, f"Its dates hold {finder.settings.in_words(window)}.")
        if shared := _slots_of_namesakes(finder, wanted.creative.name, window, {wanted.key}):
            where = finder.settings.in_words(shared)
            sentences.insert(0, f"{quoted(wanted.creative.name)} is already in {where}.")
        if not sizes and "competitor" not in room.obstacles.values():
            sentences.append("No room was found for a smaller size either.")
        raise RefusedError(
            " ".join(sentences), other_dates(finder, wanted, window, earliest) + sizes
        )
    added = finder.take(room)
    factor_sum = finder.factor_of(added) * len(added) + (
        hold.booking.factor * len(kept) if hold else 0
    )
    return kept | added, factor_sum / wanted.times


def _price(settings: Settings, asked: Asked, old: BookedAd | None, times: int) -> Decimal | None:
    """Return the price that was given, or else the one that keeps the rate for each slot."""
    price = terms.new_price(settings, asked, old)
    if price is not None or not (old and old.has_price):
        return price
    agreed, rule = old.booking.terms, settings.price_rule(old.booking.terms.price)
    if rule.is_per_slot:
        return agreed.price
    # A booking that has missed some slots was billed less than its price.
    is_plain_sale = old.booking.status == "sold" and old.booking.factor == 1
    return share_of(
        old.booking.bill if is_plain_sale else agreed.price, times, agreed.times, rule.places
    )


def notice_of_same_name(
    finder: RoomFinder, ad: BookedAd, ignored: Container[str]
) -> tuple[str, ...]:
    """Return the notice that an ad would share slots with a namesake that is not `ignored`."""
    shared = _slots_of_namesakes(finder, ad.booking.name, ad.appearances, ignored)
    where = finder.settings.in_words(shared) if shared else ""
    return (f"{ad.title} is already in {where}, and would be there twice.",) if shared else ()


def _slots_of_namesakes(
    finder: RoomFinder, name: str, slots: Iterable[int], ignored: Container[str]
) -> set[int]:
    """Return those of these slots that hold an ad of this name, whose key is not `ignored`."""
    return {
        slot
        for slot in slots
        for key, other in finder.slots[slot].items()
        if name and key not in ignored and other.creative.name.casefold() == name.casefold()
    }


def _notice_of_tier_price(settings: Settings, ad: BookedAd) -> tuple[str, ...]:
    """Return the notice that an ad keeps a rate which the rate card no longer has, if it does."""
    tier, price = settings.tiers.get(tier_key(ad.tier)), ad.booking.terms.price
    if not (tier and ad.has_price) or tier.price is None or tier.price == price:
        return ()
    return (
        f"It keeps its own rate. The rate card has {money(tier.price)} for {quoted(ad.tier)}; "
        "for that, change the terms and give the price.",
    )


def _summary(settings: Settings, ad: BookedAd, is_renewal: bool) -> str:
    booking, size = ad.booking, "{}×{}".format(*ad.creative.size)
    what = f"{ad.title}, {size}," if booking.name else size
    summary = f"{what} in {settings.in_words(ad.appearances)}"
    if booking.expires:
        return f"Hold of {summary}, until {day_in_words(booking.expires)}"
    return f"{'Renewal' if is_renewal else 'Booking'} of {summary}"
