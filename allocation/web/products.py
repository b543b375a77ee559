"""What the form can make, and which options belong to each of those products.

A product is not an option. It stands for values of `sizing`, `start` and `slots`, so a result of
the API, a sample and a remedy each have a product without naming one.
"""

from collections.abc import Mapping
from datetime import UTC, date, timedelta
from enum import StrEnum
from typing import Any

from allocation import days
from allocation.options import Options
from allocation.options.definition import NotOnAWall

CALENDAR_SLOTS = 12


class Product(StrEnum):
    """What the user is making."""

    BANNER = "banner"
    CALENDAR = "calendar"
    TURNS = "turns"
    WALL = "wall"


_UNUSED = {
    Product.BANNER: {"headings", "period", "time_zone", "times"},
    Product.CALENDAR: {"headings", "animate"},
    Product.TURNS: {"headings", "animate", "period", "time_zone"},
    Product.WALL: {"time_zone", "trim", *Options.marked(NotOnAWall)},
}


def product_of(values: Mapping[str, Any]) -> Product:
    """Return the product that these unchecked values of options make."""
    sizing, start, slots = (_text(values, name) for name in ("sizing", "start", "slots"))
    if sizing not in ("", "listed"):
        return Product.WALL
    if start:
        return Product.CALENDAR
    return Product.BANNER if slots in ("", "1") else Product.TURNS


def unused_options(product: Product) -> set[str]:
    """Return the names of the options that the form hides and ignores for this product."""
    return _UNUSED[product]


def defining_values(product: Product, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that make the form's `values` into this product.

    What the user typed for the product stays, and what they left empty gets the product's default.
    """
    sizing, start, slots = (_text(values, name) for name in ("sizing", "start", "slots"))
    match product:
        case Product.WALL:
            return {"sizing": "price" if sizing in ("", "listed") else sizing}
        case Product.CALENDAR:
            start = start or str(_start_of_present_period(values))
            return {"sizing": "listed", "start": start, "slots": slots or str(CALENDAR_SLOTS)}
        case Product.TURNS:
            return {"sizing": "listed", "start": "", "slots": slots or "all"}
        case Product.BANNER:
            # `price_per` is cleared here and is not unused, as a remedy for a kept result sets it.
            return {"sizing": "listed", "start": "", "slots": "", "price_per": ""}


def _start_of_present_period(values: Mapping[str, Any]) -> date:
    """Return today, this week's Monday or this month's first day, as the period requires."""
    options, _ = Options.read_what_is_good({name: values[name] for name in ("period", "time_zone")})
    today = days.today(options.zone or UTC)
    days_passed = {"day": 0, "week": today.weekday(), "month": today.day - 1}
    return today - timedelta(days_passed[options.period])


def _text(values: Mapping[str, Any], name: str) -> str:
    return str(values.get(name, "")).strip()
