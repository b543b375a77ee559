"""What a booking's open slots cost once it has other slots or another price."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from allocation.money import multiple, share_of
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
