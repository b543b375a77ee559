"""Numbers and times for the templates."""

from datetime import datetime
from decimal import Decimal
from urllib.parse import urlencode

from django import template
from django.utils.timesince import timesince

from allocation.output import summary

register = template.Library()
register.filter(summary.cents)


@register.filter
def money(amount: Decimal | str) -> str:
    return summary.money(Decimal(amount))


@register.filter
def times(factor: Decimal) -> str:
    return f"×{round(factor, 3).normalize():f}"


@register.filter
def as_query(options: dict[str, str]) -> str:
    return urlencode(options)


@register.filter
def formatted(number: float, specification: str) -> str:
    return format(number, specification)


@register.filter
def kilobytes(size: int) -> str:
    decimals = 0 if size >= 10_000 else 1
    return f"{size / 1000:,.{decimals}f} KB"


@register.filter
def age(moment: datetime) -> str:
    elapsed = timesince(moment, depth=1)
    return "just now" if elapsed.startswith("0") else f"{elapsed} ago"
