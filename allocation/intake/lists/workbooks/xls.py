"""Excel's workbooks until 2003."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from allocation.findings import UnusableError
from allocation.intake.lists.cells import linked
from allocation.intake.lists.workbooks.sheet import MAX_COLUMNS, Row, Sheet, date_cell, number_cell


def sheets(data: bytes) -> list[Sheet]:
    """Return the sheets of an .xls file, hidden ones too. Raises `UnusableError`."""
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError):
        raise UnusableError(
            "not_a_price_list",
            "This Office file has a password, is damaged, or is no workbook. "
            "Save the price list as CSV or .xlsx.",
        ) from None
    return [Sheet(each.name, not each.visibility, partial(_rows, each)) for each in book.sheets()]


def _rows(sheet: Any) -> Iterator[Row]:
    for index in range(sheet.nrows):
        cells = [
            linked(_text(cell, sheet.book), _target(sheet.hyperlink_map.get((index, column))))
            for column, cell in enumerate(sheet.row(index)[:MAX_COLUMNS])
        ]
        is_hidden = index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden
        yield Row(index + 1, cells, is_hidden)


def _target(link: Any) -> str | None:
    """Return the address that a hyperlink opens, or None if it is no URL."""
    if not link or link.type != "url":
        return None
    return f"{link.url_or_path}#{link.textmark}" if link.textmark else str(link.url_or_path)


def _text(cell: Any, book: Any) -> str:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            return number_cell(cell.value, _format_of(cell, book))
        case xlrd.XL_CELL_DATE:
            try:
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            except OverflowError:  # a number such as 20261220, typed into a cell for dates
                return number_cell(cell.value, "")
            return date_cell(moment, _format_of(cell, book))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
    return str(cell.value)


def _format_of(cell: Any, book: Any) -> str:
    return book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
