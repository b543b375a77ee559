"""Today, ranges of days, the slots of a calendar, and those in words. Every part may use them."""

import calendar
from collections.abc import Iterable
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

_DAY = timedelta(1)
_DAYS = {"day": 1, "week": 7}


def today(zone: tzinfo) -> date:
    """Return the present day in a time zone. Nothing else reads the clock for a day."""
    return datetime.now(zone).date()


class Span(NamedTuple):
    """A range of days, both ends included."""

    first: date
    last: date


class Periods:
    """The dates of a calendar's slots, which are counted from 1 and have no end."""

    def __init__(self, start: date, period: str, day_of_month: int | None = None) -> None:
        """Months begin on the day of `start`, or on `day_of_month`, or on a shorter one's last."""
        self._start, self.period, self.day_of_month = start, period, day_of_month or start.day

    @classmethod
    def beginning_with(cls, first: Span, period: str) -> "Periods":
        """Return the calendar whose first slot has these days.

        Of two months in a row, one is long enough to show on which day the months begin.
        """
        return cls(first.first, period, max(first.first.day, (first.last + _DAY).day))

    def first_day(self, number: int) -> date:
        """Return the day on which a slot begins. Those before the start have numbers below 1."""
        if self.period != "month":
            return self._start + (number - 1) * _DAYS[self.period] * _DAY
        year, month = divmod(12 * self._start.year + self._start.month + number - 2, 12)
        days = calendar.monthrange(year, month + 1)[1]
        return date(year, month + 1, min(self.day_of_month, days))

    def number_of(self, day: date) -> int:
        """Return the number of the slot that holds a day, however far from the plan that is."""
        if self.period != "month":
            return (day - self._start).days // _DAYS[self.period] + 1
        months = 12 * (day.year - self._start.year) + day.month - self._start.month
        begins_on = min(self.day_of_month, calendar.monthrange(day.year, day.month)[1])
        return months + (day.day >= begins_on)

    def whole_slots(self, first: date | None, last: date | None, slots: int) -> range:
        """Return the slots that lie wholly between two days, before and after the plan too.

        A day of None stands for that end of a plan of so many `slots`.
        """
        start = self.number_of(max(first, date.min + _DAY) - _DAY) + 1 if first else 1
        end = self.number_of(min(last, date.max - _DAY) + _DAY) - 1 if last else slots
        return range(start, end + 1)

    def within(self, first: date | None, last: date | None, slots: int) -> range:
        """Return the slots, up to `slots`, that lie wholly between two days. None is no limit."""
        whole = self.whole_slots(first, last, slots)
        return range(max(1, whole.start), min(whole.stop, slots + 1))

    def span(self, first: int, last: int) -> Span:
        """Return the days from the start of the slot `first` to the end of the slot `last`."""
        return Span(self.first_day(first), self.first_day(last + 1) - _DAY)

    def spans(self, count: int) -> list[Span]:
        """Return the days of each of the first `count` slots."""
        return [self.span(number, number) for number in range(1, count + 1)]


def runs_of(slots: Iterable[int]) -> list[range]:
    """Return the runs of consecutive numbers among some slots, which are in order."""
    runs: list[range] = []
    for slot in slots:
        first = runs.pop().start if runs and runs[-1].stop == slot else slot
        runs.append(range(first, slot + 1))
    return runs


def span_in_words(span: Span) -> str:
    """Write a range of days without repeating its month or year, as in 4–17 Jan 2027."""
    first, last = span
    end = day_in_words(last)
    if first.year != last.year:
        return f"{day_in_words(first)} – {end}"
    if first.month != last.month:
        return f"{first.day} {first:%b} – {end}"
    return end if first == last else f"{first.day}–{end}"


def day_in_words(day: date) -> str:
    """Write a day as in 17 Jan 2027."""
    return f"{day.day} {day:%b %Y}"


def slots_in_words(slots: Iterable[int], periods: Periods | None, most: int | None = None) -> str:
    """Name slots by their dates in a calendar, and else as in “banners 1–3, 7”.

    At most `most` runs of consecutive slots are named, and the rest are counted.
    """
    runs = [(run[0], run[-1]) for run in runs_of(slots)]
    if periods:
        noun, parts = "", [span_in_words(periods.span(*run)) for run in runs[:most]]
    else:
        parts = [f"{a}–{b}" if a < b else str(a) for a, b in runs[:most]]
        noun = "banner " if len(runs) == 1 and runs[0][0] == runs[0][1] else "banners "
    more = f" and {len(runs) - len(parts)} more" if len(runs) > len(parts) else ""
    return f"{noun}{', '.join(parts)}{more}"
