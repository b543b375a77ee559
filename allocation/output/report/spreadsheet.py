"""A CSV file that Excel opens without questions."""

import csv
import io
from collections.abc import Iterable
from decimal import Decimal


class Spreadsheet:
    """The rows of a CSV. Where decimals have a comma, Excel splits at semicolons."""

    def __init__(self, decimal_comma: bool) -> None:
        self._mark, self._text = "," if decimal_comma else ".", io.StringIO()
        delimiter = ";" if decimal_comma else ","
        # With every cell quoted, the other delimiter cannot start a cell inside a user's text.
        self._writer = csv.writer(self._text, delimiter=delimiter, quoting=csv.QUOTE_ALL)

    def add_row(self, cells: Iterable[object]) -> None:
        self._writer.writerow(cells)

    def amount(self, money: Decimal, places: int | None = None) -> str:
        """Write an amount as a cell, with so many decimals or else with its own."""
        text = f"{money:f}" if places is None else f"{money:.{places}f}"
        return text.replace(".", self._mark)

    def content(self) -> bytes:
        """Return the file, with the byte-order mark that Excel needs."""
        return self._text.getvalue().encode("utf-8-sig")
