"""Turns a table's rows into records, whose cells are named by role.

Titles, headers and totals are passed over, and links that a delimiter has split are rejoined.
"""

import re
from collections.abc import Callable, Mapping
from itertools import takewhile
from typing import NamedTuple

from allocation.findings import Findings, Question, UnusableError, quoted
from allocation.intake.limits import Limits
from allocation.intake.lists.answers import Answers
from allocation.intake.lists.calendar_hints import CalendarHints, calendar_hints
from allocation.intake.lists.cells import (
    is_picture_name,
    looks_like_id,
    names_a_picture_or_link,
)
from allocation.intake.lists.columns import PAPER_ORDER, ROLES, claims, is_header
from allocation.intake.lists.dates import split_range
from allocation.intake.lists.links import count_link_cells, is_link
from allocation.intake.lists.prices import is_amount
from allocation.intake.lists.recognition import Recognition
from allocation.intake.lists.status import StatusReader
from allocation.intake.lists.table import Table, too_many_ads
from allocation.intake.lists.totals import Totals
from allocation.intake.lists.workbooks.sheet import MAX_TITLE_ROWS, Row

Record = dict[str, str]

# Releases 2 and 3 wrote each edited list with these headings, and users have kept such lists.
_OWN_HEADER = tuple(role for role in ROLES if role not in ("size", "dates", "currency"))
_REST_OF_SPLIT_CELL = re.compile(r"[\d.]+|[^\s=?]*[=?]\S+")
_THOUSANDS = re.compile(r"\D{0,3}\d{1,3},\d{3}(\.\d+)?")


class Records(NamedTuple):
    """A list's rows as records by line, with what was learned about its columns."""

    by_line: dict[int, Record]
    unreadable: dict[int, Record]  # rows whose cells cannot be told apart, as far as they can
    question: Question
    hints: CalendarHints


def read_records(
    table: Table,
    answers: Answers,
    is_picture: Callable[[str], bool],
    limits: Limits,
    findings: Findings,
) -> Records:
    """Find a table's header and its columns' roles, and return a record for each ad's row.

    Raises `UnusableError` if there are no rows or too many, or if the columns are unclear.
    """
    answer = answers.columns or table.columns
    titles, header, rows = split_table(table, answer)
    if header:
        for row in titles:
            _notice_no_ad(row, findings)
    if len(rows) > limits.ads:
        raise too_many_ads(limits)
    if not rows:
        raise empty_list()
    presumed = {} if header else _paper_columns(rows)
    is_own = header is not None and tuple(header.cells[: len(_OWN_HEADER)]) == _OWN_HEADER
    # In a list that we wrote, no heading has another meaning than the role that it names.
    known = {role: role for role in _OWN_HEADER} if is_own else {}
    recognition = Recognition(header or Row(0, []), rows, is_picture, findings)
    recognition.choose({**known, **answer}, presumed, answers)
    length = (
        max(recognition.chosen.values(), default=0) + 1 if presumed else len(recognition.header)
    )
    reader = _RowReader(recognition, length, table, findings)
    # Without a header, what looks like a title may be the first ad, lacking its picture.
    reader.read(rows if header else titles + rows)
    hints = calendar_hints(recognition, [row for row in rows if row.line in reader.records], answer)
    return Records(reader.records, reader.unreadable, recognition.question, hints)


def header_of(table: Table) -> list[str]:
    """Return the cells of a table's header, which are none if it has no header."""
    _, header, _ = split_table(table, {})
    return header.cells if header else []


def empty_list() -> UnusableError:
    """Return the error for a list without ads."""
    return UnusableError(
        "empty", "The list has no ads. Add a row for each: name;filename;price;url"
    )


def split_table(table: Table, answer: Mapping[str, str]) -> tuple[list[Row], Row | None, list[Row]]:
    """Return the titles at the top, the header if there is one, and the rows below.

    A row is also a header if it has all the headings that the user's `answer` names.
    """
    rows = table.rows
    if table.is_document:
        return [], rows[0], rows[1:]
    top = list(takewhile(lambda row: not _is_surely_an_ad(row), rows[:MAX_TITLE_ROWS]))
    headings = (answer or table.columns).values()
    named = {name for name in headings if name and not name.lstrip("#").isdecimal()}
    headers = [row for row in top if is_header(row.cells) or (named and named <= {*row.cells})]
    header = max(headers, key=lambda row: len(row.cells), default=None)
    header = header or _header_without_pictures(top, rows[len(top) : MAX_TITLE_ROWS])
    header = header or _unknown_header(top, rows[len(top) :])
    if header:
        titles = top[: top.index(header)]
    else:
        titles = list(takewhile(lambda row: not _may_be_an_ad(row, _filled(row)[0]), top))
    below = [row for row in rows[len(titles) :] if not header or row.cells != header.cells]
    return titles, header, below


