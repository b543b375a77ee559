"""The record of a sold booking, which each result hands to the run that keeps it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import PlainSerializer

from allocation.findings import quoted
from allocation.money import total

Money = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", str)]
Change = Literal["", "sold", "moved", "ended", "cancelled"]


@dataclass(slots=True, kw_only=True)
class Sale:
    """A booking that this run or an earlier one sold: its terms, and what has been billed."""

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
    change: Change = ""  # what this run did to it
    is_listed: bool = True  # False if its row is gone; its id may then be another row's
    billed_before: Money = Decimal(0)
    due: Money = Decimal(0)
    later: int = 0  # its appearances after the plan's end
    unbilled: Money = Decimal(0)  # what it will pay for those

    @property
    def title(self) -> str:
        """The ad's name, or else its file name, quoted for a message."""
        return quoted(self.name or self.filename)

    @property
    def billed(self) -> Decimal:
        """What it has been billed so far, this run included."""
        return total([self.billed_before, self.due])
