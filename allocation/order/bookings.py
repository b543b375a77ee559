"""From a row's times, dates and competitors to the slots that its ad may run in."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from allocation.intake import InputError, ListedAd, Problem, Remedy
from allocation.intake.lists.dates import Span, is_ambiguous, read_date, shows_month_first
from allocation.intake.problems import UnusableError, quoted
from allocation.options import Options
from allocation.options.notation import parse_start
from allocation.options.periods import Periods, span_in_words
from allocation.packing.model import MAX_SLOTS

_TIMES = re.compile(r"0*([1-9]\d{0,5})(?:[.,]0{1,2})?\s*(?:[x×]|times?)?", re.IGNORECASE)
_NO_GROUP = {"", "-", "–", "0", "no", "none", "n/a"}


def group_of(competitors: str) -> str:
    return "" if competitors.casefold() in _NO_GROUP else competitors.casefold()


class Booking(NamedTuple):
    times: int = 1
    first: int = 1
    last: int | None = None
    group: str = ""
    obstacle: str = ""  # why it cannot run in this plan at all


class _Terms(NamedTuple):
    times: str = ""
    first: str = ""
    last: str = ""
    competitors: str = ""


class Bookings:
    """Times count only in a plan, and dates only in a calendar. A list may use them otherwise."""

    def __init__(self, list_name: str, ads: Sequence[ListedAd], options: Options) -> None:
        self._list_name, self._options = list_name, options
        self.periods = (
            Periods(parse_start(options.start), options.period) if options.start else None
        )
        self.notices: list[Problem] = []
        self.problems: dict[int, Problem] = {}  # by id
        self._usual = Booking(options.times)
        self._by_id: dict[int, Booking] = {}
        self._slots = MAX_SLOTS if options.slots == "all" else options.slots
        if options.times > self._slots:
            message = f"An ad cannot be in {options.times} of {self._slots} banners. Raise “slots”."
            raise InputError([Problem("times", None, "bad_option", message)])
        self._read([(ad, _Terms(*ad.terms)) for ad in ads if ad.terms])

    def __getitem__(self, id: int) -> Booking:
        return self._by_id.get(id, self._usual)

    def _read(self, rows: list[tuple[ListedAd, _Terms]]) -> None:
        dates = [(ad, text) for ad, terms in rows for text in (terms.first, terms.last) if text]
        self._month_first = bool(self.periods) and self._settle_order(dates)
        if self.periods and self._options.slots == "all":
            self._slots = self._last_slot_named(self.periods, (text for _, text in dates))
        for ad, terms in rows:
            try:
                self._by_id[ad.id] = self._booking(ad, terms)
            except UnusableError as error:
                self.problems[ad.id] = Problem(self._list_name, ad.line, error.kind, error.message)
        for message in self._unused([terms for _, terms in rows]):
            self._notice(None, "unused_terms", message)

    def _unused(self, rows: list[_Terms]) -> Iterator[str]:
        if self._options.is_wall:
            if rows:
                yield "A wall shows every ad, so dates, times and competitors were not used."
            return
        if not self.periods and any(terms.first or terms.last for terms in rows):
            yield "The list’s dates were not used. For a calendar, give the first day as “start”."
        if not self._options.is_plan and any(terms.times not in ("", "1") for terms in rows):
            yield "With one banner, “times” was not used. Give the number of banners as “slots”."

    def _notice(self, line: int | None, kind: str, message: str) -> None:
        self.notices.append(Problem(self._list_name, line, kind, message))

    def _settle_order(self, dates: list[tuple[ListedAd, str]]) -> bool:
        if self._options.date_order:
            return self._options.date_order == "month-first"
        shown = shows_month_first(text for _, text in dates)
        for ad, text in dates if shown is None else ():
            if is_ambiguous(text) and (readings := _readings(text)):
                message = f"Is {quoted(text)} {' or '.join(readings)}? Say so with “date_order”."
                remedies = tuple(
                    Remedy(f"It is {day}", {"date_order": order}) for day, order in readings.items()
                )
                raise InputError(
                    [Problem(self._list_name, ad.line, "which_date", message, remedies)]
                )
        return bool(shown)

    def _last_slot_named(self, periods: Periods, texts: Iterable[str]) -> int:
        """Where a booking without an end stops, when the plan has none either."""
        days = []
        for text in texts:
            try:
                days.append(read_date(text, self._month_first).last)
            except UnusableError:
                continue  # its row is refused
        return (
            sum(span.first <= max(days) for span in periods.spans[:MAX_SLOTS])
            if days
            else MAX_SLOTS
        )

    def _booking(self, ad: ListedAd, terms: _Terms) -> Booking:
        group = group_of(terms.competitors)
        times = self._times(terms.times) if terms.times and self._options.is_plan else None
        if not (self.periods and (terms.first or terms.last)):
            return Booking(times or self._usual.times, group=group)
        first = read_date(terms.first, self._month_first).first if terms.first else None
        last = read_date(terms.last, self._month_first).last if terms.last else None
        if first and last and last < first:
            message = (
                f"It ends on {quoted(terms.last)}, before its start on {quoted(terms.first)}. "
                "Correct one of the dates."
            )
            raise UnusableError("bad_booking", message)
        return self._dated(ad, self.periods, first, last, times)._replace(group=group)

    def _times(self, text: str) -> int:
        if not (match := _TIMES.fullmatch(text)):
            message = f"{quoted(text)} under “times” is unclear. Give a number of banners, from 1."
            raise UnusableError("bad_booking", message)
        most = MAX_SLOTS if self._options.slots == "all" else self._slots
        if int(match[1]) > most:
            message = (
                f"It is booked {match[1]} times, but the plan has {most} at most. "
                "Lower its “times”, or raise “slots”."
            )
            raise UnusableError("bad_booking", message)
        return int(match[1])

    def _dated(
        self,
        ad: ListedAd,
        periods: Periods,
        first: date | None,
        last: date | None,
        times: int | None,
    ) -> Booking:
        window, period = periods.within(first, last, self._slots), self._options.period
        plan = periods.span(1, max(1, self._slots))
        asked = Span(first or plan.first, last or plan.last)
        is_inside = plan.first <= asked.first <= asked.last <= plan.last
        if times and times > len(window) and first and last and is_inside:
            message = (
                f"It is booked {times} times, but its dates hold only {len(window)} of the plan’s "
                f"{period}s. Lower its “times”, or widen its dates."
            )
            raise UnusableError("bad_booking", message)
        if len(window) < (times or 1):
            lack = (
                f"only {len(window)} of its {times} {period}s" if window else f"no whole {period}"
            )
            obstacle = f"The plan, {span_in_words(plan)}, has {lack} within its dates"
            return Booking(times or 1, MAX_SLOTS + 1, obstacle=obstacle)
        if (runs := periods.span(window[0], window[-1])) != asked:
            cause = f"whole {period}s" if is_inside else "the plan"
            message = f"The dates of {quoted(ad.name or ad.filename)} were cut to {cause}: "
            message += f"{span_in_words(runs)}."
            if not times and self._options.price_per == "booking":
                message += " Its price stays the same."
            self._notice(ad.line, "dates_cut", message)
        return Booking(times or len(window), window[0], window[-1])


def _readings(text: str) -> dict[str, str]:
    """The date in words under each order, or nothing if it is no date."""
    try:
        orders = ("day-first", "month-first")
        return {span_in_words(read_date(text, order == orders[1])): order for order in orders}
    except UnusableError:
        return {}
