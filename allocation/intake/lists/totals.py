"""Which rows without a picture are totals or headings, and which are ads that lack one."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from allocation.intake.lists.prices import read_amount
from allocation.intake.problems import UnusableError

_FIGURE = (
    r"(sub|grand |zwischen|gesamt|end)?"
    r"(totals?|totaal|totale|sum|summe|som|somme|suma|razem|gesamt|betrag)"
    r"|average|avg|mean|median|count|min|max|vat|tax|btw|mwst|ust|tva|iva|discount|balance"
)
_QUALIFIER = r"net|gross|netto|brutto|due|incl|excl|amount|price|value|revenue|ads|sponsors|all|of"
# “Total Wine” is a sponsor, so a total's other words must be of a known kind.
_SAYS_TOTAL = re.compile(
    rf"(({_FIGURE}|{_QUALIFIER}) )+|({_FIGURE}) (for|in|per) .*|.* (sub)?total "
)
_LABEL = re.compile(rf"({_FIGURE})\b.*:")
_CENT = Decimal("0.01")


class Totals:
    """Follows a list's prices from the top, to recognise a row that adds some of them up."""

    def __init__(self, prices: Mapping[int, str]) -> None:
        """`prices` holds the cells of the rows that surely are ads, by line."""
        self._prices, self._lines = prices, list(prices)
        self._section_start = 0  # the line of the last heading or total

    @cached_property
    def _running(self) -> list[Decimal]:
        return [Decimal(0), *accumulate(map(_amount, self._prices.values()))]

    def start_section(self, line: int) -> None:
        self._section_start = line

    def is_total(self, line: int, label: str, price: str) -> bool:
        """Whether the row says that it is a total, or its price is the sum of several ads'."""
        words = " ".join(re.findall(r"[^\W\d_]+", label.casefold()))
        if not words or _SAYS_TOTAL.fullmatch(f"{words} ") or _LABEL.fullmatch(label.casefold()):
            return True
        start, here = (bisect_left(self._lines, each) for each in (self._section_start, line))
        return any(
            last - first > 1 and abs(self._running[last] - self._running[first] - amount) < _CENT
            for first, last in ((start, here), (0, here), (0, len(self._lines)))
            for amount in [_amount(price)]
        )


def _amount(price: str) -> Decimal:
    """Read a price by itself. One that is unclear counts as nothing."""
    with suppress(UnusableError):
        return read_amount(price)
    return Decimal(0)
