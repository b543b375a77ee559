"""The rows, sheets and cell texts that the readers of all workbook formats share."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from allocation.intake.lists.cells import NumberCell

MAX_COLUMNS = 100
MAX_TITLE_ROWS = 30  # among which the header is looked for
_FORMAT_TEXT = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|([$€£¥₹])')
_NO_CODE = re.compile(r'\[[^\]]*\]|"[^"]*"|[\\_*].|[$€£¥₹ ]')
_FIXED_PLACES = re.compile(r"[#,0]*0(?:\.([0#]*))?[^\W\deE]*")


class Row(NamedTuple):
    """The cells of one row of a sheet or a CSV file, with its line number, counted from 1."""

    line: int
    cells: list[str]
    is_hidden: bool = False

    def cell(self, index: int) -> str:
        """Return the cell in this column, which is empty if the row ends before it."""
        return self.cells[index] if index < len(self.cells) else ""


class Sheet(NamedTuple):
    """One sheet of a workbook. Each call of `rows` reads it from the top."""

    title: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]


def number_cell(value: float | Decimal, number_format: str) -> NumberCell:
    """Return a number as a cell that knows the texts and decimals of its Excel format."""
    # A spreadsheet shows 15 digits of a float; the rest is binary noise.
    significant = value if isinstance(value, int) else f"{value:.15g}"
    number = NumberCell(f"{Decimal(significant):f}")
    number.format_texts = tuple(
        "".join(part).strip() for part in _FORMAT_TEXT.findall(number_format)
    )
    digits = _FIXED_PLACES.fullmatch(_without_texts(number_format))
    number.places = len(digits[1] or "") if digits else None
    return number


def date_cell(moment: date, number_format: str) -> str:
    """Write a date as the sheet shows it: one whose format has no day is a whole month."""
    codes = _without_texts(number_format).casefold()
    is_month = "m" in codes and "y" in codes and "d" not in codes
    return f"{moment:%Y-%m}" if is_month else str(moment)


def _without_texts(number_format: str) -> str:
    """Return the codes of a format's part for positive numbers."""
    return _NO_CODE.sub("", number_format).partition(";")[0]
