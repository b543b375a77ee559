"""OpenDocument spreadsheets, as LibreOffice saves them."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import odfdo

from allocation.intake.lists.cells import linked
from allocation.intake.lists.workbooks.sheet import MAX_COLUMNS, Row, Sheet, number_cell

_LINK_FORMULA = re.compile(r'HYPERLINK\(\s*(?:"((?:[^"]|"")*)"\s*[;)])?')


def sheets(data: bytes) -> list[Sheet]:
    document = odfdo.Document(io.BytesIO(data))
    return [
        Sheet(table.name or "", document.get_table_displayed(index), partial(_rows, table))
        for index, table in enumerate(document.body.tables)
    ]


def _rows(table: Any) -> Iterator[Row]:
    """A run of like rows or cells is stored once, and a million empty ones end each sheet."""
    line = 1
    for row in table.get_elements("descendant::table:table-row"):
        cells: list[str] = []
        for cell in row.children[:MAX_COLUMNS]:
            cells += [_text(cell)] * min(cell.repeated or 1, MAX_COLUMNS - len(cells))
        is_hidden = row.get_attribute("table:visibility") in ("collapse", "filter")
        end = line + (row.repeated or 1)
        yield from (
            Row(each, cells, is_hidden) for each in (range(line, end) if any(cells) else ())
        )
        line = end


def _text(cell: Any) -> str:
    if cell.type in ("float", "currency"):
        return number_cell(cell.value, f'"{cell.currency or ""}"')
    if cell.type in ("date", "boolean"):
        return str(cell.value)
    text = "\n".join(_plain(each) for each in cell.get_elements("text:p"))
    if formula := _LINK_FORMULA.search(cell.formula or ""):
        return linked(text, (formula[1] or "").replace('""', '"'))
    links = cell.get_elements("text:p//text:a")
    return linked(text, links[0].url if links else None)


def _plain(paragraph: Any) -> str:
    return "".join(map(str, paragraph.xpath("descendant::text()")))
