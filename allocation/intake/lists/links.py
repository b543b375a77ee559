"""Recognises and checks the link of an ad."""

import re
from urllib.parse import urlsplit

from allocation.findings import UnusableError, quoted

_MAX_LENGTH = 4000
_BARE_HOST = re.compile(r"(?://)?((?:[\w-]+\.)+[^\W\d_][\w-]+(?::\d+)?(?:[/?#].*)?)")
_PLAIN_ADDRESS = re.compile(r"https?://([a-z0-9.-]+)(?:[/?#]|$)")
_MISTYPED_HOST = re.compile(r"[,;<>\"\\|]|\.\.|^\.|^https?$|^www\.https?$")
_CONTACT = re.compile(r"(?:mailto|tel):.+", re.IGNORECASE)
_SURELY_A_LINK_PART = re.compile(r"[?=]")


def is_link(cell: str) -> bool:
    """Whether a cell is a web address, with or without its scheme."""
    # The pattern needs memory for each dot, and a document's text can be megabytes long.
    return is_web_address(cell) or bool(_BARE_HOST.fullmatch(cell[: 2 * _MAX_LENGTH]))


def read_link(cell: str) -> str:
    """Return the link as written, with https:// put before a bare host. An ad may have none.

    Raises `UnusableError` unless it is a well-formed web, mailto: or tel: link.
    """
    if not cell:
        return ""
    if " " in cell or not cell.isprintable() or len(cell) > _MAX_LENGTH:
        raise UnusableError(
            "bad_url",
            f"The link {quoted(cell)} holds a space or an invisible character, or is over "
            f"{_MAX_LENGTH:,} characters long. Remove it, or write a space as %20.",
        )
    link = f"https://{bare[1]}" if (bare := _BARE_HOST.fullmatch(cell)) else cell
    if not (is_web_address(link) or _CONTACT.fullmatch(link)):
        raise UnusableError(
            "bad_url",
            f"The link {quoted(cell)} is not a web address. Give one that starts with https://; "
            "script and data links are refused.",
        )
    return link


def has_odd_host(link: str) -> bool:
    """Whether a link's host looks mistyped, as in http://.www.a.example or https://a,example."""
    return bool(_MISTYPED_HOST.search(_web_host(link) or ""))


def is_web_address(link: str) -> bool:
    """Whether a link is an http or https address with a host."""
    return bool(_web_host(link))


def host_of(link: str) -> str:
    """Return a web link's host, or the address or number of a mailto: or tel: link."""
    return _web_host(link) or link.partition(":")[2].partition("?")[0]


def _web_host(link: str) -> str | None:
    if plain := _PLAIN_ADDRESS.match(link):  # most are, and `urlsplit` takes ten times as long
        return plain[1]
    try:
        parts = urlsplit(link)
    except ValueError:
        return None
    return parts.hostname if parts.scheme in ("http", "https") else None


def count_link_cells(cells: list[str], every_row_has_them: bool) -> tuple[int, bool]:
    """Return how many cells, from a link's own on, make up the link, and whether that is sure.

    An unquoted click tracker is split at its own semicolons, and looks like extra columns.
    `every_row_has_them` says that all rows are equally long, which speaks for true columns.
    """
    count = 1
    while count < len(cells) and _may_continue(cells[count - 1], cells[count]):
        count += 1
    while not cells[count - 1] and count > 1:
        count -= 1
    if count == 1 or any(map(_SURELY_A_LINK_PART.search, cells[1:count])):
        is_certain = count == len(cells) and bool(_SURELY_A_LINK_PART.search(cells[-1]))
        return count, is_certain
    looks_complete = cells[0].endswith("/") or cells[0].count("/") <= 2
    if looks_complete or every_row_has_them:
        return 1, False
    return count, False


def _may_continue(before: str, cell: str) -> bool:
    """Whether a cell could be the next piece of a link that was split after `before`."""
    second_link = cell.startswith(("http://", "https://")) and "?" not in before
    return " " not in cell and not second_link
