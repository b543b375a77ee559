"""The slots that each ad may run in, read from its row's times, dates and competitors."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from typing import NamedTuple

from allocation.days import Periods, Span, day_in_words, span_in_words
from allocation.findings import Finding, InputError, Message, Option, Remedy, UnusableError, quoted
from allocation.intake import Inventory, ListedAd
from allocation.intake.lists.dates import is_in_utc, moment_of
from allocation.options import Options
from allocation.options.notation import parse_start
from allocation.order.competitors import CompetitorEntry, Competitors
from allocation.order.date_order import DateReader
from allocation.packing.model import MAX_SLOTS

_TIMES = re.compile(r"0*([1-9]\d{0,5})(?:[.,]0{1,2})?\s*(?:[x×]|times?)?", re.IGNORECASE)
_NEVER = MAX_SLOTS + 1  # a first slot that keeps the solver from placing an ad


class Continuation(NamedTuple):
    """What a run must know of the plan that it goes on from, in order to read its list."""

    last_day: date | None = None  # of that plan, if it is a calendar
    day_of_month: int | None = None  # on which its months begin
    has_repeats: bool = False  # whether any ad was sold for several slots


FIRST_RUN = Continuation()


class Request(NamedTuple):
    """The appearances that an ad asks for: in `times` of the slots from `first` to `last`."""

    times: int = 1
    first: int = 1
    last: int | None = None  # None is the plan's last slot
    obstacle: str = ""  # why it cannot run in this plan at all
    days: tuple[date | None, date | None] = None, None  # its row's first and last
    written_days: tuple[date | None, date | None] = None, None  # those, if times of day are ignored
    is_continuous: bool = False  # it wants every slot between those
    # Of such a request with a last day, the slots that lie before the plan and after it.
    before: int = 0
    after: int = 0

    @property
    def whole_times(self) -> int:
        """The number of its appearances, those outside the plan included."""
        return self.before + self.times + self.after


class _Terms(NamedTuple):
    """A row's cells under “times”, “from”, “until” and “competitors”, as they were written."""

    times: str = ""
    first: str = ""
    last: str = ""
    competitors: str = ""


