"""Which notices matter most: first those about a missing ad, then money, then the rest."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from allocation.findings import Finding


class _Topic(IntEnum):
    MISSING_AD = 1
    MONEY = 2
    OTHER = 3


class _Urgency(NamedTuple):
    """How early a kind of notice is shown."""

    topic: _Topic
    title: str = ""  # if it has one, it stands under that, above the result's figures


_BY_KIND = {
    "not_sold": _Urgency(_Topic.MISSING_AD, "Some bookings are not sold"),
    "fits_if_moved": _Urgency(_Topic.MISSING_AD, "There is room if sold ads move"),
    "no_picture": _Urgency(_Topic.MISSING_AD, "Some ads have no picture yet"),
    "too_large": _Urgency(_Topic.MISSING_AD, "Some ads are too large"),
    "unmet_dates": _Urgency(_Topic.MISSING_AD, "Some bookings do not fit the calendar"),
    "not_all_shown": _Urgency(_Topic.MISSING_AD, "Not every ad is shown"),
    "unusable_file": _Urgency(_Topic.MISSING_AD, "Some files could not be used"),
    **dict.fromkeys(
        ("no_ad", "empty_picture", "shared_picture", "empty_slots", "one_sheet"),
        _Urgency(_Topic.MISSING_AD),
    ),
    "fewer_views": _Urgency(_Topic.MONEY, "Sold ads now get fewer views"),
    **dict.fromkeys(
        ("ended_row", "hidden_row", "repeated_row"),
        _Urgency(_Topic.MONEY, "Some rows may not belong here"),
    ),
    **dict.fromkeys(
        (
            *(
                "cancelled",
                "prepaid",
                "renamed_sale",
                "dates_cut",
                "time_of_day",
                "decimal_dot",
                "rounded_price",
            ),
            *("unused_columns", "price_period", "unused_terms", "unused_duration", "split_cell"),
        ),
        _Urgency(_Topic.MONEY),
    ),
    "mixed_tiers": _Urgency(_Topic.OTHER, "The tiers need more height"),
    "wall_too_small": _Urgency(_Topic.OTHER, "The smallest logos are hard to read"),
}


def most_urgent_first(notices: Iterable[Finding]) -> list[Finding]:
    """Put the notices about a missing ad first, and then those about money. The order is stable."""
    return sorted(notices, key=lambda notice: _urgency(notice).topic)


def warning_title(notice: Finding) -> str:
    """Return the title under which a notice stands above the figures, or nothing if it does not."""
    return _urgency(notice).title


def _urgency(notice: Finding) -> _Urgency:
    return _BY_KIND.get(notice.kind, _Urgency(_Topic.OTHER))
