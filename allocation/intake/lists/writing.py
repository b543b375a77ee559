"""An ordinary price list, written from what a user has typed."""

import csv
import io
from collections.abc import Iterable, Mapping
from contextlib import suppress

from allocation.intake.lists.cells import guarded, read_text
from allocation.intake.lists.columns import ROLES
from allocation.intake.lists.prices import read_amount
from allocation.intake.problems import UnusableError

OWN_HEADER = tuple(role for role in ROLES if role != "size")


def write_list(records: Iterable[Mapping[str, str]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", quoting=csv.QUOTE_ALL)
    writer.writerow(OWN_HEADER)
    for record in records:
        cells = {**record, "price": _unmistakable(record.get("price", ""))}
        writer.writerow(guarded(read_text(cells.get(role, ""))) for role in OWN_HEADER)
    return text.getvalue().encode("utf-8-sig")


def is_own_list(data: bytes) -> bool:
    return data.startswith(write_list([]))


def _unmistakable(price: str) -> str:
    """So that no price changes how another is read. One that is unclear stays as it was typed."""
    with suppress(UnusableError):
        plain = f"{read_amount(price):f}"
        return f"{plain}0" if plain[-4:-3] == "." else plain
    return price