def _header_without_pictures(top: list[Row], ads: list[Row]) -> Row | None:
    """Return the header of a list that names no pictures, such as “Advertiser, Tier, From”."""
    has_pictures = any(is_picture_name(cell) for row in (*top, *ads) for cell in row.cells)
    if has_pictures or (ads and looks_like_id(_filled(ads[0])[0])):  # as in the paper's order
        return None
    headers = (row for row in top if "name" in (roles := claims(row.cells)) and len(roles) >= 3)
    return max(headers, key=lambda row: len(claims(row.cells)), default=None)


def _unknown_header(top: list[Row], ads: list[Row]) -> Row | None:
    """Return a header whose headings we do not know: a row of words as wide as the ads below.

    A list in the paper's column order needs none, so it gets None.
    """
    if not ads or (looks_like_id(_filled(ads[0])[0]) and _paper_columns(ads)):
        return None
    wordy = (row for row in reversed(top) if not any(map(is_amount, _filled(row))))
    return next((row for row in wordy if len(row.cells) >= max(2, len(ads[0].cells))), None)


def _paper_columns(rows: list[Row]) -> dict[str, int]:
    """Return the paper's columns, by role, for a list without a header.

    The result is empty if the list's first picture or link stands elsewhere.
    """
    indent = min(row.cells.index(_filled(row)[0]) for row in rows)
    indexes = {role: indent + index for index, role in enumerate(PAPER_ORDER)}
    cells = next((row.cells for row in rows if any(map(is_picture_name, row.cells))), [])
    pictures = [index for index, cell in enumerate(cells) if is_picture_name(cell)]
    is_picture_elsewhere = bool(pictures) and indexes["filename"] not in pictures
    is_price_a_link = indexes["price"] < len(cells) and is_link(cells[indexes["price"]])
    return {} if is_picture_elsewhere or is_price_a_link else indexes


def _notice_no_ad(row: Row, findings: Findings) -> None:
    text = quoted(" ".join(_filled(row)))
    message = f"{text} was taken as a heading or total, not as an ad."
    findings.notice(row.line, "no_ad", f"{message} If it is one, give it a picture or a tier.")


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_surely_an_ad(row: Row) -> bool:
    """Whether a row has a picture or link and enough else to rule out a title or a header."""
    signs = sum(map(names_a_picture_or_link, row.cells))
    has_figure = any(looks_like_id(cell) or is_amount(cell) for cell in _filled(row))
    has_picture = any(map(is_picture_name, row.cells)) and len(_filled(row)) > 1
    return signs >= 2 or bool(signs and has_figure) or has_picture


def _may_be_an_ad(row: Row, id: str) -> bool:
    """Whether a row could be an ad.

    Titles, totals and footnotes have no id, picture or link, and few figures.
    """
    filled = _filled(row)
    text = " ".join(filled)
    if len(filled) == 1:
        return names_a_picture_or_link(text) and (text[0].isdigit() or is_picture_name(text))
    has_figures = len(filled) >= len(PAPER_ORDER) and any(map(str.isdigit, text))
    says_total = filled[0].casefold().rstrip(":") in ("total", "sum")
    return (has_figures and not says_total) or looks_like_id(id) or names_a_picture_or_link(text)


def _is_ad_without_picture(row: Row, record: Record, totals: Totals) -> bool:
    """Whether a row that does not look like an ad is one that lacks its picture.

    A row with a name and a price or tier is an ad, unless it says or shows that it is a sum.
    """
    price = record.get("price", "")
    if not is_amount(price):
        name, tier = (record.get(role, "").casefold() for role in ("name", "tier"))
        return bool(name) and (price[:1].isdigit() or tier not in name)  # not “Gold sponsors”
    label = " ".join(cell for cell in _filled(row) if not is_amount(cell))
    return not totals.is_total(row.line, label, price)


def _split_date_range(record: Record) -> None:
    """Give a record whose dates stand in one cell a first and a last day of their own."""
    if both := record.pop("dates", ""):
        first, last = split_range(both) or (both, both)
        record["from"], record["until"] = record.get("from") or first, record.get("until") or last
    elif record.get("from") and not record.get("until"):
        record["from"], record["until"] = split_range(record["from"]) or (record["from"], "")


