"""The table of tiers. It shows and changes the option `tiers`, and the list's names for them."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from allocation.intake.lists import tier_columns
from allocation.intake.lists.cells import read_text
from allocation.intake.lists.editing import EditableList, EditableRow
from allocation.intake.lists.prices import readings_of, unmistakable
from allocation.intake.lists.tier_names import writable
from allocation.options.notation import parse_tiers, tier_key, write_tier
from allocation.order.ranks import ranked_tiers

_MOST_TIERS = 200  # with more, the column holds something else


class TierRow(NamedTuple):
    """A tier as it is typed."""

    name: str
    price: str = ""
    size: str = ""


def rows_of(table: EditableList, option: str) -> list[TierRow]:
    """Return the tiers, highest first: those of the option, and among them the list's others.

    A tier of the option stays when its last sponsor goes, so that it comes back in its place.
    """
    listed = [
        (read_text(table.text(row, "tier")), max(readings.values(), default=None))
        for row in table.rows
        if table.text(row, "tier") and not row.is_removed
        for readings in [readings_of(table.text(row, "price"))]
    ]
    if not 0 < len({tier_key(name) for name, _ in listed}) <= _MOST_TIERS:
        return []
    tiers = {tier_key(each.name): each for each in map(_typed, re.split(r"[;\n]", option))}
    tiers.pop("", None)
    keys, usual = [*tiers], {tier_key(name): name for name in ranked_tiers(listed, "", False)}
    for rank, (key, name) in enumerate(usual.items()):
        if key not in tiers:
            lower = {*[*usual][rank + 1 :]}
            keys.insert(next((n for n, other in enumerate(keys) if other in lower), len(keys)), key)
        tiers[key] = tiers.get(key, TierRow(""))._replace(name=name)
    return [tiers[key] for key in keys]


def counts_of(table: EditableList) -> Counter[str]:
    """Count the rows of each tier, by its key."""
    return Counter(tier_key(table.text(row, "tier")) for row in table.rows if not row.is_removed)


def keys_in(table: EditableList) -> set[str]:
    """Return the keys of the tiers that any row has, even a removed one."""
    return {tier_key(table.text(row, "tier")) for row in table.rows}


def priced_keys(rows: Iterable[TierRow], rate_card: str) -> set[str]:
    """Return the keys of the tiers that have a price, in these rows or in a book's rate card."""
    in_card = (key for key, tier in parse_tiers(rate_card).items() if tier.price is not None)
    return {*in_card, *(tier_key(each.name) for each in rows if each.price)}


def unpriced(
    table: EditableList, priced: Container[str], headings: Container[int | None]
) -> list[EditableRow]:
    """Return the rows of ads that have no price, either of their own or from a `priced` tier."""
    return [
        row
        for row in table.rows
        if row.line not in headings
        and not (table.text(row, "price") or tier_key(table.text(row, "tier")) in priced)
    ]


def posted(table: EditableList, shown: Sequence[TierRow], data: Mapping[str, str]) -> list[TierRow]:
    """Return the tiers as they were posted, and rename them in the list. Namesakes become one."""
    ranked, renamed = [], {}
    for place, old in enumerate(shown, 1):
        name, price, size, rank = (
            read_text(data.get(f"tier-{place}-{part}", text))
            for part, text in {**old._asdict(), "rank": str(place)}.items()
        )
        wanted = int(rank) if rank.isdecimal() and len(rank) < 5 else place
        # A tier that is given another's rank goes past it.
        ranked.append(((wanted, wanted - place), TierRow(name or old.name, price, size)))
        if name and name != old.name:
            renamed[tier_key(old.name)] = name
    for row in table.rows:
        if name := renamed.get(tier_key(table.text(row, "tier")), ""):
            table.set_cell(row, "tier", name)
    tiers: dict[str, TierRow] = {}
    for _, tier in sorted(ranked):
        first = tiers.setdefault(tier_key(tier.name), tier)
        tiers[tier_key(tier.name)] = TierRow(*(a or b for a, b in zip(first, tier, strict=True)))
    return [*tiers.values()]


def as_option(tiers: Sequence[TierRow]) -> str:
    """Write tiers as the option does, as in Gold=500@300x100;Silver."""
    parts = (write_tier(writable(name), price, size) for name, price, size in tiers)
    return ";".join(part.replace(";", " ") for part in parts)


def as_columns(table: EditableList, option: str) -> dict[str, list[str]]:
    """Return the columns in which a written list carries its tiers. Empty ones are left out."""
    cells: dict[str, tuple[str, str, str]] = {}
    with suppress(ValueError):  # the check reports it
        for rank, (key, (price, size)) in enumerate(parse_tiers(option).items(), 1):
            price_text = "" if price is None else unmistakable(price)
            cells[key] = str(rank), price_text, "{}x{}".format(*size) if size else ""
    rows = [cells.get(tier_key(table.text(row, "tier")), ("", "", "")) for row in table.rows]
    columns = {name: [row[n] for row in rows] for n, name in enumerate(tier_columns.HEADINGS)}
    return {heading: column for heading, column in columns.items() if any(column)}


def _typed(part: str) -> TierRow:
    """Split one tier of the option without checking it, so that a wrong price can be shown."""
    name, _, terms = part.rpartition("=") if "=" in part else (part, "", "")
    return TierRow(name.strip(), *map(str.strip, terms.partition("@")[::2]))
