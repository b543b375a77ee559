"""Reads the rows of an .xlsx, .xls or .ods workbook.

Each format's library is slow to import, so it is imported only when it is needed.
"""

import io
import zipfile
from collections.abc import Callable, Iterator
from itertools import chain, islice

from allocation.findings import Findings, Remedy, UnusableError, quoted
from allocation.intake.archives.zips import DAMAGE, open_zip, workbook_kind
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.workbooks.sheet import Row, Sheet

STARTS = b"PK", b"\xd0\xcf\x11\xe0"

# What the libraries raise on bad bytes. A time limit or a MemoryError says nothing about the file.
_DAMAGE = (
    *DAMAGE,
    SyntaxError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    AssertionError,
)
_PREVIEW_ROWS, _MOST_OFFERED = 30, 12
_XML_OVERHEAD = {"xlsx": 4, "ods": 2}  # an .ods is held in memory whole


def read_sheet(
    data: bytes,
    title: str,
    score_row: Callable[[list[str]], int],
    limits: Limits,
    findings: Findings,
) -> Iterator[Row]:
    """Yield the rows of the sheet with this title, or else of the first that looks like a list.

    A sheet does if `score_row` is above zero for one of its first rows. If none does, the first
    visible sheet is read.
    """

    def looks_like_a_list(sheet: Sheet) -> bool:
        return any(score_row(row.cells) for row in islice(sheet.rows(), _PREVIEW_ROWS))

    try:
        sheets = _sheets(data, limits)
        visible = [sheet for sheet in sheets if sheet.is_visible]
        sheet = visible[0]
        if len(visible) > 1:
            named = (each for each in visible if each.title.strip() == title.strip())
            sheet = next(chain(named, filter(looks_like_a_list, visible)), sheet)
        if len(sheets) > 1:
            others = [each.title for each in visible if each is not sheet][:_MOST_OFFERED]
            remedies = (Remedy(f"Read {quoted(name)} instead", {"lists": name}) for name in others)
            message = f"Only the sheet {quoted(sheet.title)} was read."
            findings.notice(None, "one_sheet", message, tuple(remedies))
        yield from sheet.rows()
    except _DAMAGE:
        raise UnusableError(
            "damaged_workbook", "The workbook is damaged. Save it again as .xlsx or CSV."
        ) from None


def _sheets(data: bytes, limits: Limits) -> list[Sheet]:
    if not data.startswith(b"PK"):
        from allocation.intake.lists.workbooks import xls

        return xls.sheets(data)
    with open_zip(io.BytesIO(data), limits) as package:
        if _checked_kind(package, limits) == "ods":
            from allocation.intake.lists.workbooks import ods

            return ods.sheets(data)
    from allocation.intake.lists.workbooks import xlsx

    return xlsx.sheets(data)


def _checked_kind(package: zipfile.ZipFile, limits: Limits) -> str:
    """Return “xlsx” or “ods”. Raises `UnusableError` for any other ZIP, or too large a one."""
    if not (kind := workbook_kind(package)):
        raise UnusableError(
            "not_a_price_list",
            "This is a ZIP archive or another kind of document, not a price list. "
            "Choose a CSV file or a spreadsheet here.",
        )
    most = _XML_OVERHEAD[kind] * limits.price_list_mb
    if sum(entry.file_size for entry in package.infolist()) > most * MEGABYTE:
        raise UnusableError(
            "limit", f"The workbook unpacks to over the limit of {most} MB. Save it as CSV."
        )
    return kind
