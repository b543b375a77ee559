"""Number formats for the templates."""

from decimal import Decimal

from django import template

from allocation.output import summary

register = template.Library()
register.filter(summary.cents)


@register.filter
def money(amount: Decimal | str) -> str:
    return summary.money(Decimal(amount))


@register.filter
def formatted(number: float, specification: str) -> str:
    return format(number, specification)


@register.filter
def kilobytes(size: int) -> str:
    return f"{size / 1000:,.{0 if size >= 10_000 else 1}f} KB"
