"""Works out new terms for a booking that is sold. Its slots that have begun stay, and are owed."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from allocation.books.actions import terms
from allocation.books.actions.offering import notice_of_same_name
from allocation.books.ads import Appearance, BookedAd
from allocation.books.alternatives import longest_extension, nearest_dates, terms_of, why_not
from allocation.books.asking import Asked
from allocation.books.outcome import ActionReport, Alternative, RefusedError
from allocation.books.room import RoomFinder, Wanted
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.days import day_in_words, runs_of
from allocation.findings import in_words, quoted
from allocation.output.report.summary import money
from allocation.selling import changes, repricing
from allocation.selling.booking import Booking, Terms
from allocation.selling.repricing import NewSlots


class _Schedule(NamedTuple):
    """A booking's slots under its new terms."""

    terms: Terms  # with its new days and times
    kept: list[int]  # of its open slots
    window: list[int]  # the slots among which it needs more
    added: int  # how many more it needs


def amend(finder: RoomFinder, ad: BookedAd, asked: Asked) -> ActionReport:
    """Give a sold booking other dates or times, another price or size, or another creative."""
    settings, booking = finder.settings, ad.booking
    creative, competitors = terms.creative_of(settings, asked, ad), terms.competitors_of(asked, ad)
    schedule = _schedule(settings, ad, asked)
    near = ad.appearances[max(ad.appearances)][:2] if ad.appearances else None
    wanted = Wanted(ad.key, creative, competitors, schedule.window, schedule.added, near)
    running = [slot for slot in ad.appearances if settings.running <= slot < settings.first_open]
    staying = _staying(finder, ad, wanted, [*running, *schedule.kept])
    room = finder.find(wanted)
    if not room.is_enough:
        raise RefusedError(
            why_not(finder, room), _alternatives(finder, ad, asked, wanted, schedule)
        )
    added = finder.take(room)
    # At another size, it is placed anew in its open slots, and may get a lower factor there.
    kept = schedule.kept if creative.size == ad.creative.size else []
    placed_anew = added | {slot: staying[slot] for slot in {*schedule.kept} - {*kept}}
    slots = NewSlots(
        booking.charges.only({*kept}),
        runs_of(sorted(placed_anew)),
        min(booking.factor, finder.factor_of(placed_anew)),
    )
    agreed = schedule.terms._replace(width=creative.width, height=creative.height)
    after = _repriced(settings, booking, agreed, slots, terms.new_price(settings, asked, ad))
    corrected = _corrected(settings, after) if asked.corrects else after
    is_corrected = corrected.bill != after.bill
    after = corrected if is_corrected else after
    appearances = ad.appearances_before(settings.running) | staying | added
    tier, after = asked.tier or ad.tier, replace(after, name=creative.name)
    amended = BookedAd(after, creative, appearances, tier, competitors)
    notices = terms.notice_of_cut(settings, asked, terms.window_in(settings, agreed))
    if not (differences := [*_differences(settings, ad, amended, is_corrected)]):
        raise RefusedError(
            " ".join([*notices, f"These are the terms that {ad.title} already has."])
        )
    finder.slots.put(amended)
    has_begun = booking.terms.times > len(booking.charges.since(settings.first_open))
    has_new_rate = settings.is_priced_per_slot and after.terms.price != booking.terms.price
    if has_begun and has_new_rate and not asked.corrects:
        notices += (
            f"Each {settings.slot_noun} that has begun is owed at the old price. If that price was "
            "a mistake, change the terms and say so.",
        )
    is_renamed = creative.name != ad.creative.name
    if is_renamed and settings.book.bookings.filter(name=ad.booking.name).count() > 1:
        notices += (
            f"Other bookings keep the name {ad.title}, and so get another line on the statement "
            "until you rename them too.",
        )
    if running and creative.size != ad.creative.size:
        notices += (f"The new size shows at once, already in {settings.in_words(running)}.",)
    notices += notice_of_same_name(finder, replace(amended, appearances=added), {ad.key})
    notices += terms.notice_of_pale_picture(settings, asked)
    summary = f"Amendment of {ad.title}: {'; '.join(differences)}"
    return ActionReport({ad.key: "amended"}, summary, ad.key, notices=notices)


