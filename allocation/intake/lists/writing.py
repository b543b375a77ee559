"""The CSV files that we write: an edited list, or one for pictures that come without."""

import csv
import io
from collections.abc import Iterable
from contextlib import suppress

from allocation.intake.lists.cells import guarded, read_text
from allocation.intake.lists.table import DELIMITERS

TYPED_LIST = "price-list.csv"
_BLANK_HEADER = "id", "filename", "name", "price", "url"


def written(rows: Iterable[Iterable[str]], delimiter: str) -> bytes:
    """Write rows as a CSV file in which a spreadsheet takes no cell for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def write_blank_list(pictures: Iterable[str]) -> bytes:
    """Write a list with a row for each picture, whose other cells are yet to be filled in."""
    rows = ([str(id), read_text(name), "", "", ""] for id, name in enumerate(pictures, start=1))
    return written([_BLANK_HEADER, *rows], ";")


def is_own_list(data: bytes) -> bool:
    """Whether a list is just as we would write it: with every cell quoted and guarded."""
    text = data.decode("utf-8-sig", errors="replace")
    for delimiter in DELIMITERS:
        with suppress(csv.Error):
            rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
            if written((map(_unguarded, row) for row in rows), delimiter) == data:
                return True
    return False


def _unguarded(cell: str) -> str:
    return cell[1:] if guarded(cell[1:]) == cell else cell
