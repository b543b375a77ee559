"""OpenDocument spreadsheets, as LibreOffice saves them."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import odfdo

from allocation.intake.lists.cells import linked
from allocation.intake.lists.workbooks.sheet import MAX_COLUMNS, Row, Sheet, date_cell, number_cell

_LINK_FORMULA = re.compile(r'HYPERLINK\(\s*(?:"((?:[^"]|"")*)"\s*[;)])?')
_DATE_CODES = {"day": "d", "month": "m", "year": "y"}
_DATA_STYLE = "style:data-style-name"


def sheets(data: bytes) -> list[Sheet]:
    """Return the sheets of an .ods file, hidden ones too."""
    document = odfdo.Document(io.BytesIO(data))
    rows = partial(_rows, _formats(document))
    return [
        Sheet(table.name or "", document.get_table_displayed(index), partial(rows, table))
        for index, table in enumerate(document.body.tables)
    ]


def _rows(formats: dict[str, str], table: Any) -> Iterator[Row]:
    """Yield a table's rows that are not empty, with repeated rows and cells written out.

    A run of like rows or cells is stored once, and a million empty ones end each sheet.
    """
    line, styles = 1, _column_styles(table)
    for row in table.get_elements("descendant::table:table-row"):
        cells: list[str] = []
        for cell in row.children[:MAX_COLUMNS]:
            style = cell.style or styles[min(len(cells), MAX_COLUMNS - 1)]
            text = _text(cell, formats.get(style, ""))
            repeats = min(cell.repeated or 1, MAX_COLUMNS - len(cells))
            cells += [text] * repeats
        is_hidden = row.get_attribute("table:visibility") in ("collapse", "filter")
        end = line + (row.repeated or 1)
        if any(cells):
            yield from (Row(each, cells, is_hidden) for each in range(line, end))
        line = end


def _column_styles(table: Any) -> list[str]:
    """Return the style of each column's cells that have none of their own."""
    styles: list[str] = []
    for column in table.get_elements("descendant::table:table-column")[:MAX_COLUMNS]:
        styles += [column.default_cell_style] * min(column.repeated or 1, MAX_COLUMNS)
    return styles + [""] * MAX_COLUMNS


def _text(cell: Any, number_format: str) -> str:
    """Return a cell as text, keeping a number's format and the target of a link."""
    if cell.type in ("float", "currency"):
        return number_cell(cell.value, f'{number_format}"{cell.currency or ""}"')
    if cell.type == "date":
        return date_cell(cell.value, number_format)
    if cell.type == "boolean":
        return str(cell.value)
    text = "\n".join(_paragraph_text(each) for each in cell.get_elements("text:p"))
    if formula := _LINK_FORMULA.search(cell.formula or ""):
        return linked(text, (formula[1] or "").replace('""', '"'))
    links = cell.get_elements("text:p//text:a")
    return linked(text, links[0].url if links else None)


def _paragraph_text(paragraph: Any) -> str:
    """Return a paragraph's text, in which a run of spaces, a tab or a break is an element."""
    nodes = paragraph.xpath(".//text() | .//text:s | .//text:tab | .//text:line-break")
    return "".join(node if isinstance(node, str) else " " for node in nodes)


def _formats(document: Any) -> dict[str, str]:
    """Return each cell style's number format, in as much of Excel's notation as we read."""
    parts, codes = (document.styles, document.content), {}
    for style in (each for part in parts for each in part.xpath("//number:*[@style:name]")):
        places = style.xpath("number:number/@number:decimal-places")
        fields = (code for field, code in _DATE_CODES.items() if style.xpath(f"number:{field}"))
        code = "0." + "0" * min(int(places[0]), 20) if places else "".join(fields)
        codes[style.get_attribute("style:name")] = code
    return {
        style.get_attribute("style:name"): codes.get(style.get_attribute(_DATA_STYLE), "")
        for part in parts
        for style in part.xpath(f"//style:style[@{_DATA_STYLE}]")
    }