def correct_bill(slots: Slots, ad: BookedAd, bill: Decimal) -> ActionReport:
    """Give a booking that is cancelled or has ended another bill for the time in which it ran."""
    booking = ad.booking
    if booking.status != "cancelled" and ad.extent.stop > slots.settings.running:
        raise RefusedError(f"{ad.title} has not ended. Correct its price instead.")
    if not booking.billed_charges and not booking.lump_sum:
        raise RefusedError(f"{ad.title} never ran, so it owes nothing.")
    if bill == booking.bill:
        raise RefusedError(f"{ad.title} owes {money(bill)} already.")
    slots.put(replace(ad, booking=changes.correct_bill(booking, bill).after))
    summary = f"Correction of {ad.title}: it owes {money(bill)} in all"
    return ActionReport({ad.key: "amended"}, summary, ad.key)


def _schedule(settings: Settings, ad: BookedAd, asked: Asked) -> _Schedule:
    """Work out which open slots a booking keeps and needs. The past cannot change."""
    old, charges = ad.booking.terms, ad.booking.charges
    ahead = [slot for slot, _ in charges.since(settings.first_open)]
    begun = old.times - len(ahead)
    had = terms.window_in(settings, old)
    is_run = old.is_continuous and asked.times and not asked.last  # it runs on for so many slots
    last = None if is_run else asked.last or old.last_day
    window = terms.window_of(
        settings, asked.first or old.first_day, last, asked.times or 0, len(had)
    )
    if window == had and asked.times in (None, old.times):
        return _Schedule(old, ahead, [], 0)
    is_continuous = bool(settings.periods) and (
        asked.times == len(window) if asked.times else old.is_continuous
    )
    if begun:
        _check_the_past(settings, ad, asked, had, window, is_continuous)
    elif fault := terms.fault_of(settings, window, 0):
        raise RefusedError(f"{fault}.")
    may_join_running = is_continuous and settings.running not in dict(
        charges.before(settings.first_open)
    )
    first = settings.running if may_join_running else settings.first_open
    available = range(max(window.start, first), window.stop)
    needed = len(available) if is_continuous else (asked.times or old.times) - begun
    if needed < 0:
        raise RefusedError(f"It has already run {begun} times, which are owed.")
    if needed > len(available):
        message = (
            f"It needs {needed} more {settings.slot_noun}s, and there are {len(available)} for it."
        )
        raise RefusedError(message)
    kept = [slot for slot in ahead if slot in available][:needed]
    first_day, last_day = settings.days_of(window)
    agreed = Terms(
        old.width, old.height, old.price, begun + needed, first_day, last_day, is_continuous
    )
    return _Schedule(agreed, kept, sorted({*available} - {*kept}), needed - len(kept))


def _check_the_past(
    settings: Settings, ad: BookedAd, asked: Asked, had: range, window: range, is_continuous: bool
) -> None:
    """Refuse dates that drop a slot which has begun, or that add one which has ended."""
    begun = [slot for slot, _ in ad.booking.charges.before(settings.first_open)]
    last_begun = begun[-1] if begun else min(had.stop, settings.first_open) - 1
    day = settings.days_of_slot(last_begun)[1]
    in_full = day_in_words(day) if day else ""
    if window.start != had.start:
        raise RefusedError("It has begun, so its first day stays.")
    if window.stop <= last_begun:
        message = f"It is owed until {in_full}, as that {settings.slot_noun} has begun."
        times = ad.booking.terms.times - len(ad.booking.charges.since(settings.first_open))
        raise RefusedError(
            message, [_ending(asked, day, times)] if had.stop > last_begun + 1 else []
        )
    if is_continuous and had.stop < settings.running:
        raise RefusedError(f"It ended on {in_full}, and has not run since. Renew it instead.")


def _staying(
    finder: RoomFinder, ad: BookedAd, wanted: Wanted, slots: list[int]
) -> dict[int, Appearance]:
    """Return the ad's appearances in the slots that it keeps, with its new creative."""
    finder.slots.read(slots)
    if wanted.creative.size != ad.creative.size:
        room = finder.find(wanted._replace(window=slots, times=len(slots)))
        if not room.is_enough:
            raise RefusedError(why_not(finder, room))
        return finder.take(room)
    if (wanted.competitors, wanted.creative.name) != (ad.competitors, ad.creative.name):
        rivals = {name for n in slots for name in finder.competitors_in(finder.slots[n], wanted)}
        if rivals:
            names = in_words([*map(quoted, sorted(rivals))])
            raise RefusedError(f"It shares a banner with {names}, which would be a competitor.")
    return {slot: ad.appearances[slot].showing(wanted.creative) for slot in slots}


