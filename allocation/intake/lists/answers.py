"""The user's answers about a list, and how they and our messages name a column."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from allocation.findings import Message, Option, UnusableError, quoted
from allocation.intake.lists.columns import ROLES


class Answers(NamedTuple):
    """What the user has said about how to read the list."""

    columns: Mapping[str, str] = {}  # each role's column; empty if no column has that role
    decimal_mark: str = ""  # “.” or “,”, for prices that leave it open
    is_wall: bool = False  # which needs no prices, and shows a sponsor without a logo by name
    lists: str = ""  # the keys of a document's lists that hold the ads, as in “2027.gold;2026”
    # The size of a row that has neither a picture nor a size: by its `tier_key`, or else under "".
    default_sizes: Mapping[str, tuple[int, int]] = {}
    # The size of each ad whose picture need not be uploaded again, by its name in lower case.
    known_ads: Mapping[str, tuple[int, int]] = {}


def parse_columns(text: str) -> dict[str, str]:
    """Read text such as price=Order Total;filename=Logo, and return each role's heading.

    An empty heading means that no column has that role.
    """
    columns: dict[str, str] = {}
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        role, equals, heading = (each.strip() for each in part.partition("="))
        if not equals or role.lower() not in ROLES or role.lower() in columns:
            raise ValueError(
                f"{quoted(part.strip())} names no column, or one a second time. Write it like "
                f"price=Order Total;filename=Logo, with any of {', '.join(ROLES)}."
            )
        columns[role.lower()] = heading
    return columns


def label(header: Sequence[str], index: int) -> str:
    """Return how a message names a column: by its quoted heading, or else by its number."""
    return quoted(header[index]) if header[index] else f"column {index + 1}"


def key(header: Sequence[str], index: int) -> str:
    """Return how `columns` names a column: by its heading if that is clear, else as in “#3”."""
    heading = " ".join(header[index].split())
    is_clear = heading.isprintable() and ";" not in heading and _matches(header, heading) == [index]
    return heading if heading and is_clear else f"#{index + 1}"


def written(header: Sequence[str], choices: Mapping[str, int | None]) -> str:
    """Write each role's column as a value of the option `columns`, as in “price=Fee;url=#4”."""
    keys = {role: "" if index is None else key(header, index) for role, index in choices.items()}
    return ";".join(f"{role}={name}" for role, name in keys.items())


def find(header: Sequence[str], name: str) -> int:
    """Return the index of the column that a heading, or a number such as “#3”, names.

    Raises `UnusableError` unless it names exactly one.
    """
    number = name.removeprefix("#")
    is_number = number.isascii() and number.isdecimal() and len(number) < 4
    found = _matches(header, name)
    if not found and is_number:
        found = [int(number) - 1]
    if len(found) == 1 and 0 <= found[0] < len(header):
        return found[0]
    headings = ", ".join(quoted(heading) for heading in header[:30] if heading)
    or_a_heading = f", or one of {headings}" if headings else ""
    raise UnusableError(
        "unknown_column",
        Message(
            f"The list has no column, or more than one, called {quoted(name)}. In ",
            Option("columns"),
            f", give a number from #1 to #{len(header)}{or_a_heading}.",
        ),
    )


def names(header: Sequence[str], name: str) -> bool:
    """Whether a heading, or a number such as “#3”, names exactly one column."""
    try:
        find(header, name)
    except UnusableError:
        return False
    return True


def _matches(header: Sequence[str], name: str) -> list[int]:
    """Return the indexes of the columns with this heading, whatever its case and spacing."""
    wanted = name.casefold().split()
    return [index for index, heading in enumerate(header) if heading.casefold().split() == wanted]
