"""The changes to a booking. Each gives the booking as it is afterwards, and bills nothing itself.

`first_open` is always the number of the first slot that has not begun.
"""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from allocation.money import billing_places, difference, share_of, total
from allocation.selling.booking import Booking, Terms
from allocation.selling.charges import Charges

Reason = Literal["booked", "held", "continued", "amended", "cancelled", "undone"]


class Change(NamedTuple):
    """What happens to one booking. `Ledger.record` works out what that makes due."""

    reason: Reason
    before: Booking | None  # None if the booking is new
    after: Booking


def book(booking: Booking) -> Change:
    """Sell a booking, which may have been held until now."""
    return Change("booked", None, replace(booking, status="sold", expires=None))


def hold(booking: Booking, expires: date) -> Change:
    """Keep a booking's room until a day, without billing it."""
    return Change("held", None, replace(booking, status="held", expires=expires))


def bill_until(booking: Booking, slot: int) -> Change:
    """Bill more of a booking that is billed in parts: all its slots up to this one."""
    return Change("continued", booking, replace(booking, billed_until=slot))


def cancel(booking: Booking, first_open: int) -> Change:
    """Cancel a booking, which takes its open slots off its bill.

    The ledger then credits those that it had billed. The slots that have begun stay on the bill,
    since the ad has run in them, and so does the lump sum. A hold owes nothing, as its ad was
    never shown.
    """
    if booking.status == "held":
        return Change("cancelled", booking, _never_sold(booking))
    after = replace(booking, status="cancelled", charges=booking.charges.before(first_open))
    return Change("cancelled", booking, after)


def amend(
    booking: Booking,
    terms: Terms,
    ahead: Charges,
    factor: Fraction,
    first_open: int,
    whole_bill: Decimal | None = None,
) -> Change:
    """Give a booking new terms. The charges `ahead` replace those of its open slots.

    The slots that have begun keep their charges. If the booking is to cost `whole_bill` in all,
    `ahead` is scaled to make up the rest. Where there is no open slot, or the slots that have begun
    cost more than the whole new bill, that rest goes into the lump sum instead.
    """
    begun, lump_sum = booking.charges.before(first_open), booking.lump_sum
    if whole_bill is not None:
        rest = difference(whole_bill, total([lump_sum, begun.total]))
        ahead = ahead.scaled_to(max(rest, Decimal(0)))
        lump_sum = total([lump_sum, difference(rest, ahead.total)])
    after = replace(booking, terms=terms, charges=begun + ahead, factor=factor, lump_sum=lump_sum)
    return Change("amended", booking, after)


def correct(booking: Booking, terms: Terms, whole_bill: Decimal) -> Change:
    """Correct the price of a booking whose slots stay the same, so that it costs `whole_bill`.

    The price was wrong from the start, so every slot is charged anew, in the old proportions. A
    later cancellation then credits what it would have if the price had always been right.
    """
    charges, in_all = booking.charges, total([booking.lump_sum, booking.charges.total])
    share = min(Fraction(1), Fraction(len(charges), terms.times))  # the rest is in the lump sum
    if in_all > 0 and booking.lump_sum > 0:
        share = Fraction(charges.total) / Fraction(in_all)
    places = billing_places([whole_bill])
    charges = charges.scaled_to(share_of(whole_bill, share.numerator, share.denominator, places))
    lump_sum = difference(whole_bill, charges.total)
    return Change(
        "amended", booking, replace(booking, terms=terms, charges=charges, lump_sum=lump_sum)
    )


def correct_begun(booking: Booking, whole_bill: Decimal, first_open: int) -> Change:
    """Correct what the slots that have begun cost, so that the booking costs `whole_bill`.

    Its open slots have the right price already. Any slots from before the book are in the lump sum.
    """
    begun, ahead = booking.charges.before(first_open), booking.charges.since(first_open)
    rest, count = difference(whole_bill, ahead.total), booking.terms.times - len(ahead)
    if count <= 0:
        return Change("amended", booking, booking)
    of_begun = share_of(rest, min(len(begun), count), count, billing_places([rest]))
    charges = Charges.spread(of_begun, begun.slots) + ahead
    after = replace(booking, charges=charges, lump_sum=difference(rest, of_begun))
    return Change("amended", booking, after)


def correct_bill(booking: Booking, whole_bill: Decimal) -> Change:
    """Correct what a booking that is over owes in all, and leave its agreed terms as they are."""
    owed = booking.terms._replace(times=max(1, len(booking.charges)))
    corrected = correct(booking, owed, whole_bill).after
    return Change("amended", booking, replace(corrected, terms=booking.terms))


def is_correction(change: Change, first_open: int) -> bool:
    """Whether a change gave another charge to a slot that had begun."""
    before = dict(change.before.billed_charges.before(first_open)) if change.before else {}
    return any(before.get(slot, each) != each for slot, each in change.after.billed_charges)


def undo(change: Change, first_open_then: int, first_open: int) -> Change:
    """Take back a change, which was made when `first_open_then` was the first open slot.

    If no slot has begun since, it is as if the change had never been made. Otherwise the slots
    that have begun stay as the change left them, but for a correction: as that said that the price
    was wrong from the start, undoing it says that the price was right throughout.
    """
    _, before, after = change
    has_time_passed = first_open > first_open_then
    if before is None or before.status == "held":
        if has_time_passed and after.billed_charges.before(first_open):
            has_run_whole = not after.charges.since(first_open)
            return Change(
                "undone", after, after if has_run_whole else cancel(after, first_open).after
            )
        return Change("undone", after, before or _never_sold(after))
    if has_time_passed:
        begun = after.billed_charges.before(first_open)
        if is_correction(change, first_open_then):
            old = dict(before.charges)
            begun = Charges.of((slot, old.get(slot, each)) for slot, each in begun)
        charges = begun + before.charges.since(first_open)
        times = before.terms.times + len(charges) - len(before.charges)
        if not times:  # all its slots have passed without it
            return Change("undone", after, cancel(after, first_open).after)
        before = replace(before, charges=charges, terms=before.terms._replace(times=times))
    return Change("undone", after, before)


def _never_sold(booking: Booking) -> Booking:
    """Return a booking as cancelled with no slots, so that it owes nothing."""
    return replace(
        booking, status="cancelled", charges=Charges(), lump_sum=Decimal(0), expires=None
    )
