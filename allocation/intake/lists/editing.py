"""A list as a table of text that a user can correct, and the CSV file that it is written to.

It holds every cell of the user's file, used or not. Writing it changes only what was edited.
"""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import Self

from allocation.intake.lists import answers
from allocation.intake.lists.cells import LinkCell, guarded, names_a_picture_or_link, read_id
from allocation.intake.lists.links import count_link_cells
from allocation.intake.lists.prices import as_plain_text
from allocation.intake.lists.records import split_table
from allocation.intake.lists.table import Table
from allocation.intake.lists.workbooks.sheet import Row
from allocation.intake.lists.yaml_cells import as_written


@dataclass
class EditableRow:
    """One row below the header."""

    key: int  # which never changes
    line: int | None  # in the file as it is now; None if the row is not in that
    cells: list[str]
    is_removed: bool = False
    is_an_ad: bool = False  # for sure, as it was typed or is an entry of a document

    def cell(self, index: int | None) -> str:
        """Return the cell in a column, which is empty if there is no such column."""
        return self.cells[index] if index is not None and index < len(self.cells) else ""


@dataclass
class EditableList:
    """A list's cells, with the role of each column that has one."""

    header: list[str]  # with an empty heading for each column, if the list has none
    rows: list[EditableRow]
    roles: dict[str, int] = field(default_factory=dict)
    titles: list[list[str]] = field(default_factory=list)  # the rows above the header
    delimiter: str = ";"
    is_edited: bool = False

    @classmethod
    def of(cls, table: Table, roles: Mapping[str, int], answer: Mapping[str, str]) -> Self:
        """Return a table's rows as text that means in a CSV file what they mean in the table."""
        titles, header, below = split_table(table, answer)
        below = below if header else titles + below
        length = len(header.cells) if header else max(roles.values(), default=0) + 1
        link = roles.get("url")
        if table.delimiter and link == length - 1:
            below = _with_whole_links(below, link, table.delimiter)
        rows = [
            EditableRow(row.line, row.line, _texts(row, link), is_an_ad=table.is_document)
            for row in below
        ]
        headings = _texts(header) if header else []
        headings += [""] * (max([length, *(len(row.cells) for row in rows)]) - len(headings))
        above = [_texts(row) for row in titles if header]
        made = cls(headings, rows, dict(roles), above, table.delimiter or ";")
        for row, source in zip(rows, below, strict=True):
            if source.is_hidden:  # a CSV file cannot hide a row
                if "hidden" not in made.header:
                    made._add_column("hidden")
                made.set_cell(row, made.header.index("hidden"), "yes")
        made.is_edited = False
        return made

    def text(self, row: EditableRow, role: str) -> str:
        """Return a row's cell in the column that has this role, if any has."""
        return row.cell(self.roles.get(role))

    def names_any(self, pictures: Iterable[str]) -> bool:
        """Whether a row names one of these files, whatever its folder and its extension."""
        listed = {_stem(self.text(row, "filename")) for row in self.rows}
        return not listed.isdisjoint(map(_stem, pictures))

    def set_cell(self, row: EditableRow, column: int | str, text: str) -> None:
        """Change a cell, by its column's index or role. A role without a column gets a new one."""
        index = self.roles.get(column) if isinstance(column, str) else column
        if text == row.cell(index):
            return
        if index is None:
            index = self.roles[str(column)] = self._add_column(str(column))
        row.cells += [""] * (index + 1 - len(row.cells))
        row.cells[index], self.is_edited = text, True

    def add_row(self, highest_other_id: int = 0) -> EditableRow:
        """Append an empty row. In a list with ids, it gets one above all others."""
        key = max((row.key for row in self.rows), default=0) + 1
        self.rows.append(row := EditableRow(key, None, [], is_an_ad=True))
        if "id" in self.roles:
            self.set_cell(row, "id", str(max(highest_other_id, self._highest_id()) + 1))
        return row

    def answer(self, declined: Iterable[str]) -> str:
        """Return the roles as a value of `columns`. Those `declined` have no column otherwise."""
        return answers.written(self.header, {**dict.fromkeys(declined), **self.roles})

    def settle(self, decimal_mark: str) -> None:
        """Write out what the list as a CSV file would leave open, where the user has settled it.

        That is a price such as 4.000, and that a name by itself is an ad and not a heading.
        """
        for row in self.rows:
            if decimal_mark and "price" in self.roles:
                self.set_cell(row, "price", as_plain_text(self.text(row, "price"), decimal_mark))
            has_more = any(self.text(row, role) for role in ("id", "price", "tier"))
            if row.is_an_ad and not (has_more or any(map(names_a_picture_or_link, row.cells))):
                self.set_cell(row, "id", str(max(self._highest_id(), len(self.rows)) + 1))

    def written(self, more: Mapping[str, Sequence[str]]) -> bytes:
        """Write the list as CSV, and note each row's new line.

        `more` holds further columns by their headings, each with a cell for every row.
        """
        stream, line = io.StringIO(), 1
        writer = csv.writer(stream, delimiter=self.delimiter, quoting=csv.QUOTE_ALL)

        def write(cells: Sequence[str]) -> int:
            nonlocal line
            writer.writerow(map(guarded, cells))
            first, line = line, line + 1 + sum(cell.count("\n") for cell in cells)
            return first

        header = self._named_header() if more else self.header
        for cells in [*self.titles, [*header, *more]] if any(header) else ():
            write(cells)
        for index, row in enumerate(self.rows):
            cells = [*map(row.cell, range(len(header))), *(each[index] for each in more.values())]
            row.line = write(cells) if any(row.cells) and not row.is_removed else None
        return stream.getvalue().encode("utf-8-sig")

    def _add_column(self, heading: str) -> int:
        self.header = [*self._named_header(), heading]
        return len(self.header) - 1

    def _named_header(self) -> list[str]:
        """Return the header. A list that has none gets one from the roles."""
        if any(self.header):
            return self.header
        roles = {index: role for role, index in self.roles.items()}
        return [roles.get(index, f"Column {index + 1}") for index in range(len(self.header))]

    def _highest_id(self) -> int:
        ids = (read_id(self.text(row, "id")) for row in self.rows)
        return max((id for id in ids if isinstance(id, int)), default=0)


def _stem(path: str) -> str:
    return PureWindowsPath(path).stem.casefold()  # which parts a path at either kind of slash


def _texts(row: Row, link: int | None = None) -> list[str]:
    """Return a row's cells as plain text. In the column `link`, that is what a cell opens."""
    texts = []
    for index, cell in enumerate(row.cells):
        target = cell.target if index == link and isinstance(cell, LinkCell) else ""
        text = target or as_plain_text(as_written(cell))
        # A document may hold half a surrogate pair, which no page or file can.
        texts.append("\n".join(text.encode(errors="replace").decode().splitlines()))
    return texts


def _with_whole_links(rows: list[Row], index: int, delimiter: str) -> list[Row]:
    """Rejoin the links in the last column that the delimiter has split."""
    same_length = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
    whole = []
    for row in rows:
        rest = row.cells[index:]
        count = count_link_cells(rest, same_length)[0] if len(rest) > 1 else 1
        link = [delimiter.join(rest[:count])] if rest else []
        whole.append(row._replace(cells=[*row.cells[:index], *link, *rest[count:]]))
    return whole
