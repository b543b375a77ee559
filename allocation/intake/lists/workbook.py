"""The cells of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from html import unescape
from itertools import islice
from typing import Any

from allocation.intake.archives.zips import DAMAGE, is_workbook, open_zip
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.cells import NumberCell, looks_like_id
from allocation.intake.lists.columns import is_header
from allocation.intake.problems import Findings, UnusableError, quoted

# What openpyxl raises on bad bytes. A time limit or a MemoryError says nothing about the file.
_DAMAGE = (*DAMAGE, SyntaxError, LookupError, TypeError, AttributeError, ArithmeticError)
_MAX_COLUMNS = 100
_MAX_ROWS = 1_048_576  # Excel's own
_PREVIEW_ROWS = 30
_XML_OVERHEAD = 4
_FORMAT_TEXT = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|([$€£¥₹])')
_LINK_TARGET = re.compile(r'Target="(https?://[^"]*)"')


def read_sheet(data: bytes, limits: Limits, findings: Findings) -> Iterator[tuple[int, list[str]]]:
    """The rows of the first visible sheet that looks like a price list."""
    import openpyxl  # a fifth of a second that CSV users need not wait

    _check_package(data, limits)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that it cannot keep
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheet = next(filter(_looks_like_a_list, sheets), sheets[0])
        if len(book.worksheets) > 1:
            findings.notice(None, "one_sheet", f"Only the sheet {quoted(sheet.title)} was read.")
        targets = _link_targets(data)
        for line, cells in _rows(sheet):
            for cell in cells:
                targets.pop(_bare(cell), None)
            yield line, cells
        for target in targets.values():
            message = (
                f"A cell links to {quoted(target)} but shows other text. Only the text is read."
            )
            findings.notice(None, "hidden_link", message)
    except _DAMAGE:
        raise UnusableError(
            "damaged_workbook", "The workbook is damaged. Save it again as .xlsx or CSV."
        ) from None


def _check_package(data: bytes, limits: Limits) -> None:
    with open_zip(io.BytesIO(data), limits) as package:
        if not is_workbook(package):
            raise UnusableError(
                "not_a_price_list",
                "This is a ZIP archive or another kind of document, not a price list. "
                "Choose a CSV or .xlsx file here.",
            )
        most = _XML_OVERHEAD * limits.price_list_mb
        if sum(entry.file_size for entry in package.infolist()) > most * MEGABYTE:
            raise UnusableError(
                "limit", f"The workbook unpacks to over the limit of {most} MB. Save it as CSV."
            )


def _link_targets(data: bytes) -> dict[str, str]:
    """openpyxl shows hyperlinks only if it holds the whole workbook in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = (e for e in package.infolist() if e.filename.startswith("xl/worksheets/_rels/"))
        texts = [package.open(entry).read(entry.file_size).decode() for entry in parts]
    links = (unescape(link) for text in texts for link in _LINK_TARGET.findall(text))
    return {_bare(link): link for link in links}


def _bare(link: str) -> str:
    return link.strip().partition("#")[0].split("://", 1)[-1].rstrip("/")


def _looks_like_a_list(sheet: Any) -> bool:
    filled = ([cell for cell in cells if cell] for _, cells in islice(_rows(sheet), _PREVIEW_ROWS))
    return any(is_header(row) or (len(row) >= 4 and looks_like_id(row[0])) for row in filled)


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs state a size that is too small
    for line, cells in enumerate(islice(sheet.iter_rows(), _MAX_ROWS), start=1):
        yield line, [_text(cell) for cell in cells[:_MAX_COLUMNS]]


def _text(cell: Any) -> str:
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else str(cell.value)
    # Excel shows 15 digits of a float; the rest is binary noise.
    digits = cell.value if isinstance(cell.value, int) else f"{cell.value:.15g}"
    number = NumberCell(f"{Decimal(digits):f}")
    parts = _FORMAT_TEXT.findall(cell.number_format or "")
    number.format_texts = tuple("".join(part).strip() for part in parts)
    return number
