"""A CSV file or a workbook as rows of trimmed cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.cells import looks_like_id, names_a_picture_or_link, trim
from allocation.intake.lists.columns import is_header
from allocation.intake.lists.encoding import decode
from allocation.intake.lists.workbook import read_sheet
from allocation.intake.problems import Findings, UnusableError
from allocation.intake.signatures import describe

_DELIMITERS = ";,\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS = 200
_SPARE_ROWS = 100  # titles and headers, on top of the ads
_MAX_LINE = 100_000


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    rows: list[Row]  # none is blank, and none ends in an empty cell
    delimiter: str  # empty for a workbook


def read_table(
    data: bytes, is_picture: Callable[[str], bool], limits: Limits, findings: Findings
) -> Table:
    if data.startswith(b"PK"):
        return Table(_tidy(read_sheet(data, limits, findings), limits), "")
    if kind := describe(data):
        raise UnusableError(
            "not_a_price_list", f"This is {kind}. Save the price list as CSV or .xlsx."
        )
    if len(data) > limits.price_list_mb * MEGABYTE:
        raise UnusableError(
            "limit",
            f"The price list is over the limit of {limits.price_list_mb} MB. "
            "Remove the rows and columns that you do not need.",
        )
    text = decode(data, is_picture, findings)
    if declared := _SEP_LINE.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _fitness(text[:_MAX_LINE], delimiter))
    return Table(_tidy(_records(text, delimiter), limits), delimiter)


def _fitness(text: str, delimiter: str) -> int:
    """How many of the first rows look like a header or an ad when split at this delimiter."""
    fitting = 0
    with suppress(UnusableError):
        for _, cells in islice(_records(text, delimiter), _SAMPLE_ROWS):
            filled = [cell for cell in map(trim, cells) if cell]
            looks_like_ad = len(filled) >= 4 and looks_like_id(filled[0])
            fitting += _SAMPLE_ROWS if is_header(filled) else looks_like_ad
    return fitting


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    line = 1
    try:
        reader = csv.reader(_short_lines(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > line and _swallows_a_row(cells, delimiter):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        raise UnusableError(
            "broken_row",
            f"Line {line} opens a quotation mark that it does not close, or is far too long. "
            "Close or remove the mark.",
        ) from None


def _short_lines(text: str) -> Iterator[str]:
    for line in io.StringIO(text, newline=None):
        if len(line) > _MAX_LINE:
            raise csv.Error
        yield line


def _swallows_a_row(cells: list[str], delimiter: str) -> bool:
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= 3 and names_a_picture_or_link(line) for line in later_lines)


def _tidy(records: Iterable[tuple[int, list[str]]], limits: Limits) -> list[Row]:
    rows: list[Row] = []
    for line, raw in records:
        cells = [trim(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
        if len(rows) > limits.ads + _SPARE_ROWS:
            raise too_many_ads(limits)
    return rows


def too_many_ads(limits: Limits) -> UnusableError:
    return UnusableError(
        "limit", f"The list is over the limit of {limits.ads:,} ads. Remove rows or split it."
    )
