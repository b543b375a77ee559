"""Whether the day or the month comes first in a list's dates."""

from collections.abc import Sequence

from allocation.days import Span, span_in_words
from allocation.findings import Finding, InputError, Remedy, UnusableError, quoted
from allocation.intake.lists.dates import (
    has_dots,
    is_ambiguous,
    is_date,
    read_date,
    shows_month_first,
)

_ORDERS = {False: "day-first", True: "month-first"}  # by whether the month comes first


class DateReader:
    """A reader that takes a list's dates of one notation, with dots or without, in one order.

    The order is the one that those dates prove, or else the user's answer. Without either, the user
    is asked. The exception is dates with dots, which are read day-first if no date in the list has
    the month first.
    """

    def __init__(self, list_name: str, dates: Sequence[tuple[int, str]], answer: str) -> None:
        """Settle the order of each notation, or raise `InputError` to ask for it.

        `dates` holds the line and text of each cell, and `answer` is the option `date_order`.
        """
        # Both are keyed by the notation, which is whether a date has dots. `shown` holds the orders
        # that its dates prove, as True for month-first; `ambiguous` holds its first unclear date.
        shown: dict[bool, set[bool]] = {False: set(), True: set()}
        ambiguous: dict[bool, tuple[int, str]] = {}
        for line, text in dates:
            if (month_first := shows_month_first(text)) is not None and is_date(text):
                shown[has_dots(text)].add(month_first)
            elif is_ambiguous(text) and is_date(text):
                ambiguous.setdefault(has_dots(text), (line, text))
        self._is_answered = bool(answer)
        self._month_first: dict[bool, bool] = {}  # for the notations in which it matters
        any_month_first = any(True in orders for orders in shown.values())
        for dots, (line, text) in ambiguous.items():
            if len(shown[dots]) == 1:
                self._month_first[dots] = shown[dots].pop()
            elif answer:
                self._month_first[dots] = answer == "month-first"
            elif dots and not any_month_first:
                self._month_first[dots] = False
            else:
                raise InputError([_question(list_name, line, text)])

    def read(self, text: str) -> Span:
        """Return the first and the last day that a cell stands for.

        Raises `UnusableError` if it holds no date, or a date in the other order.
        """
        month_first = self._month_first.get(has_dots(text))
        span = read_date(text, bool(month_first))
        if month_first is not None and shows_month_first(text) == (not month_first):
            message = (
                f"{quoted(text)} cannot be read {_ORDERS[month_first]}, as the other dates are. "
                f"Write it as {span.first}."
            )
            other = _ORDERS[not month_first]
            remedies = [Remedy(f"Read all dates {other}", {"date_order": other})]
            raise UnusableError(
                "bad_booking", message, tuple(remedies if self._is_answered else ())
            )
        return span


def _question(list_name: str, line: int, text: str) -> Finding:
    """Return the error that asks which of a date's two readings is meant."""
    readings = {span_in_words(read_date(text, each)): order for each, order in _ORDERS.items()}
    message = f"Is {quoted(text)} {' or '.join(readings)}?"
    remedies = (Remedy(f"It is {day}", {"date_order": order}) for day, order in readings.items())
    return Finding(list_name, line, "which_date", message, tuple(remedies))
