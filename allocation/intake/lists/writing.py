"""An ordinary price list, written from what a user has typed."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from allocation.findings import UnusableError
from allocation.intake.lists.cells import guarded, read_text
from allocation.intake.lists.columns import ROLES
from allocation.intake.lists.prices import is_ambiguous_amount, read_amount

TYPED_LIST = "price-list.csv"
OWN_HEADER = tuple(role for role in ROLES if role not in ("size", "dates", "currency"))


def write_list(records: Iterable[Mapping[str, str]], more_headings: Sequence[str] = ()) -> bytes:
    """Write a list with our own header, and with the records' cells under `more_headings` too."""
    text, header = io.StringIO(), [*OWN_HEADER, *more_headings]
    writer = csv.writer(text, delimiter=";", quoting=csv.QUOTE_ALL)
    writer.writerow(map(guarded, header))
    for record in records:
        cells = {**record, "price": _normalise_price(record.get("price", ""))}
        writer.writerow(guarded(read_text(cells.get(heading, ""))) for heading in header)
    return text.getvalue().encode("utf-8-sig")


def is_own_list(data: bytes) -> bool:
    """Whether a list starts with the header that `write_list` writes."""
    return data.startswith(write_list([]).rstrip())


def unmistakable(price: Decimal) -> str:
    """Write a price so that its decimal point cannot be taken for a thousands mark."""
    text = f"{price:f}"
    return f"{text}0" if is_ambiguous_amount(text) else text


def _normalise_price(price: str) -> str:
    """Write a typed price with a decimal point. One that is unclear stays, to be asked about."""
    with suppress(UnusableError):
        if not is_ambiguous_amount(price) or not price.replace(".", "").isdecimal():
            return unmistakable(read_amount(price))
    return price
