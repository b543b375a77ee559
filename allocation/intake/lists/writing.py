"""An ordinary price list, written from what a user has typed."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from allocation.intake.lists.cells import guarded, read_text
from allocation.intake.lists.columns import ROLES

TYPED_LIST = "price-list.csv"
OWN_HEADER = tuple(role for role in ROLES if role not in ("size", "dates", "currency"))


def write_list(records: Iterable[Mapping[str, str]], header: Sequence[str] = OWN_HEADER) -> bytes:
    """Write a list from records whose cells are named by role."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", quoting=csv.QUOTE_ALL)
    writer.writerow(header)
    writer.writerows(
        [guarded(read_text(each.get(role, ""))) for role in header] for each in records
    )
    return text.getvalue().encode("utf-8-sig")


def is_own_list(data: bytes) -> bool:
    """Whether a list starts as those do that we write: with a byte order mark and a quote."""
    return data.startswith('"'.encode("utf-8-sig"))
