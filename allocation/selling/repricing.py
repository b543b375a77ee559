"""What a booking's open slots cost once it has other slots or another price."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from allocation.money import difference, multiple, share_of, total
from allocation.selling.booking import Booking
from allocation.selling.charges import Charges
from allocation.selling.pricing import PriceRule


class NewSlots(NamedTuple):
    """The open slots of an amended booking: those that it keeps, and those that it adds."""

    kept: Charges  # as they are charged so far
    added: Sequence[range]
    added_factor: Fraction  # the mean of the price zones in the added slots

    @property
    def added_count(self) -> int:
        return sum(map(len, self.added))


def at_price_per_slot(
    booking: Booking, slots: NewSlots, price: Decimal, rule: PriceRule
) -> Charges:
    """Charge each open slot `price`, times the factor at which that slot was or is now sold."""
    kept, old_price = slots.kept, booking.terms.price
    if price != old_price:
        factor = booking.factor
        if kept and old_price and factor != 1:
            factor = Fraction(kept.total) / Fraction(old_price) / len(kept)
        kept = kept.scaled_to(rule.at_factor(multiple(price, len(kept)), factor))
    of_added = rule.at_factor(multiple(price, slots.added_count), slots.added_factor)
    return kept + Charges.spread(of_added, slots.added)


def in_proportion(booking: Booking, slots: NewSlots, rule: PriceRule) -> Charges:
    """Charge each added slot like a kept one, but for its own factor.

    With a price for the whole booking, these are the proportions in which its bill is split.
    """
    if not slots.kept:
        return Charges.spread(Decimal(0), slots.added)
    ratio = Fraction(slots.added_count, len(slots.kept))
    ratio *= slots.added_factor / booking.factor if booking.factor else 1
    of_added = share_of(slots.kept.total, ratio.numerator, ratio.denominator, rule.places)
    return slots.kept + Charges.spread(of_added, slots.added)


def bill_at_same_rate(
    booking: Booking, slots: NewSlots, first_open: int, rule: PriceRule
) -> Decimal:
    """Return the whole bill of a booking that keeps its rate for each slot.

    With fewer slots, it is credited the charges of its last open ones. Each further slot costs the
    mean of those that it has. An added slot at a lower factor than the booking's costs that less.
    """
    ahead = [each for _, each in booking.charges.since(first_open)]
    count = len(slots.kept) + slots.added_count
    lower = 1 - slots.added_factor / booking.factor if booking.factor else Fraction(0)
    share = (max(0, count - len(ahead)) - lower * slots.added_count) / booking.terms.times
    further = share_of(booking.bill, share.numerator, share.denominator, rule.places)
    return difference(total([booking.bill, further]), total(ahead[count:]))
