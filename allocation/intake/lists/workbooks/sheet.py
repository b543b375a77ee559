"""What the readers of all kinds of workbook give."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from allocation.intake.lists.cells import NumberCell

MAX_COLUMNS = 100
_FORMAT_TEXT = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|([$€£¥₹])')


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_hidden: bool = False


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]


def number_cell(value: float | Decimal, number_format: str) -> NumberCell:
    # A spreadsheet shows 15 digits of a float; the rest is binary noise.
    number = NumberCell(f"{Decimal(value if isinstance(value, int) else f'{value:.15g}'):f}")
    number.format_texts = tuple(
        "".join(part).strip() for part in _FORMAT_TEXT.findall(number_format)
    )
    return number