class Requests:
    """Each ad's `Request` by its id, with the competitors, notices and errors from reading them.

    `slots` is the plan's length, or for `slots=all` the most that it may have.

    Times count only in a plan, and dates only in a calendar, because a list for a single banner may
    use those columns for something else.
    """

    def __init__(
        self,
        inventory: Inventory,
        ads: Sequence[ListedAd],
        options: Options,
        continuation: Continuation,
    ) -> None:
        """Read the terms of `ads`. Raises `InputError` for what the user must settle first."""
        self._list_name, self._options = inventory.list_name, options
        self._kept_until = continuation.last_day
        self.periods = None
        if options.start:
            start = parse_start(options.start)
            self.periods = Periods(start, options.period, continuation.day_of_month)
        self.notices: list[Finding] = []
        self.errors: dict[int, Finding] = {}  # by id, for rows whose terms cannot be used
        self._may_be_per_slot = options.price_per == "slot" or (
            not options.price_per and inventory.hints.price_period is not None
        )
        self._default = Request(options.times)
        self._by_id: dict[int, Request] = {}
        self._of_excluded: dict[int, Request] = {}
        self.slots = MAX_SLOTS if options.slots == "all" else options.slots
        if options.times > self.slots:
            message = f"An ad cannot be in {options.times} of {self.slots} banners."
            remedy = longer_plan(options, options.times)
            raise InputError([Finding("times", None, "bad_option", message, (remedy,))])
        if self.periods and (unused := inventory.hints.unused_dates):
            error = Finding(self._list_name, None, "which_dates", unused.message, unused.remedies)
            raise InputError([error], question=unused.question)
        if self.periods and (duration := inventory.hints.unused_duration):
            message = (
                f"The column {duration} was not used, so an ad with a first day runs to the plan’s "
                "end. Give its last day in a column “until”."
            )
            self._notice(None, "unused_duration", message)
        self._read([(ad, _Terms(*ad.terms)) for ad in ads if ad.terms])
        self.competitors = Competitors(
            CompetitorEntry(ad.id, _Terms(*ad.terms).competitors, (ad.name, ad.reference))
            for ad in ads
            if ad.id not in self.errors and not options.is_wall
        )
        self._notice_competitors({ad.id: ad for ad in ads})

    def __getitem__(self, id: int) -> Request:
        return self._by_id.get(id, self._default)

    def asked_by(self, ad: ListedAd) -> Request:
        """Return what a row asks for, even if it is excluded and was therefore not read."""
        if ad.id not in self._by_id and ad.terms and ad.id not in self._of_excluded:
            notices = len(self.notices)
            with suppress(UnusableError):
                self._of_excluded[ad.id] = self._request(ad, _Terms(*ad.terms))
            del self.notices[notices:]
        return self._of_excluded.get(ad.id) or self[ad.id]

    def _read(self, rows: list[tuple[ListedAd, _Terms]]) -> None:
        """Record a request or an error for each row, and a notice for terms that do not apply."""
        dated = rows if self.periods else []
        dates = [
            (ad.line, text) for ad, terms in dated for text in (terms.first, terms.last) if text
        ]
        self._dates = DateReader(self._list_name, dates, self._options.date_order)
        if self.periods and self._options.slots == "all":
            self.slots = self._last_slot_named(self.periods, (terms for _, terms in rows))
        for ad, terms in rows:
            try:
                self._by_id[ad.id] = self._request(ad, terms)
            except UnusableError as error:
                self.errors[ad.id] = Finding(
                    self._list_name, ad.line, error.kind, error.message, error.remedies
                )
        for message in self._unused_terms_messages([terms for _, terms in rows]):
            self._notice(None, "unused_terms", message)

    def _unused_terms_messages(self, rows: list[_Terms]) -> Iterator[str]:
        """Yield a message for each kind of term that the rows give and this run ignores."""
        if self._options.is_wall:
            if rows:
                yield "A wall shows every ad, so dates, times and competitors were not used."
            return
        if not self.periods and any(terms.first or terms.last for terms in rows):
            yield Message(
                "The list’s dates were not used. For a calendar, set ", Option("start"), "."
            )
        if not self._options.is_plan and any(terms.times not in ("", "1") for terms in rows):
            yield Message(
                "With one banner, “times” was not used. For more, set ", Option("slots"), "."
            )

    def _notice(self, line: int | None, kind: str, message: str) -> None:
        self.notices.append(Finding(self._list_name, line, kind, message))

    def _notice_competitors(self, ads: Mapping[int, ListedAd]) -> None:
        """Add notices for “competitors” cells that keep no ads apart, or more than they name."""
        for id, value in self.competitors.values_without_effect():
            message = (
                f"{quoted(value)} under “competitors” keeps no two ads apart: no other row has "
                "that value or that name. Check its spelling."
            )
            self._notice(ads[id].line, "lone_competitor", message)
        for one, other in self.competitors.indirect_competitors():
            message = (
                f"{ads[one].title} and {ads[other].title} never share a banner either, since "
                "competitors of competitors are kept apart too."
            )
            self._notice(ads[other].line, "chained_competitors", message)

    def _notice_utc(self, ad: ListedAd, first: date | None, last: date | None) -> None:
        """Add a notice that names the days which were read from an ad's times in UTC."""
        days = {"from": first, "until": last}
        taken = " ".join(f"{end} {day_in_words(d)}" for end, d in days.items() if d)
        message = Message(
            f"The times of {ad.title} are in UTC, and it runs by UTC’s days: {taken}. ",
            "If your own days differ, set ",
            Option("time_zone"),
            ".",
        )
        self._notice(ad.line, "utc_dates", message)

    def _last_slot_named(self, periods: Periods, rows: Iterable[_Terms]) -> int:
        """Return the slot that holds the list's latest date, or `MAX_SLOTS` if it has no dates.

        With `slots=all` the plan has no end of its own, so a booking without an end stops there.
        """
        days: list[date] = []
        for terms in rows:
            with suppress(UnusableError):  # its row is refused
                first = self._dates.read(terms.first).last if terms.first else None
                last = self._dates.read(terms.last).last if terms.last else None
                days += filter(None, self._days(terms, periods, first, last))
        if not days:
            return MAX_SLOTS
        last_day = max(*days, self._kept_until or date.min)
        return max(0, min(periods.number_of(last_day), MAX_SLOTS))

    def _request(self, ad: ListedAd, terms: _Terms) -> Request:
        """Return the request that a row's terms ask for. Raises `UnusableError` for bad terms."""
        # A booking may reach past a calendar's end, and a sold one may have had a longer plan.
        may_outlast = bool(self.periods and terms.last) or bool(self._kept_until)
        most = MAX_SLOTS if may_outlast or self._options.slots == "all" else self.slots
        times = (
            _read_times(terms.times, most, self._options)
            if terms.times and self._options.is_plan
            else None
        )
        if not (self.periods and (terms.first or terms.last)):
            return self._undated_request(times or self._default.times)
        written = (
            self._dates.read(terms.first).first if terms.first else None,
            self._dates.read(terms.last).last if terms.last else None,
        )
        first, last = self._days(terms, self.periods, *written)
        if last and last != written[1] and not is_in_utc(terms.last):
            day = day_in_words(last)
            message = f"{ad.title} ends at {quoted(terms.last)}, so its last day is {day}."
            self._notice(ad.line, "time_of_day", message)
        if first and last and last < first:
            message = (
                f"It ends on {quoted(terms.last)}, before its start on {quoted(terms.first)}. "
                "Correct one of the dates."
            )
            raise UnusableError("bad_booking", message)
        if not self._options.zone and (is_in_utc(terms.first) or is_in_utc(terms.last)):
            self._notice_utc(ad, first, last)
        return self._dated_request(ad, self.periods, first, last, times)._replace(
            written_days=written
        )

    def _days(
        self, terms: _Terms, periods: Periods, first: date | None, last: date | None
    ) -> tuple[date | None, date | None]:
        """Return the days on which an ad starts and ends, given any times of day in its cells.

        One that ends at 00:00 ends the day before. But where that would cut a week or a month
        short by a day, the time is only what an export adds to every date.
        """
        start = moment_of(terms.first, first, self._options.zone) if first else None
        end = moment_of(terms.last, last, self._options.zone) if last else None
        first, last = start.date() if start else first, end.date() if end else last
        if not (end and last and end.time() == time.min and last != first):
            return first, last
        slot = periods.number_of(last)
        if periods.period != "day" and periods.span(slot, slot).last == last:
            return first, last
        return first, last - timedelta(1)

    def _undated_request(self, times: int) -> Request:
        if self._kept_until and times > self.slots:
            obstacle = f"It is booked {times} times, but the plan has only {self.slots} banners"
            return Request(times, first=_NEVER, obstacle=obstacle)
        return Request(times)

    def _dated_request(
        self,
        ad: ListedAd,
        periods: Periods,
        first: date | None,
        last: date | None,
        times: int | None,
    ) -> Request:
        """Return a request for the slots that lie wholly between the days `first` and `last`.

        Without `times`, the ad appears in each of them. If they are too few, the request gets an
        `obstacle`; but a row whose own dates lie inside the plan and cannot hold its `times` raises
        `UnusableError`.
        """
        window, period = periods.within(first, last, self.slots), self._options.period
        plan = periods.span(1, max(1, self.slots))
        asked = Span(first or plan.first, last or plan.last)
        is_inside = plan.first <= asked.first <= asked.last <= plan.last
        if times and times > len(window) and first and last and is_inside:
            message = (
                f"It is booked {times} times, but its dates hold only {len(window)} of the plan’s "
                f"{period}s. Lower its “times”, or widen its dates."
            )
            raise UnusableError("bad_booking", message)
        whole = periods.whole_slots(first, last, self.slots)
        is_continuous = not times or bool(first and last and times == len(whole))
        request = Request(times or 1, _NEVER, days=(first, last), is_continuous=is_continuous)
        if self._kept_until and is_continuous and whole and whole.start < 1:
            verb = "ends" if whole.stop <= 1 else "starts"
            obstacle = f"It {verb} before the plan’s first day, {plan.first}"
            return request._replace(obstacle=obstacle)
        if len(window) < (1 if is_continuous else request.times):
            lack = f"only {len(window)} of its {times}" if window else "no whole"
            unit = f"{period}s" if window else period
            obstacle = f"The plan, {span_in_words(plan)}, has {lack} {unit} within its dates"
            return request._replace(obstacle=obstacle)
        request = request._replace(first=window[0], last=window[-1])
        if is_continuous:
            request = request._replace(times=len(window))
        if is_continuous and last:
            before, after = window.start - whole.start, whole.stop - window.stop
            request = request._replace(before=before, after=after)
        if (runs := periods.span(window[0], window[-1])) != asked:
            self._notice_cut(ad, request, runs, is_inside)
        return request

    def _notice_cut(self, ad: ListedAd, request: Request, runs: Span, is_inside: bool) -> None:
        """Add the notice that an ad runs for less than its dates, and what it is billed then."""
        period = self._options.period
        if request.before or request.after:
            message = (
                f"The plan holds {request.times} of the {request.whole_times:,} {period}s of "
                f"{ad.title}: {span_in_words(runs)}. Only those are billed."
            )
            if request.after:
                message += " If it is placed, a later plan that keeps this one bills the rest."
        else:
            cause = f"whole {period}s" if is_inside else f"the plan’s whole {period}s"
            message = f"The dates of {ad.title} were cut to {cause}: {span_in_words(runs)}."
            if request.is_continuous and not self._may_be_per_slot:
                message += " Its price stays the same."
        self._notice(ad.line, "dates_cut", message)


def longer_plan(options: Options, slots: int) -> Remedy:
    """Return the remedy that gives the plan so many slots."""
    noun = options.period if options.start else "banner"
    return Remedy(f"Plan {slots} {noun}s", {"slots": str(slots)})


def _read_times(text: str, most: int, options: Options) -> int:
    """Read a “times” cell, such as “3×”. Raises `UnusableError` if unclear or too high."""
    if not (match := _TIMES.fullmatch(text)):
        message = f"{quoted(text)} under “times” is unclear. Give a number of banners, from 1."
        raise UnusableError("bad_booking", message)
    if (times := int(match[1])) > most:
        message = f"It is booked {times} times, but the plan has {most} at most. Lower its “times”."
        remedies = (longer_plan(options, times),) if times <= MAX_SLOTS else ()
        raise UnusableError("bad_booking", message, remedies)
    return times
