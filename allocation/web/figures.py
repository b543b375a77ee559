"""Template filters that format numbers, times, messages and query strings."""

from datetime import datetime, timedelta
from decimal import Decimal
from urllib.parse import urlencode

from django import template
from django.utils import timezone
from django.utils.timesince import timesince

from allocation.findings import Finding
from allocation.output.report import summary
from allocation.web.forms import with_labels

_REASONS = {"opening": "Billed earlier", "amended": "Changed"}

register = template.Library()
register.filter(summary.cents)
register.filter(with_labels)


@register.filter
def described(finding: Finding) -> str:
    """Write an error or a notice after its place, with each option as its label."""
    shown = finding.with_place.only_about(lambda option: option != "columns")
    advice = "" if shown == finding.with_place else " “Edit the list” shows what each column is."
    return with_labels(shown) + advice


@register.filter
def money(amount: Decimal | str) -> str:
    """Format an amount as the reports do. It may be text, as `Job.revenue` is."""
    return summary.money(Decimal(amount))


@register.filter
def due_in_words(amount: Decimal | str) -> str:
    """Write what a change made due, as in “400 due” or “50 credited”."""
    if not (due := Decimal(amount)):
        return "Nothing due"
    return f"{summary.money(due.copy_abs())} {'credited' if due < 0 else 'due'}"


@register.filter
def times(factor: Decimal) -> str:
    """Format a factor with up to three decimals, as in ×1.25."""
    return f"×{round(factor, 3).normalize():f}"


@register.filter
def reason_in_words(reason: str) -> str:
    """Say why an entry of the ledger was made."""
    return _REASONS.get(reason, reason.capitalize())


@register.filter
def as_query(options: dict[str, str]) -> str:
    """Encode options as a URL's query string."""
    return urlencode(options)


@register.filter
def formatted(number: float, specification: str) -> str:
    """Format a number by a Python format specification, such as “,” or “.1%”."""
    return format(number, specification)


@register.filter
def kilobytes(size: int) -> str:
    """Format a number of bytes in units of 1,000, with one decimal below 10 KB."""
    decimals = 0 if size >= 10_000 else 1
    return f"{size / 1000:,.{decimals}f} KB"


@register.filter
def age(moment: datetime) -> str:
    """Say roughly how long ago a moment was, as in “3 hours ago”."""
    is_new = timezone.now() - moment < timedelta(minutes=1)
    return "just now" if is_new else f"{timesince(moment, depth=1)} ago"
