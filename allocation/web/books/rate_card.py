"""The rate card as a table, and its translation to and from the option `tiers`."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.http import QueryDict

from allocation.findings import UnusableError, quoted
from allocation.intake.lists.cells import read_text
from allocation.intake.lists.lengths import read_size
from allocation.intake.lists.prices import read_amount, unmistakable
from allocation.options.amounts import ONE_AMOUNT
from allocation.options.notation import named_tiers, tier_key, write_tier


@dataclass
class TierRow:
    """One row of the table as it was typed, with its errors by the name of their cell."""

    name: str = ""
    size: str = ""
    price: str = ""
    is_removed: bool = False
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def is_used(self) -> bool:
        return bool(self.name or self.size or self.price) and not self.is_removed


def rows_of(tiers: str) -> list[TierRow]:
    """Return a row for each tier in the text of the option."""
    rows = []
    for name, tier in named_tiers(tiers).items():
        size = "x".join(map(str, tier.size or ()))
        price = "" if tier.price is None else unmistakable(tier.price)
        # A tier that is named after its size must follow a change of that size.
        rows.append(TierRow("" if name == size else name, size, price))
    return rows


def posted_rows(data: QueryDict) -> list[TierRow]:
    """Return the rows of the table that a form posted."""
    cells = zip(*map(data.getlist, ("tier_name", "tier_size", "tier_price")), strict=False)
    removed = set(data.getlist("remove"))
    return [
        TierRow(read_text(name), size.strip(), price.strip(), str(number) in removed)
        for number, (name, size, price) in enumerate(cells, 1)
    ]


def written(rows: Iterable[TierRow]) -> str | None:
    """Return the rows as the text of the option. If any is bad, set its errors and return None."""
    parts, keys, used = [], set(), [row for row in rows if row.is_used]
    for row in used:
        size, price = _checked_size(row), _checked_price(row)
        name = row.name or size
        if not (row.name or row.size):
            row.errors["name"] = "Give this tier a name or a size."
        elif ";" in name or ("=" in name and not (price or size)):
            row.errors["name"] = "Write the name without “;” and “=”."
        elif name and tier_key(name) in keys:
            row.errors["name"] = f"{quoted(name)} is in the rate card already. Give another name."
        keys.add(tier_key(name))
        parts.append(write_tier(name, price, size))
    return None if any(row.errors for row in used) else ";".join(parts)


def merged(shown: str, typed: str, present: str) -> str:
    """Return the `present` rate card with the changes that turned the `shown` one into `typed`."""
    before, mine, theirs = (
        {tier_key(row.name or row.size): row for row in rows_of(each)}
        for each in (shown, typed, present)
    )
    rows = [_merged_row(before.get(k), mine.get(k), theirs.get(k)) for k in mine | theirs]
    return written(filter(None, rows)) or ""


def _merged_row(
    shown: TierRow | None, typed: TierRow | None, present: TierRow | None
) -> TierRow | None:
    """Return a tier with each cell that was changed as typed, and the others as they are now."""
    if typed == shown:
        return present
    if not (shown and typed and present):
        return typed
    sources = {
        cell: present if getattr(typed, cell) == getattr(shown, cell) else typed
        for cell in ("name", "size", "price")
    }
    return TierRow(*(getattr(source, cell) for cell, source in sources.items()))


def _checked_size(row: TierRow) -> str:
    try:
        return "x".join(map(str, read_size(row.size))) if row.size else ""
    except UnusableError as error:
        row.errors["size"] = error.message
        return ""


def _checked_price(row: TierRow) -> str:
    if question := ONE_AMOUNT.question("tiers", row.price):
        row.errors["price"] = question.message
        return ""
    try:
        return unmistakable(read_amount(row.price)) if row.price else ""
    except UnusableError as error:
        row.errors["price"] = error.message
        return ""
