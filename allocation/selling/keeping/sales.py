"""How result.json records a booking, for the run that keeps it."""

import hashlib
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from allocation.findings import quoted
from allocation.money import total
from allocation.selling.booking import Terms
from allocation.selling.ledger import Money

Outcome = Literal["", "sold", "amended", "moved", "ended", "cancelled"]


@dataclass(slots=True, kw_only=True)
class Sale:
    """A booking that this run or an earlier one sold: its row, its terms and its bills.

    What each of its slots in the plan costs is in that slot's placement.
    """

    key: str = ""  # earlier releases wrote none
    id: int
    reference: str | None = None
    name: str = ""
    filename: str
    url: str
    width: int
    height: int
    price: Money
    times: int = 1  # all its appearances, in earlier and later plans too
    first_day: date | None = None  # as its row gave them
    last_day: date | None = None
    is_continuous: bool = False  # it runs in every slot between those
    change: Outcome = ""  # what this run did to it
    is_listed: bool = True  # False if its row is gone; its id may then be another row's
    billed_before: Money = Decimal(0)  # the sum of its entries before this run
    due: Money = Decimal(0)  # this run's entry
    later: int = 0  # its appearances after the plan's end
    unbilled: Money = Decimal(0)  # what it will pay for those
    factor: tuple[int, int] | None = None  # of its zones, as an exact fraction

    @property
    def title(self) -> str:
        """The ad's name, or else its file name, quoted for a message."""
        return quoted(self.name or self.filename)

    @property
    def billed(self) -> Decimal:
        """What it has been billed so far, this run included."""
        return total([self.billed_before, self.due])

    @property
    def terms(self) -> Terms:
        days = self.first_day, self.last_day
        return Terms(self.width, self.height, self.price, self.times, *days, self.is_continuous)


def key_from(*facts: object) -> str:
    """Return a key for a booking or a result. The same facts always give the same key.

    A random key would make two runs of the same input differ.
    """
    return hashlib.blake2b(repr(facts).encode(), digest_size=8).hexdigest()


def key_of_older_result(map_name: str, seconds: float) -> str:
    """Return the key of a result from a release that wrote none, from what makes it unique."""
    return key_from(map_name, seconds)
