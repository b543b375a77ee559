"""Excel's workbooks since 2007."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import islice
from typing import Any

import openpyxl
from defusedxml import ElementTree
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape

from allocation.intake.lists.cells import linked
from allocation.intake.lists.workbooks.sheet import MAX_COLUMNS, Row, Sheet, date_cell, number_cell

_MAX_ROWS = 1_048_576  # Excel's own
_LONGEST_LINKED_RANGE = 100
# “Strict Open XML” differs from the usual kind in these names.
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_LINK_OR_HIDDEN = re.compile(rb'hyperlink|HYPERLINK|hidden="[1t]')
_LINK_FORMULA = re.compile(r'HYPERLINK\(\s*(?:"((?:[^"]|"")*)"\s*[,)])?')


def sheets(data: bytes) -> list[Sheet]:
    """Return the worksheets of an .xlsx file, hidden ones too."""
    data = _transitional(data)
    with warnings.catch_warnings(action="ignore"):  # about styles that it cannot keep
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    package = zipfile.ZipFile(io.BytesIO(data))
    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(_rows, sheet, package))
        for sheet in book.worksheets
    ]


def _transitional(data: bytes) -> bytes:
    """Return the workbook in Transitional Open XML, as openpyxl cannot read the Strict kind."""
    package, converted = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    if not any(name in _read(package, "xl/workbook.xml") for name in _STRICT):
        return data
    with zipfile.ZipFile(converted, "w") as copy:
        for name in set(package.namelist()):
            content = _read(package, name)
            for strict, usual in _STRICT.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return converted.getvalue()


def _read(package: zipfile.ZipFile, name: str) -> bytes:
    return package.open(name).read(package.getinfo(name).file_size)  # bounded even if that is a lie


def _rows(sheet: Any, package: zipfile.ZipFile) -> Iterator[Row]:
    hidden, targets = _hidden_rows_and_links(package, sheet._worksheet_path)
    sheet.reset_dimensions()  # some programs state a size that is too small
    for line, cells in enumerate(islice(sheet.iter_rows(), _MAX_ROWS), start=1):
        texts = enumerate(map(_text, cells[:MAX_COLUMNS]), start=1)
        yield Row(line, [linked(text, targets.get((line, n))) for n, text in texts], line in hidden)


def _text(cell: Any) -> str:
    if type(cell.value) in (int, float):
        return number_cell(cell.value, cell.number_format or "")
    if isinstance(cell.value, date):
        return date_cell(cell.value, cell.number_format or "")
    return "" if cell.value is None else unescape(str(cell.value))


def _hidden_rows_and_links(
    package: zipfile.ZipFile, path: str
) -> tuple[set[int], dict[tuple[int, int], str]]:
    """Return a sheet's hidden rows, and its links' targets by row and column.

    They are read from the XML, as openpyxl gives them only if it holds the whole book in memory.
    """
    hidden: set[int] = set()
    targets: dict[tuple[int, int], str] = {}
    if not _LINK_OR_HIDDEN.search(content := _read(package, path)):
        return hidden, targets
    addresses = _relationships(package, path)
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        kind, values = element.tag.rpartition("}")[2], element.attrib
        if kind == "row":
            row = int(values.get("r", row + 1))  # without an address, it follows the one before
            targets |= {(row, column): target for column, target in _link_formulas(element)}
            if values.get("hidden") in ("1", "true"):
                hidden.add(row)
            element.clear()
        elif kind == "hyperlink" and (found := addresses.keys() & values.values()):
            place = f"#{values['location']}" if values.get("location") else ""
            column, top, _, bottom = (edge or 0 for edge in range_boundaries(values["ref"]))
            for line in range(top, bottom + 1)[:_LONGEST_LINKED_RANGE]:
                targets[line, column] = addresses[min(found)] + place
    return hidden, targets


def _link_formulas(row: Any) -> Iterator[tuple[int, str]]:
    """Yield the column and the target of each HYPERLINK formula in a row's element."""
    column = 0
    for cell in row.iterfind("{*}c"):
        column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
        if formula := _LINK_FORMULA.search(cell.findtext("{*}f", "")):
            yield column, (formula[1] or "").replace('""', '"')


def _relationships(package: zipfile.ZipFile, path: str) -> dict[str, str]:
    """Return the targets that the part at `path` refers to, by relationship id."""
    folder, name = posixpath.split(path)
    if (part := f"{folder}/_rels/{name}.rels") not in package.NameToInfo:
        return {}
    entries = ElementTree.fromstring(_read(package, part))
    return {entry.attrib["Id"]: entry.attrib["Target"] for entry in entries}
