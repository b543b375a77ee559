"""The price list that we write for pictures that come without one."""

import csv
import io
from collections.abc import Iterable

from allocation.intake.lists.cells import guarded, read_text

TYPED_LIST = "price-list.csv"
BLANK_HEADER = "id", "filename", "name", "price", "url"


def write_blank_list(pictures: Iterable[str]) -> bytes:
    """Write a list with a row for each picture, whose other cells are yet to be filled in."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", quoting=csv.QUOTE_ALL)
    writer.writerow(BLANK_HEADER)
    for id, name in enumerate(pictures, start=1):
        writer.writerow([id, guarded(read_text(name)), "", "", ""])
    return text.getvalue().encode("utf-8-sig")


def is_own_list(data: bytes) -> bool:
    """Whether a list starts as those do that we write: with a byte order mark and a quote."""
    return data.startswith('"'.encode("utf-8-sig"))
