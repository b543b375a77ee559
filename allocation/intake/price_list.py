"""The rows of a price list, checked."""

from collections.abc import Callable
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple, TypeVar

from allocation.intake.cells import looks_like_id, read_alt, read_id, read_required
from allocation.intake.columns import PAPER_ORDER, is_header, read_header
from allocation.intake.limits import Limits
from allocation.intake.links import count_link_cells, host_of, read_link
from allocation.intake.prices import read_prices
from allocation.intake.problems import Findings, UnusableError, quoted
from allocation.intake.table import Row, Table, too_many_ads

_MAX_TITLE_ROWS = 30
_Value = TypeVar("_Value")


class Entry(NamedTuple):
    id: int
    price: Decimal
    url: str
    alt: str
    required: bool


class PriceList(NamedTuple):
    """By line. A bad row has no entry, but may still name a picture worth checking."""

    entries: dict[int, Entry]
    filenames: dict[int, str]
    required_lines: set[int]


class _Columns(NamedTuple):
    indexes: dict[str, int]
    length: int


def read_price_list(table: Table, limits: Limits, findings: Findings) -> PriceList:
    columns, rows = _find_columns(table.rows, findings)
    if len(rows) > limits.ads:
        raise too_many_ads(limits)
    records = _name_cells(rows, columns, table.delimiter, findings)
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
    prices = read_prices(column("price", lambda cell: cell), findings)
    urls, alts = column("url", read_link), column("alt", read_alt)
    required = column("required", read_required)
    for line, url in urls.items():
        if url != records[line]["url"]:
            findings.notice(line, "https_added", f"The link was completed to {quoted(url)}.")
    entries = {
        line: Entry(id, prices[line], urls[line], alts[line] or host_of(urls[line]), required[line])
        for line, id in ids.items()
        if line in prices and line in urls and line in required
    }
    maybe_sold = {line for line in records if required.get(line, True)}
    return PriceList(entries, column("filename", str), maybe_sold)


def _find_columns(rows: list[Row], findings: Findings) -> tuple[_Columns, list[Row]]:
    """Read the header or assume the paper's order, and return the rows that hold ads."""
    top = list(takewhile(lambda row: not _may_be_an_ad(row), rows[:_MAX_TITLE_ROWS]))
    headers = [row for row in top if is_header(row.cells)]
    header = max(headers, key=lambda row: len(row.cells), default=None)
    for row in top[: top.index(header)] if header else top:
        _notice_no_ad(row, findings)
    if header:
        try:
            columns = _Columns(read_header(header.cells), len(header.cells))
        except UnusableError as error:
            raise UnusableError(error.kind, f"Line {header.line}: {error.message}") from None
        return columns, [
            row for row in rows if row.line > header.line and row.cells != header.cells
        ]
    rows = rows[len(top) :]
    indent = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    indexes = {name: indent + index for index, name in enumerate(PAPER_ORDER)}
    return _Columns(indexes, indent + len(PAPER_ORDER)), rows


def _notice_no_ad(row: Row, findings: Findings) -> None:
    text = quoted(" ".join(filter(None, row.cells)))
    findings.notice(row.line, "no_ad", f"{text} was taken as a heading or total, not as an ad.")


def _may_be_an_ad(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    if is_header(filled) or filled[0].startswith("#"):
        return False
    if len(filled) >= 3:
        return any(character.isdigit() or character in "./" for character in "".join(filled))
    return looks_like_id(filled[0]) or (filled[0][0].isdigit() and "://" in filled[-1])


def _name_cells(
    rows: list[Row], columns: _Columns, delimiter: str, findings: Findings
) -> dict[int, dict[str, str]]:
    records = {}
    link = columns.indexes["url"]
    same_length = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
    for row in rows:
        line, cells = row
        record = {name: cells[i] for name, i in columns.indexes.items() if i < len(cells)}
        overflows = len(cells) > columns.length
        if _is_total(record):
            _notice_no_ad(row, findings)
        elif len(record) < 3:
            message = f"{quoted(delimiter.join(cells))} is not an ad. Write id;filename;price;url."
            findings.refuse(line, UnusableError("bad_row", message))
        elif overflows and delimiter and link < columns.length - 1:
            message = (
                "The row has more cells than the header. "
                f"Put quotation marks around any cell that holds {quoted(delimiter)}."
            )
            findings.refuse(line, UnusableError("bad_row", message))
        else:
            if overflows:
                record["url"] = _whole_link(
                    Row(line, cells[link:]), delimiter, same_length, findings
                )
            records[line] = record
    return records


def _is_total(record: dict[str, str]) -> bool:
    """Or a row of units: it has something under the price, and nothing else of an ad."""
    names_an_ad = record.get("filename") or record.get("url") or looks_like_id(record.get("id", ""))
    return bool(record.get("price")) and not names_an_ad


def _whole_link(tail: Row, delimiter: str, same_length: bool, findings: Findings) -> str:
    count, certain = count_link_cells(tail.cells, same_length) if delimiter else (1, False)
    link = delimiter.join(tail.cells[:count])
    if not certain:
        findings.notice(
            tail.line,
            "extra_cells",
            f"The row has unnamed cells at its end; the link was read as {quoted(link)}. Put it "
            "in quotation marks if that is wrong, and add a header to use “alt” or “required”.",
        )
    return link


def _unique(ids: dict[int, int], findings: Findings) -> dict[int, int]:
    first_lines: dict[int, int] = {}
    for line, id in ids.items():
        if (first := first_lines.setdefault(id, line)) != line:
            message = (
                f"The id {id} is a duplicate of the one on line {first}. Give each ad its own."
            )
            findings.refuse(line, UnusableError("duplicate_id", message))
    return {line: id for id, line in first_lines.items()}
