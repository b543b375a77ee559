"""What a listed price comes to for some of a booking's slots."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from allocation.money import difference, multiple, share_of


class PriceRule(NamedTuple):
    """How prices are meant, and how bills are rounded."""

    is_per_slot: bool = False  # if not, a price is for all the slots of a booking
    places: int = 2  # the decimals of a bill

    def for_slots(self, price: Decimal, count: int, before: int = 0, after: int = 0) -> Decimal:
        """Return the price of `count` slots, of a booking with so many more before and after them.

        A part is the difference of two rounded shares, so that all parts add up to the price.
        """
        if self.is_per_slot:
            return multiple(price, count)
        if not (before or after):
            return price
        whole = before + count + after
        start, end = (share_of(price, n, whole, self.places) for n in (before, before + count))
        return difference(end, start)

    def at_factor(self, amount: Decimal, factor: Fraction) -> Decimal:
        """Return an amount times the factor of the price zones under an ad, rounded once."""
        if factor == 1:
            return amount
        return share_of(amount, factor.numerator, factor.denominator, self.places)
