"""The rows of a price list, checked."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, TypeVar

from allocation.intake.limits import Limits
from allocation.intake.lists.cells import (
    read_alt,
    read_id,
    read_required,
)
from allocation.intake.lists.lengths import read_length, read_size
from allocation.intake.lists.links import host_of, read_link
from allocation.intake.lists.prices import read_prices
from allocation.intake.lists.records import read_records
from allocation.intake.lists.table import Table
from allocation.intake.problems import Findings, UnusableError, quoted

_Value = TypeVar("_Value")


class Entry(NamedTuple):
    id: int
    price: Decimal | None  # None if its tier is to give it
    url: str
    alt: str
    required: bool
    tier: str
    width: int | None
    height: int | None


class PriceList(NamedTuple):
    """By line. A bad row has no entry, but may still name a picture worth checking."""

    entries: dict[int, Entry]
    filenames: dict[int, str]
    maybe_sold_lines: set[int]


def read_price_list(table: Table, limits: Limits, findings: Findings) -> PriceList:
    records, lines, columns = read_records(table, limits, findings)
    if not (records or findings.errors):
        raise UnusableError(
            "empty", "The list has no ads. Add a row for each: id;filename;price;url"
        )

    def column(name: str, read: Callable[[str], _Value]) -> dict[int, _Value]:
        values = {}
        for line, record in records.items():
            try:
                values[line] = read(record.get(name, ""))
            except UnusableError as error:
                findings.refuse(line, error)
        return values

    ids = _unique(column("id", read_id), findings)
    tiers = column("tier", read_alt)
    price_cells = column("price", lambda cell: cell)
    prices: dict[int, Decimal | None] = {
        line: None for line, cell in price_cells.items() if tiers[line] and not cell
    }
    prices |= read_prices({n: cell for n, cell in price_cells.items() if n not in prices}, findings)
    sizes = _sizes(records, findings)
    urls, alts = column("url", read_link), column("alt", read_alt)
    required = column("required", read_required)
    for line, url in urls.items():
        if url != records[line]["url"]:
            findings.notice(line, "https_added", f"The link was completed to {quoted(url)}.")
    entries = {
        line: Entry(
            id,
            prices[line],
            urls[line],
            alts[line] or host_of(urls[line]),
            required[line],
            tiers[line],
            *sizes[line],
        )
        for line, id in ids.items()
        if line in prices and line in urls and line in required and line in sizes
    }
    unknown = "required" in columns  # for a row whose cell could not be read
    maybe_sold = {line for line in lines if required.get(line, unknown)}
    return PriceList(entries, column("filename", str), maybe_sold)


def _sizes(
    records: dict[int, dict[str, str]], findings: Findings
) -> dict[int, tuple[int | None, int | None]]:
    sizes = {}
    for line, record in records.items():
        try:
            sizes[line] = _size(record)
        except UnusableError as error:
            findings.refuse(line, error)
    return sizes


def _size(record: dict[str, str]) -> tuple[int | None, int | None]:
    lengths = read_length(record.get("width", "")), read_length(record.get("height", ""))
    if not record.get("size"):
        return lengths
    size = read_size(record["size"])
    if any(length not in (None, side) for length, side in zip(lengths, size, strict=True)):
        message = f"The size {quoted(record['size'])} and the width or height differ. Remove one."
        raise UnusableError("bad_size", message)
    return size


def _unique(ids: dict[int, int], findings: Findings) -> dict[int, int]:
    first_lines: dict[int, int] = {}
    for line, id in ids.items():
        if (first := first_lines.setdefault(id, line)) != line:
            message = (
                f"The id {id} is a duplicate of the one on line {first}. Give each ad its own."
            )
            findings.refuse(line, UnusableError("duplicate_id", message))
    return {line: id for id, line in first_lines.items()}
