"""Amounts that are typed into options, read by the rules of a price list's prices.

Unless something settles what they mean, 1,000 is refused and 1.000 is read as one, with a notice.
The browser asks about both.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from operator import itemgetter

from allocation.findings import Finding, Remedy, UnusableError, quoted
from allocation.intake.lists.cells import NumberCell
from allocation.intake.lists.prices import MAX_PRICE, read_amount, readings_of, unmistakable

_UNIT = re.compile(r"\s*(px|pixels?|s|sec|seconds?)$")


@dataclass(frozen=True)
class Amounts:
    """The mark of an option whose text holds amounts, which says where in the text they stand."""

    pattern: re.Pattern[str]  # its first group is an amount
    most: Decimal = MAX_PRICE  # a reading above this cannot be meant
    may_have_thousands: bool = True  # False where amounts of a thousand are most unusual

    def question(self, option: str, text: str) -> Finding | None:
        """Return the question what an amount in an option's text means, if it has two readings.

        Each remedy gives the text with all its amounts written beyond doubt.
        """
        found = [match[1] for match in self.pattern.finditer(text)]
        doubtful = next(filter(_is_doubtful, self.settled(found)), None)
        if doubtful is None:
            return None
        ascending = sorted(readings_of(doubtful).items(), key=itemgetter(1))
        readings = {mark: f"{value.normalize():f}" for mark, value in ascending}
        remedies = (
            Remedy(f"It is {value}", {option: self._rewritten(text, mark)})
            for mark, value in readings.items()
        )
        message = (
            f"{quoted(doubtful)} could be {' or '.join(readings.values())}. "
            "Write it without a thousands mark, and with two or four decimals if it has any."
        )
        return Finding(option, None, "bad_option", message, tuple(remedies))

    def settled(self, texts: Sequence[str]) -> list[str]:
        """Return the amounts of one option, with those whose meaning is settled as `NumberCell`s.

        Other amounts settle only that a mark separates thousands. That it does not would be weak
        evidence, since the form writes its own amounts with a decimal point.
        """
        readings = [readings_of(text) for text in texts]
        marks = {mark for each in readings if len(each) == 1 for mark in each}
        mark = marks.pop() if self.may_have_thousands and len(marks) == 1 else ""
        settled = []
        for text, values in zip(texts, readings, strict=True):
            small, large = min(values.values(), default=0), max(values.values(), default=0)
            if small < large and (large > self.most or values.get(mark) == large):
                text = NumberCell(f"{small if large > self.most else large:f}")
            settled.append(text)
        return settled

    def _rewritten(self, text: str, decimal_mark: str) -> str:
        """Return an option's text with each doubtful amount written as this mark reads it."""

        def rewrite(match: re.Match[str]) -> str:
            if not _is_doubtful(*self.settled([match[1]])):
                return match[0]
            amount = unmistakable(readings_of(match[1])[decimal_mark].normalize())
            return text[match.start() : match.start(1)] + amount + text[match.end(1) : match.end()]

        return self.pattern.sub(rewrite, text)


ONE_AMOUNT = Amounts(re.compile(rf"^\s*(.{{1,60}}?)(?:{_UNIT.pattern}|\s*$)"))


def _is_doubtful(text: str) -> bool:
    """Whether an amount has two readings, and no currency shows that the larger one is meant."""
    values = {*readings_of(text).values()}
    if len(values) < 2:
        return False
    with suppress(UnusableError):
        return read_amount(text) == min(values)
    return True


def typed_amount(value: object) -> object:
    """Turn typed text such as “12,50”, “€12” or “8 px” into a number.

    Text that is no amount is returned as it is, for the option's type to judge.
    """
    if isinstance(value, str):
        with suppress(UnusableError):
            return read_amount(_UNIT.sub("", value.strip()))
    return value
