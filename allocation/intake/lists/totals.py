"""Which rows without a picture are totals, and which are ads that lack one."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from allocation.intake.lists.prices import readings_of

_TOTAL = re.compile(
    r"(sub|zwischen|gesamt|end)?"
    r"(totals?|totaal|totale|sum|summe|som|somme|suma|razem|gesamt|betrag)"
)
_STATISTIC = re.compile(r"average|avg|mean|median|count|vat|tax|btw|mwst|ust|tva|iva|discount")
_QUALIFIER = re.compile(
    r"grand|sub|net|gross|netto|brutto|due|in[ck]l|ex[ck]l|with|without|of|all|in|amount|price|"
    r"value|revenue|sales|ads|sponsors|eur|usd|gbp|chf"
)
_CENT, _WITH_TAX = Decimal("0.01"), Decimal("1.3")


class Totals:
    """Follows a list's prices from the top, to recognise a row that adds some of them up."""

    def __init__(self, prices: Mapping[int, str]) -> None:
        """Start at the top. `prices` holds, by line, the cells of rows that surely are ads."""
        self._prices, self._lines = prices, list(prices)
        self._section_start = 0  # the line of the last heading or total

    def start_section(self, line: int) -> None:
        """Note a heading or total on this line, from which the next subtotal counts."""
        self._section_start = line

    def is_total(self, line: int, label: str, price: str) -> bool:
        """Whether the row says that it is a total or a tax, or adds several ads up.

        “Total Wine” may be a sponsor, so a label with other words counts only if its amount fits.
        """
        words = re.findall(r"[^\W\d_]+", label.casefold())
        says_total = any(map(_TOTAL.fullmatch, words))
        says_statistic = any(map(_STATISTIC.fullmatch, words))
        says_no_more = all(
            _TOTAL.fullmatch(word) or _STATISTIC.fullmatch(word) or _QUALIFIER.fullmatch(word)
            for word in words
        )
        if not words or (says_total and says_no_more):
            return True
        for amount, ads, their_sum in self._sums(line, price):
            if ads > 1 and abs(amount - their_sum) < _CENT:
                return True
            if says_total and their_sum <= amount <= _WITH_TAX * their_sum:
                return True
            if says_statistic and says_no_more and amount <= their_sum:
                return True
        return False

    def _sums(self, line: int, price: str) -> Iterator[tuple[Decimal, int, Decimal]]:
        """Yield the row's amount, with the number and sum of the ads that it may be about."""
        start, here = (bisect_left(self._lines, each) for each in (self._section_start, line))
        for mark, amount in readings_of(price).items():
            running = self._running[mark]
            for first, last in ((start, here), (0, here), (0, len(self._lines))):
                yield amount, last - first, running[last] - running[first]

    @cached_property
    def _running(self) -> dict[str, list[Decimal]]:
        """Return the prices' prefix sums under each decimal mark, as that is not settled yet."""
        readings, zero = list(map(readings_of, self._prices.values())), Decimal(0)
        return {
            mark: [zero, *accumulate(each.get(mark, zero) for each in readings)] for mark in ".,"
        }