class _RowReader:
    """Turns the rows below the header into records, and says what it passes over."""

    def __init__(self, columns: Recognition, length: int, table: Table, findings: Findings) -> None:
        self._indexes, self._length = columns.chosen, length
        self._delimiter, self._all_are_ads = table.delimiter, table.is_document
        self._findings = findings
        self._unused, self._heading_currency = columns.unused, columns.heading_currency
        self._status = StatusReader(columns.header, columns.unused)
        self._needed = min(3, 1 + max(self._indexes.get(role, 0) for role in ("filename", "price")))
        self.records: dict[int, Record] = {}
        self.unreadable: dict[int, Record] = {}

    def read(self, rows: list[Row]) -> None:
        """Fill `records` and `unreadable`, and add a notice for each heading or total."""
        same_length = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
        prices = {row.line: self._record(row).get("price", "") for row in rows if self._is_ad(row)}
        totals = Totals(prices)
        for row in rows:
            cells, record = row.cells, self._record(row)
            if row.line not in prices and not _is_ad_without_picture(row, record, totals):
                _notice_no_ad(row, self._findings)
                totals.start_section(row.line)
            elif message := self._row_error(cells, record):
                self._findings.refuse(row.line, UnusableError("bad_row", message))
                self.unreadable[row.line] = record | {"price": "", "tier": ""}
            else:
                if len(cells) > self._length and "url" in record:
                    record["url"] = self._whole_link(row, same_length)
                record["status"] = self._status.read(
                    row, record.get("status", ""), record.get("tier", "")
                )
                if self._heading_currency:
                    record.setdefault("currency", self._heading_currency)
                _split_date_range(record)
                self.records[row.line] = record
        if self._delimiter:
            self._notice_split_cells(rows, "url")
        if self._delimiter == ",":
            self._notice_split_cells(rows, "price")

    def _record(self, row: Row) -> Record:
        return {role: row.cells[i] for role, i in self._indexes.items() if i < len(row.cells)}

    def _is_ad(self, row: Row) -> bool:
        record = self._record(row)
        says_so = record.get("required", "").casefold() in ("yes", "no")
        return self._all_are_ads or says_so or _may_be_an_ad(row, record.get("id", ""))

    def _row_error(self, cells: list[str], record: Record) -> str | None:
        """Return a message if a row has too few or too many cells to be read, else None."""
        is_named = is_picture_name(record.get("filename", "")) or (
            record.get("name") and record.get("tier")
        )
        if len(cells) < self._needed and not is_named:
            text = quoted((self._delimiter or " ").join(cells))
            return f"{text} is not an ad. Give it at least a picture and a price."
        ends_in_link = self._indexes.get("url") == self._length - 1
        if len(cells) > self._length and self._delimiter and not ends_in_link:
            return (
                "The row has more cells than the header. "
                f"Put quotation marks around any cell that holds {quoted(self._delimiter)}."
            )
        return None

    def _whole_link(self, row: Row, same_length: bool) -> str:
        """Return a row's link, rejoined with the extra cells that belong to it."""
        cells = row.cells[self._indexes["url"] :]
        count, certain = count_link_cells(cells, same_length) if self._delimiter else (1, False)
        link = self._delimiter.join(cells[:count])
        if not certain:
            self._findings.notice(
                row.line,
                "extra_cells",
                f"The row has unnamed cells at its end; the link was read as {quoted(link)}. Put "
                "it in quotation marks if that is wrong, and add a header to use other columns.",
            )
        return link if count > 1 else cells[0]

    def _notice_split_cells(self, rows: list[Row], role: str) -> None:
        """Add a notice where a price or link seems to run on into the next column.

        An unquoted delimiter in it would go unseen if the rest only fills an empty column.
        """
        after = self._indexes.get(role, self._length) + 1
        texts = {self._indexes.get(each) for each in ("alt", "name", "tier", "competitors")}
        if after >= self._length or not (after in texts or after in self._unused):
            return
        pairs = {
            row.line: self._delimiter.join(row.cells[after - 1 : after + 1])
            for row in rows
            if _REST_OF_SPLIT_CELL.fullmatch(row.cell(after))
        }
        are_thousands = role == "price" and all(map(_THOUSANDS.fullmatch, pairs.values()))
        if are_thousands or len(pairs) <= max(2, len(rows) // 2):  # else it is a column of figures
            for line, whole in pairs.items():
                message = (
                    f"If {quoted(whole)} is one {role}, put quotation marks "
                    "around it. It was read as two cells."
                )
                self._findings.notice(line, "split_cell", message)
