"""A CSV file, a workbook or a JSON, YAML or TOML document as rows of trimmed cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from allocation.findings import Findings, UnusableError
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists import documents, workbooks
from allocation.intake.lists.cells import (
    is_picture_name,
    looks_like_id,
    names_a_picture_or_link,
    trim,
)
from allocation.intake.lists.columns import PAPER_ORDER, is_header
from allocation.intake.lists.documents.nodes import texts_in
from allocation.intake.lists.encoding import decode
from allocation.intake.lists.role_column import split_role_column
from allocation.intake.lists.sponsor_rows import sponsor_rows
from allocation.intake.lists.sponsors import FoundList, find_sponsors
from allocation.intake.lists.tier_columns import TierCells, split_tier_columns
from allocation.intake.lists.workbooks.sheet import Row
from allocation.intake.signatures import describe

DELIMITERS = ";,\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS = 200
_SPARE_ROWS = 100  # titles and headers, on top of the ads
_MAX_LINE = 100_000


class Table(NamedTuple):
    """The rows of a list, before any of them or of its columns has a meaning."""

    rows: list[Row]  # none is blank
    delimiter: str  # empty unless it is a CSV file
    is_document: bool = False  # then the first row is the header, and each other row an ad
    tier_cells: Mapping[int, TierCells] = {}  # by line; their columns are not among the `rows`
    columns: Mapping[str, str] = {}  # the answer that the list carries in a column of its own
    lists: tuple[FoundList, ...] = ()  # of a document, whether they were taken or left
    pictures: tuple[str, ...] = ()  # every picture that a document names, in its rows or elsewhere


def read_table(
    data: bytes,
    is_picture: Callable[[str], bool],
    limits: Limits,
    findings: Findings,
    lists: str = "",
) -> Table:
    """Read a list into rows, detecting its format, its encoding and its delimiter.

    `is_picture` tells whether the archive holds a file name. `lists` chooses among a document's
    lists or a workbook's sheets. Raises `UnusableError` if the file is of
    another kind, is damaged or is over a limit.
    """
    is_workbook = data.startswith(workbooks.STARTS)
    if not is_workbook and (kind := describe(data)):
        raise UnusableError(
            "not_a_price_list", f"This is {kind}. Save the price list as CSV or .xlsx."
        )
    if len(data) > limits.price_list_mb * MEGABYTE and not data.startswith(b"PK"):
        raise UnusableError(
            "limit",
            f"The price list is over the limit of {limits.price_list_mb} MB. "
            "Remove the rows and columns that you do not need.",
        )
    if is_workbook:
        sheet = workbooks.read_sheet(data, lists, _row_score, limits, findings)
        return _table_of(sheet, "", limits)
    text = decode(data, is_picture, findings)
    if format := documents.format_of(findings.file, text):
        document = documents.parse(text, format, limits, findings)
        choice = find_sponsors(document, lists, is_picture, limits.ads + 1, findings)
        if len(choice.sponsors) > limits.ads:
            raise too_many_ads(limits)
        rows = sponsor_rows(choice, text, is_picture, findings)
        pictures = tuple(dict.fromkeys(map(trim, filter(is_picture_name, texts_in(document)))))
        return Table(rows, "", is_document=True, lists=choice.lists, pictures=pictures)
    if declared := _SEP_LINE.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(
            DELIMITERS, key=lambda delimiter: _delimiter_score(text[:_MAX_LINE], delimiter)
        )
    return _table_of(_csv_rows(text, delimiter), delimiter, limits)


def _table_of(raw_rows: Iterable[Row], delimiter: str, limits: Limits) -> Table:
    rows, columns = split_role_column(_trimmed_rows(raw_rows, limits))
    rows, tier_cells = split_tier_columns(rows)
    return Table(rows, delimiter, tier_cells=tier_cells, columns=columns)


def _delimiter_score(text: str, delimiter: str) -> tuple[int, int]:
    """Score the first rows, split at this delimiter: first as a price list, then as any table."""
    rows: list[list[str]] = []
    with suppress(UnusableError):
        rows.extend(row.cells for row in islice(_csv_rows(text, delimiter), _SAMPLE_ROWS))
    lengths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return sum(map(_row_score, rows)), max(lengths.values(), default=0)


def _row_score(cells: list[str]) -> int:
    """Score how much a row looks like a header or an ad. A header outweighs many ads."""
    filled = [cell for cell in map(trim, cells) if cell]
    if is_header(filled):
        return _SAMPLE_ROWS
    score = 0
    if len(filled) >= len(PAPER_ORDER) and looks_like_id(filled[0]):
        score += 1
    if len(filled) > 1 and any(map(is_picture_name, filled)):
        score += 1
    return score


def _csv_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the rows of a CSV text, each with the line on which it starts."""
    line = 1
    try:
        reader = csv.reader(_short_lines(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > line and _swallows_a_row(cells, delimiter):
                raise csv.Error
            yield Row(line, cells)
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        raise UnusableError(
            "broken_row",
            f"Line {line} opens a quotation mark that it does not close, or is far too long. "
            "Close or remove the mark.",
        ) from None


def _short_lines(text: str) -> Iterator[str]:
    """Yield the text's lines. Raises `csv.Error` at one that is far too long."""
    for line in io.StringIO(text, newline=None):
        if len(line) > _MAX_LINE:
            raise csv.Error
        yield line


def _swallows_a_row(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds another ad's row, as after an unclosed quote."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= 3 and names_a_picture_or_link(line) for line in later_lines)


def _trimmed_rows(raw_rows: Iterable[Row], limits: Limits) -> list[Row]:
    """Return the rows with trimmed cells, without blank rows and empty cells at the end."""
    rows: list[Row] = []
    for line, raw, is_hidden in raw_rows:
        cells = [trim(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells, is_hidden))
        if len(rows) > limits.ads + _SPARE_ROWS:
            raise too_many_ads(limits)
    return rows


def too_many_ads(limits: Limits) -> UnusableError:
    """Return the error for a list that is over the limit of ads."""
    return UnusableError(
        "limit", f"The list is over the limit of {limits.ads:,} ads. Remove rows or split it."
    )
