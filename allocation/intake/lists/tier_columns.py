"""The columns in which a list carries its table of tiers, repeated in each row of a tier."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.lists.cells import read_text
from allocation.intake.lists.lengths import read_size
from allocation.intake.lists.prices import read_prices, unmistakable
from allocation.intake.lists.tier_names import tier_key, writable
from allocation.intake.lists.workbooks.sheet import MAX_TITLE_ROWS, Row

if TYPE_CHECKING:
    from allocation.intake.lists.table import Table

HEADINGS = ORDER, PRICE, SIZE = "Tier order", "Tier default price", "Tier default size"

_WHOLE_NUMBER = re.compile(r"'?(\d{1,9})(?:[.,]0{1,2})?", re.ASCII)
_Value = TypeVar("_Value")


class TierCells(NamedTuple):
    """One row's cells under `ORDER`, `PRICE` and `SIZE`."""

    order: str
    price: str
    size: str


def split_tier_columns(rows: list[Row]) -> tuple[list[Row], dict[int, TierCells]]:
    """Return the rows without the tiers' columns, and the cells of those columns by line.

    A lone `ORDER` column that holds other things than whole numbers is the user's own, and stays.
    """
    header = next((row for row in rows[:MAX_TITLE_ROWS] if index_of(row, ORDER) is not None), None)
    if header is None:
        return rows, {}
    indexes = [index_of(header, heading) for heading in HEADINGS]
    start, taken = rows.index(header), {index for index in indexes if index is not None}
    cells = {
        row.line: TierCells(*("" if index is None else row.cell(index) for index in indexes))
        for row in rows[start:]
        if row.cells != header.cells
    }
    orders = (each.order for each in cells.values() if each.order)
    if len(taken) == 1 and not all(map(_WHOLE_NUMBER.fullmatch, orders)):
        return rows, {}
    below = (without_columns(row, taken) for row in rows[start:])
    return [*rows[:start], *(row for row in below if row.cells)], cells


def listed_tiers(
    table: "Table",
    tier_column_index: int | None,
    findings: Findings | None = None,
    decimal_mark: str = "",
) -> str:
    """Return the list's table of tiers as the option `tiers` would give it, the highest first.

    An empty cell says nothing. A cell that is bad, or that contradicts an earlier row of its tier,
    is passed over, and gets an error in `findings`.
    """
    if tier_column_index is None or not table.tier_cells:
        return ""
    findings = findings or Findings("")
    names = {
        row.line: name
        for row in table.rows
        if row.line in table.tier_cells
        and (name := writable(read_text(row.cell(tier_column_index))))
    }
    cells = {line: table.tier_cells[line] for line in names}
    of_order, of_price, of_size = (Findings(findings.file) for _ in TierCells._fields)
    filled = {line: each.price for line, each in cells.items() if each.price}
    by_line = (
        _read_each({line: each.order for line, each in cells.items()}, _read_order, of_order),
        read_prices(filled, {}, decimal_mark, of_price),
        _read_each({line: each.size for line, each in cells.items()}, _read_size, of_size),
    )
    orders = _by_tier(by_line[0], names, of_order)
    prices = _by_tier(by_line[1], names, of_price)
    sizes = _by_tier(by_line[2], names, of_size)
    for heading, found in (ORDER, of_order), (PRICE, of_price), (SIZE, of_size):
        for error in found.errors:
            message = f"Under {quoted(heading)}: " + error.text
            findings.refuse(error.line, UnusableError(error.kind, message, error.remedies))
        findings.notices += found.notices
    spellings = {tier_key(name): name for name in reversed(names.values())}
    _notice_ties(orders, spellings, findings)
    keys = sorted(dict.fromkeys([*orders, *prices, *sizes]), key=lambda k: orders.get(k, math.inf))
    return ";".join(_written(spellings[key], prices.get(key), sizes.get(key)) for key in keys)


def index_of(header: Row, heading: str) -> int | None:
    """Return the index of the column with this heading, whatever its case and spacing."""
    with suppress(ValueError):
        cells = [cell[:60].casefold().replace("_", " ").split() for cell in header.cells]
        return cells.index(heading.casefold().split())
    return None


def without_columns(row: Row, indexes: set[int]) -> Row:
    """Return the row without these columns, and without empty cells at its end."""
    cells = [cell for index, cell in enumerate(row.cells) if index not in indexes]
    while cells and not cells[-1]:
        cells.pop()
    return row._replace(cells=cells)


def _read_order(cell: str) -> int:
    if match := _WHOLE_NUMBER.fullmatch(cell):
        return int(match[1])
    message = f"{quoted(cell)} is not a whole number. Give 1 for the highest tier, then 2 and 3."
    raise UnusableError("bad_tier", message)


def _read_size(cell: str) -> str:
    return "{}x{}".format(*read_size(cell))


def _read_each(
    cells: Mapping[int, str], read: Callable[[str], _Value], findings: Findings
) -> dict[int, _Value]:
    """Return the value of each filled cell by line, and record an error where it has none."""
    values = {}
    for line, cell in cells.items():
        try:
            if cell:
                values[line] = read(cell)
        except UnusableError as error:
            findings.refuse(line, error)
    return values


def _by_tier(
    values: Mapping[int, _Value], names: Mapping[int, str], findings: Findings
) -> dict[str, _Value]:
    """Return each tier's first value by its key, and record an error where a later one differs."""
    first_lines: dict[str, int] = {}
    for line, value in values.items():
        first = first_lines.setdefault(tier_key(names[line]), line)
        if value != values[first]:
            message = (
                f"The tier {quoted(names[line])} has {value} here, but {values[first]} on line "
                f"{first}. Make them the same, or empty the wrong one."
            )
            findings.refuse(line, UnusableError("bad_tier", message))
    return {key: values[line] for key, line in first_lines.items()}


def _notice_ties(orders: Mapping[str, int], names: Mapping[str, str], findings: Findings) -> None:
    """Add a notice where two tiers have one number, as when a name is mistyped in one row."""
    first_keys: dict[int, str] = {}
    for key, order in orders.items():
        if (first := first_keys.setdefault(order, key)) != key:
            message = (
                f"The tiers {quoted(names[first])} and {quoted(names[key])} both have {order} "
                f"under {quoted(ORDER)}, and rank as listed. Give them one name, or two numbers."
            )
            findings.notice(None, "tied_tiers", message)


def _written(name: str, price: Decimal | None, size: str | None) -> str:
    terms = ("" if price is None else unmistakable(price)) + (f"@{size}" if size else "")
    return f"{name}={terms}" if terms else name
