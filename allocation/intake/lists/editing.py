"""A list as a table of text that a user can correct, and the CSV file that it is written to.

It holds every cell of the user's file, used or not. Writing it changes only what was edited.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from allocation.findings import Findings
from allocation.intake.lists import answers, role_column, tier_columns, writing
from allocation.intake.lists.cells import LinkCell, NumberCell, names_a_picture_or_link, read_id
from allocation.intake.lists.columns import PAPER_ORDER
from allocation.intake.lists.currencies import currency_in
from allocation.intake.lists.links import count_link_cells
from allocation.intake.lists.prices import (
    as_plain_text,
    is_ambiguous_amount,
    read_prices,
    readings_of,
    unmistakable,
)
from allocation.intake.lists.records import split_table
from allocation.intake.lists.table import Table
from allocation.intake.lists.workbooks.sheet import Row
from allocation.intake.lists.yaml_cells import as_written, with_yaml_numbers

_PAPER_ROLES = {role: index for index, role in enumerate(PAPER_ORDER)}


@dataclass
class EditableRow:
    """One row below the header."""

    key: int  # which never changes
    line: int | None  # in the file as it is now; None if the row is not in that
    cells: list[str]
    is_removed: bool = False
    is_an_ad: bool = False  # for sure, as it was typed or is an entry of a document
    is_overlong: bool = False  # the file gave it more cells than the header has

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
            EditableRow(row.line, row.line, _texts(row, roles), is_an_ad=table.is_document)
            for row in below
        ]
        for row in rows if table.delimiter and header and link != length - 1 else ():
            row.is_overlong = len(row.cells) > length
        headings = _texts(header, {}) if header else []
        headings += [""] * (max([length, *(len(row.cells) for row in rows)]) - len(headings))
        above = [_texts(row, {}) for row in titles if header]
        made = cls(headings, rows, dict(roles), above, table.delimiter or ";")
        for row, source in zip(rows, below, strict=True):
            if source.is_hidden:  # a CSV file cannot hide a row
                if "hidden" not in made.header:
                    made._add_column("hidden")
                made.set_cell(row, made.header.index("hidden"), "yes")
        if (column := roles.get("price")) is not None:
            # As text, a workbook's or a document's numbers may settle the other cells differently.
            cells = {row.line: row.cell(column) for row in below}
            made.keep_prices(made._read_prices(with_yaml_numbers(cells, "", Findings(""))))
        made.is_edited = False
        return made

    def add_tier_columns(self, table: Table) -> None:
        """Show the columns of the file's table of tiers as ordinary ones."""
        for place, heading in enumerate(tier_columns.HEADINGS):
            cells = {line: each[place] for line, each in table.tier_cells.items() if each[place]}
            index = self._add_column(heading) if cells else 0
            for row in (row for row in self.rows if row.key in cells):
                self.set_cell(row, index, as_plain_text(cells[row.key]))
        self.is_edited = False

    @property
    def has_tier_columns(self) -> bool:
        """Whether the tiers' terms are edited in the rows, and not in a table of their own."""
        return tier_columns.ORDER in self.header

    def take_roles(self, roles: Mapping[str, int]) -> None:
        """Take the roles that a check has chosen. Its indexes pass over the tiers' columns."""
        indexes = [n for n, each in enumerate(self.header) if each not in tier_columns.HEADINGS]
        self.roles = {role: indexes[n] for role, n in roles.items() if n < len(indexes)}

    def text(self, row: EditableRow, role: str) -> str:
        """Return a row's cell in the column that has this role, if any has."""
        return row.cell(self.roles.get(role))

    def misaligned_rows(self) -> list[EditableRow]:
        """Return the overlong rows that still have text in a column without a heading or a role."""
        spare = {n for n, heading in enumerate(self.header) if not heading} - {*self.roles.values()}
        return [row for row in self.rows if row.is_overlong and any(map(row.cell, spare))]

    def prices(self) -> dict[int, tuple[str, Decimal]]:
        """Return, by key, each price such as 1.250 that the others settle, and what it is worth."""
        rows = (row for row in self.rows if not row.is_removed)
        return self._read_prices({row.key: self.text(row, "price") for row in rows})

    def keep_prices(self, before: Mapping[int, tuple[str, Decimal]]) -> None:
        """Write out each of these prices that is unedited, but would now be read otherwise."""
        now = self.prices() if before else {}
        for row in (row for row in self.rows if row.key in before and not row.is_removed):
            cell, price = before[row.key]
            if self.text(row, "price") == cell and now.get(row.key) != (cell, price):
                mark = next(mark for mark, each in readings_of(cell).items() if each == price)
                self.set_cell(row, "price", as_plain_text(cell, mark))

    def _read_prices(self, cells: Mapping[int, str]) -> dict[int, tuple[str, Decimal]]:
        if not (ambiguous := {key for key, cell in cells.items() if is_ambiguous_amount(cell)}):
            return {}
        stated, findings = currency_in(self.header[self.roles["price"]]), Findings("")
        currencies = {row.key: stated or self.text(row, "currency") for row in self.rows}
        prices = read_prices(dict(cells), currencies, "", findings)
        is_open = any(notice.remedies for notice in findings.notices)  # so the user is asked
        return {key: (cells[key], prices[key]) for key in ambiguous & {*prices} if not is_open}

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
            has_more = any(self.text(row, role) for role in ("price", "tier", "required"))
            has_more |= isinstance(read_id(self.text(row, "id")), int)
            if row.is_an_ad and not (has_more or any(map(names_a_picture_or_link, row.cells))):
                self.set_cell(row, "required", "no")  # which no heading says of itself

    def role_column(self, declined: Iterable[str], is_wall: bool) -> dict[str, list[str]]:
        """Return the column that gives the roles, unless the list is read rightly without it."""
        if not any(self.header) and self.roles.items() <= _PAPER_ROLES.items():
            return {}
        rows = [Row(row.key, row.cells) for row in self.rows if row.cells and not row.is_removed]
        header = self._named_header()
        if not rows or not role_column.is_needed(header, rows, self.roles, is_wall):
            return {}
        return {role_column.HEADING: [self.answer(declined)] * len(self.rows)}

    def written(self, more: Mapping[str, Sequence[str]]) -> bytes:
        """Write the list as CSV, and note each row's new line.

        `more` holds further columns by their headings, each with a cell for every row.
        """
        rows, line = [], 1

        def write(cells: Sequence[str]) -> int:
            nonlocal line
            rows.append(cells)
            first, line = line, line + 1 + sum(cell.count("\n") for cell in cells)
            return first

        header = self._named_header() if more else self.header
        for cells in [*self.titles, [*header, *more]] if any(header) else ():
            write(cells)
        for index, row in enumerate(self.rows):
            cells = [*map(row.cell, range(len(header))), *(each[index] for each in more.values())]
            row.line = write(cells) if any(row.cells) and not row.is_removed else None
        return writing.written(rows, self.delimiter)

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


def _texts(row: Row, roles: Mapping[str, int]) -> list[str]:
    """Return a row's cells as plain text: a link as what it opens, and a price as it is billed."""
    texts = []
    for index, cell in enumerate(row.cells):
        if isinstance(cell, LinkCell) and cell.target and index == roles.get("url"):
            text = cell.target
        elif isinstance(cell, NumberCell) and index != roles.get("price"):
            text = unmistakable(Decimal(cell))
        else:
            text = as_plain_text(as_written(cell))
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