def _repriced(
    settings: Settings, booking: Booking, agreed: Terms, slots: NewSlots, price: Decimal | None
) -> Booking:
    """Charge the booking's open slots at a new price or, without one, at the rate that it has."""
    rule, first_open = settings.price_rule(price or agreed.price), settings.first_open
    lower = (booking.factor - slots.added_factor) * slots.added_count
    factor, whole_bill = booking.factor - Fraction(lower, agreed.times), None
    if rule.is_per_slot:
        price = agreed.price if price is None else price
        charges = repricing.at_price_per_slot(booking, slots, price, rule)
    else:
        charges = repricing.in_proportion(booking, slots, rule)
        if price is None:
            whole_bill = repricing.bill_at_same_rate(booking, slots, first_open, rule)
            is_same = whole_bill == booking.bill and agreed.times == booking.terms.times
            price = (
                rule.at_factor(whole_bill, 1 / factor) if factor and not is_same else agreed.price
            )
        else:
            whole_bill = rule.at_factor(price, factor)
            if len(slots.kept) == len(booking.charges.since(first_open)) and not slots.added:
                return changes.correct(booking, agreed._replace(price=price), whole_bill).after
    if whole_bill == booking.bill and charges == booking.charges.since(first_open):
        whole_bill = None  # so that not even an odd cent passes to another slot
    agreed = agreed._replace(price=price)
    return changes.amend(booking, agreed, charges, factor, first_open, whole_bill).after


def _corrected(settings: Settings, booking: Booking) -> Booking:
    """Charge the slots that have begun at the booking's present price for each slot too."""
    agreed, rule = booking.terms, settings.price_rule(booking.terms.price)
    if not rule.is_per_slot:
        return booking  # a new whole price corrects every slot in any case
    whole_bill = rule.at_factor(rule.for_slots(agreed.price, agreed.times), booking.factor)
    return changes.correct_begun(booking, whole_bill, settings.first_open).after


def _alternatives(
    finder: RoomFinder, ad: BookedAd, asked: Asked, wanted: Wanted, schedule: _Schedule
) -> list[Alternative]:
    """Return the longest extension that has room, or the nearest dates for an ad that moves."""
    settings, agreed = finder.settings, schedule.terms
    if not agreed.is_continuous:
        return []
    window = terms.window_in(settings, agreed)
    if agreed.first_day != ad.booking.terms.first_day:
        dates = nearest_dates(
            finder, wanted._replace(times=len(window)), window, settings.next_slot
        )
        had = terms.window_in(settings, ad.booking.terms)
        return [terms_of(finder, wanted.creative.size, dates)] if dates and dates != had else []
    if not (count := longest_extension(finder, wanted)):
        return []
    last = settings.days_of(range(window.start, wanted.window[count]))[1]
    return [_ending(asked, last, agreed.times - schedule.added + count)]


def _ending(asked: Asked, last: date | None, times: int) -> Alternative:
    """Return another last day, with the times that go with it if others were asked for."""
    return {"until": str(last)} | ({"times": str(times)} if asked.times else {})


def _differences(
    settings: Settings, before: BookedAd, after: BookedAd, is_corrected: bool
) -> Iterator[str]:
    """Yield each term that an amendment changes, in words."""
    old, new = before.booking.terms, after.booking.terms
    slots = [slot for slot, _ in after.booking.charges]
    if (old.times, old.first_day, old.last_day) != (new.times, new.first_day, new.last_day):
        yield f"it runs in {settings.in_words(slots)}" if slots else "it has other dates"
    is_per_slot = settings.is_priced_per_slot
    if is_corrected:
        yield f"its price is {money(new.price)} a {settings.slot_noun}, from its start"
    elif old.price != new.price or (before.booking.bill != after.booking.bill and not is_per_slot):
        each = f" a {settings.slot_noun}" if is_per_slot else ""
        yield f"its price is {money(new.price)}{each}"
    if before.creative.size != after.creative.size:
        yield f"its size is {new.width}×{new.height}"
    if before.creative.name != after.creative.name:
        yield f"its name is {after.title}"
    if before.creative.picture != after.creative.picture:
        yield "it has a new picture"
    if before.creative.url != after.creative.url:
        yield "it has a new link" if after.creative.url else "it has no link"
    if (before.tier, before.competitors) != (after.tier, after.competitors):
        yield "it has another tier" if before.tier != after.tier else "it has other competitors"
