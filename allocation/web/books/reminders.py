"""The bookings that need the publisher's attention: they end, expire or lack a picture."""

from datetime import date
from typing import NamedTuple

from django.db.models import Max

from allocation.books.settings import Settings
from allocation.web.books.standing import filters

_MOST_NAMED = 5
# For each filter: its heading, the word before its day, and the column that the day comes from.
_KINDS = {
    "ending": ("Ending soon", "ends", "last_slot"),
    "expiring": ("Holds that expire soon", "held until", "expires"),
    "just-expired": ("Holds that expired lately", "was held until", "expires"),
    "no-picture": ("Still without a picture", "starts", "first_slot"),
}


class Reminder(NamedTuple):
    """One booking, and the day that matters for it."""

    key: str
    name: str
    verb: str
    day: date | None
    is_booked_again: bool = False  # it ends, but a later booking has the same name


class Reminders(NamedTuple):
    """The most urgent bookings of one filter."""

    filter: str
    heading: str
    total: int
    first: list[Reminder]


def reminders(settings: Settings) -> list[Reminders]:
    """Return each kind of reminder that the book has any of. No booking's state is read."""
    found, chosen = [], filters(settings)
    for kind, (heading, _, column) in _KINDS.items():
        if kind not in chosen:
            continue
        rows = settings.book.bookings.filter(chosen[kind].condition)
        urgent = rows.order_by(column, "pk").values_list("key", "name", column)[:_MOST_NAMED]
        if first := [_reminder(settings, kind, *each) for each in urgent]:
            total = rows.count() if len(first) == _MOST_NAMED else len(first)
            if kind == "ending":
                first = _with_renewals(settings, first)
            found.append(Reminders(kind, heading, total, first))
    return found


def _with_renewals(settings: Settings, ending: list[Reminder]) -> list[Reminder]:
    """Mark the ads whose advertisers have bought later slots, so that none is renewed twice."""
    sold = settings.book.bookings.filter(
        status="sold", name__in={each.name for each in ending}, last_slot__gt=settings.running
    )
    starts = dict(sold.values_list("name").annotate(Max("first_slot")))
    days = {name: settings.days_of_slot(slot)[0] for name, slot in starts.items()}
    return [
        each._replace(is_booked_again=(days.get(each.name) or date.min) > (each.day or date.max))
        for each in ending
    ]


def _reminder(settings: Settings, kind: str, key: str, name: str, when: date | int) -> Reminder:
    """Make a reminder of a day, or of a slot's last day if the booking ends, and else its first."""
    verb = _KINDS[kind][1]
    if isinstance(when, date):
        return Reminder(key, name, verb, when)
    first, last = settings.days_of_slot(when)
    if kind == "ending":
        return Reminder(key, name, verb, last)
    return Reminder(key, name, "began" if when < settings.first_open else verb, first)
