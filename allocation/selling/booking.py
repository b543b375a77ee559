"""One ad, its terms and its charges, from which its bill follows."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from allocation.money import total
from allocation.selling.charges import Charges

Status = Literal["held", "sold", "cancelled"]


class Terms(NamedTuple):
    """What an advertiser buys. A position on the banner is no part of it."""

    width: int
    height: int
    price: Decimal  # as it was listed, before any zone's factor
    times: int = 1  # the number of its slots, those that have ended included
    first_day: date | None = None  # as they were asked for, which may be in the middle of a slot
    last_day: date | None = None
    is_continuous: bool = False  # it runs in every slot between those days


@dataclass(frozen=True, slots=True)
class Booking:
    """One ad and its terms, under a key that never changes."""

    key: str
    name: str
    terms: Terms
    charges: Charges
    factor: Fraction = Fraction(1)  # the mean of the price zones that it was sold in
    status: Status = "sold"
    expires: date | None = None  # the last day of a hold
    # The part of the bill that belongs to no slot in `charges`: what slots cost that ended before
    # the record begins, and any correction of the price that the open slots could not take.
    lump_sum: Decimal = Decimal(0)
    # The last slot that is billed so far, if later runs of `keep` bill the rest. None bills all.
    billed_until: int | None = None

    @property
    def billed_charges(self) -> Charges:
        """The charges that are part of its bill. A hold has none."""
        if self.status == "held":
            return Charges()
        if self.billed_until is None:
            return self.charges
        return self.charges.before(self.billed_until + 1)

    @property
    def bill(self) -> Decimal:
        """What the advertiser should have been billed so far, in all."""
        if self.status == "held":
            return Decimal(0)
        return total([self.lump_sum, self.billed_charges.total])

    def has_expired(self, today: date) -> bool:
        """Whether this is a hold whose last day has passed, so that it takes up no room."""
        return self.status == "held" and self.expires is not None and self.expires < today
