"""A window of a book's slots, and the bookings in it as rows of bars."""

from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.db.models import Q

from allocation.books import rows
from allocation.books.ads import BookedAd
from allocation.books.settings import Settings
from allocation.web.books.standing import Standing

_ROWS_ON_A_PAGE = 20
_WORDS = {"sold": "Sold", "held": "Held", "cancelled": "Ends"}
_LAST_DAY = date(9000, 1, 1)  # so that every slot of a window has dates


class Column(NamedTuple):
    """The heading of one slot."""

    number: int
    label: str
    detail: str
    in_words: str
    is_running: bool


class Cell(NamedTuple):
    """Consecutive slots in which a booking appears, or in which it does not."""

    length: int
    is_bar: bool
    in_words: str
    began_earlier: bool
    goes_on: bool


class Row(NamedTuple):
    """One booking across the window."""

    standing: Standing
    word: str  # its status, short enough for a bar of one slot
    cells: list[Cell]


def all_slots(settings: Settings) -> range:
    """Return the slots that a page may show."""
    return settings.slots_between(date.min, _LAST_DAY)


def running_slot(settings: Settings) -> int | None:
    """Return the slot that holds today. There is none without dates, or before the start."""
    return settings.running if settings.first_open > settings.running else None


class Timeline:
    """The slots from `start` on that fit on a page. A start outside the book is moved into it."""

    def __init__(self, settings: Settings, start: int) -> None:
        self._settings, last = settings, all_slots(settings)[-1]
        length = 14 if settings.periods and settings.periods.period == "day" else 13
        start = max(1, min(start, last))
        self.window = range(start, min(start + length, last + 1))
        self.earlier = max(1, start - length) if start > 1 else None
        self.later = self.window.stop if self.window.stop <= last else None
        self.in_words = settings.in_words(self.window)
        self.columns = [self._column(number) for number in self.window]

    def page(self, number: str | None) -> tuple[Page[Any], list[Row]]:
        """Return one page of the bookings in the window, and its rows. No others are read."""
        settings = self._settings
        lapsed = Q(expires__lt=settings.today) | Q(last_slot__lt=settings.running)
        found = rows.rows_in(settings.book, self.window).exclude(Q(status="held") & lapsed)
        states = found.order_by("first_slot", "pk").values_list("state", flat=True)
        page = Paginator(states, _ROWS_ON_A_PAGE).get_page(number)
        return page, [self._row(BookedAd.from_stored(state)) for state in page]

    def _row(self, ad: BookedAd) -> Row:
        settings, cells = self._settings, []
        # A hold never ran, so it is in no slot that has ended.
        shown = ad.appearances_since(settings.running if ad.booking.status == "held" else 1)
        for is_bar, group in groupby(self.window, shown.__contains__):
            run = list(group)
            ends = run[0] - 1 in shown, run[-1] + 1 in shown
            cells.append(Cell(len(run), is_bar, settings.in_words(run) if is_bar else "", *ends))
        word = _WORDS[ad.booking.status] if ad.extent.stop > settings.running else "Ran"
        return Row(Standing.of(settings, ad), word, cells)

    def _column(self, number: int) -> Column:
        settings = self._settings
        if not (periods := settings.periods):
            label, detail = ("The banner" if settings.is_one_banner else f"Banner {number}"), ""
        else:
            day = periods.first_day(number)
            is_whole_month = periods.period == "month" and periods.day_of_month == 1
            label = f"{day:%b}" if is_whole_month else f"{day.day} {day:%b}"
            detail = {"day": f"{day:%a}", "month": str(day.year)}.get(periods.period, "")
        is_running = number == running_slot(settings)
        return Column(number, label, detail, settings.in_words([number]), is_running)
