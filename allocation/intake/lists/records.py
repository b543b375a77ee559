"""A table's rows as records with named cells: past titles, headers, totals and split links."""

import re
from itertools import takewhile
from typing import NamedTuple

from allocation.intake.limits import Limits
from allocation.intake.lists.cells import (
    looks_like_id,
    names_a_picture_or_link,
)
from allocation.intake.lists.columns import PAPER_ORDER, is_header, read_header
from allocation.intake.lists.lengths import is_length, is_size
from allocation.intake.lists.links import count_link_cells
from allocation.intake.lists.table import Row, Table, too_many_ads
from allocation.intake.problems import Findings, UnusableError, quoted

_MAX_TITLE_ROWS = 30
_SPILL = re.compile(r"[\d.]+|[^\s=?]*[=?]\S+")


class Records(NamedTuple):
    by_line: dict[int, dict[str, str]]
    lines: list[int]  # with those of the rows that were refused
    columns: set[str]


class _Columns(NamedTuple):
    indexes: dict[str, int]
    length: int


def read_records(table: Table, limits: Limits, findings: Findings) -> Records:
    columns, rows = _find_columns(table.rows, findings)
    if len(rows) > limits.ads:
        raise too_many_ads(limits)
    records = _name_cells(rows, columns, table.delimiter, findings)
    _notice_spills(rows, columns, table.delimiter, findings)
    return Records(records, [row.line for row in rows], set(columns.indexes))


def _find_columns(rows: list[Row], findings: Findings) -> tuple[_Columns, list[Row]]:
    """Read the header or assume the paper's order, and return the rows that may hold ads."""
    top = list(takewhile(lambda row: not _is_surely_an_ad(row), rows[:_MAX_TITLE_ROWS]))
    headers = [row for row in top if is_header(row.cells)]
    header = max(headers, key=lambda row: len(row.cells), default=None)
    if header:
        titles = top[: top.index(header)]
    else:
        titles = list(takewhile(lambda row: not _may_be_an_ad(row, _filled(row)[0]), top))
    for row in titles:
        _notice_no_ad(row, findings)
    rows = rows[len(titles) :]
    if header:
        rows = [row for row in rows if row.cells != header.cells]
        return _named_columns(header, rows, findings), rows
    indent = min((row.cells.index(_filled(row)[0]) for row in rows), default=0)
    indexes = {name: indent + index for index, name in enumerate(PAPER_ORDER)}
    return _Columns(indexes, indent + len(PAPER_ORDER)), rows


def _named_columns(header: Row, rows: list[Row], findings: Findings) -> _Columns:
    try:
        indexes = read_header(header.cells)
    except UnusableError as error:
        raise UnusableError(error.kind, f"Line {header.line}: {error.message}") from None
    _drop_other_sizes(indexes, header, rows, findings)
    if unused := [
        cell for i, cell in enumerate(header.cells) if cell and i not in indexes.values()
    ]:
        message = f"These columns were not used: {quoted(', '.join(unused))}."
        if "price" in indexes:
            message = f"Prices were read from {quoted(header.cells[indexes['price']])}. {message}"
        findings.notice(header.line, "unused_columns", message)
    return _Columns(indexes, len(header.cells))


def _drop_other_sizes(
    indexes: dict[str, int], header: Row, rows: list[Row], findings: Findings
) -> None:
    """A column named “size” may hold “Large” or “12 KB”. It gives sizes if half its cells do."""
    for names, fits in ((["size"], is_size), (["width", "height"], is_length)):
        cells = [
            (row.line, indexes[name], cell)
            for row in rows
            for name in names
            if name in indexes and (cell := "".join(row.cells[indexes[name] :][:1]))
        ]
        misfits = [entry for entry in cells if not fits(entry[2])]
        if 2 * len(misfits) > len(cells):
            line, index, cell = misfits[0]
            example = "120x60" if fits is is_size else "120"
            message = (
                f"{quoted(cell)} under {quoted(header.cells[index])} is not in pixels, so that "
                f"column gives no sizes. If it should, write them like {example}."
            )
            findings.notice(line, "bad_size", message)
            for name in names:
                indexes.pop(name, None)


def _notice_no_ad(row: Row, findings: Findings) -> None:
    text = quoted(" ".join(_filled(row)))
    findings.notice(row.line, "no_ad", f"{text} was taken as a heading or total, not as an ad.")


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_surely_an_ad(row: Row) -> bool:
    return sum(map(names_a_picture_or_link, row.cells)) >= 2 or (
        any(map(looks_like_id, row.cells)) and any(map(names_a_picture_or_link, row.cells))
    )


def _may_be_an_ad(row: Row, id: str) -> bool:
    """Titles, totals and footnotes have no id, picture or link, and few figures."""
    filled = _filled(row)
    text = " ".join(filled)
    if len(filled) == 1:
        return names_a_picture_or_link(text) and text[0].isdigit()
    has_figures = len(filled) >= len(PAPER_ORDER) and any(map(str.isdigit, text))
    return has_figures or looks_like_id(id) or names_a_picture_or_link(text)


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
        if not _may_be_an_ad(row, record.get("id", "")):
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


def _notice_spills(rows: list[Row], columns: _Columns, delimiter: str, findings: Findings) -> None:
    """An unquoted delimiter in a price or link goes unseen if it only fills an empty column."""
    checked = {index for name, index in columns.indexes.items() if name not in ("alt", "tier")}
    for name in columns.indexes.keys() & {"url", "price" if delimiter == "," else "url"}:
        after = columns.indexes[name] + 1
        if not delimiter or after >= columns.length or after in checked:
            continue
        spills = [row for row in rows if _SPILL.fullmatch("".join(row.cells[after : after + 1]))]
        if len(spills) <= max(2, len(rows) // 2):  # else it is a column of figures
            for line, cells in spills:
                whole = quoted(delimiter.join(cells[after - 1 : after + 1]))
                message = f"If {whole} is one {name}, quote it: it was read as two cells."
                findings.notice(line, "split_cell", message)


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
