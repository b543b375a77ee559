"""Turns a document's sponsors into the table that a CSV file would give.

Each sponsor becomes a row, each of its keys a column, and its tier the column “tier”.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.lists.cells import is_picture_name, trim
from allocation.intake.lists.columns import claims, role_of
from allocation.intake.lists.documents.nodes import Entry
from allocation.intake.lists.documents.outline import OTHER_NAME, Place
from allocation.intake.lists.prices import is_amount
from allocation.intake.lists.sponsor_tiers import Cells, add_tiers
from allocation.intake.lists.sponsors import Choice
from allocation.intake.lists.workbooks.sheet import MAX_COLUMNS, Row

_NO_LINK = "#"  # as a site's template wants it
_EXTENSIONS = "svg", "png", "webp", "jpg", "jpeg", "gif"
_STEM = re.compile(r"(?i)logo|image|icon|slug")
_LONGEST_STEM = 250
_claims = lru_cache(maxsize=100)(claims)


def sponsor_rows(
    choice: Choice, text: str, is_picture: Callable[[str], bool], findings: Findings
) -> list[Row]:
    """Return a header and a row for each sponsor. Raises `UnusableError` past a limit."""
    places, keys, entries = zip(*choice.sponsors, strict=True)
    sponsors = [dict(_flattened(entry, "")) for entry in entries]
    _unify_keys(sponsors, keys, places)
    order = add_tiers(sponsors, _header(sponsors), places, choice.left, findings)
    _add_logos(sponsors, keys, is_picture, findings)
    _add_prices(sponsors, places, findings)
    header = _header(sponsors)
    numbered = zip(_lines(entries, text), sponsors, strict=True)
    ordered = sorted(numbered, key=lambda each: order.get(each[1].get("tier", ""), len(order)))
    rows = [Row(line, [cells.get(key, "") for key in header]) for line, cells in ordered]
    ids = [
        (p.key, cells["id"]) for p, cells in zip(places, sponsors, strict=True) if cells.get("id")
    ]
    if len(ids) == len(set(ids)) > len({id for _, id in ids}):
        header[header.index("id")] = "local id"  # each list counts anew, so it identifies no row
    return [Row(0, header), *rows]


def _header(sponsors: list[Cells]) -> list[str]:
    """Return all the sponsors' keys. Raises `UnusableError` if there are too many."""
    header = [*dict.fromkeys(key for cells in sponsors for key in cells)]
    if len(header) > MAX_COLUMNS:
        message = f"The sponsors have over {MAX_COLUMNS} different keys. Remove those not needed."
        raise UnusableError("limit", message)
    return header


def _flattened(entry: Entry, prefix: str) -> Iterator[tuple[str, str]]:
    """Yield a sponsor's keys and texts. `logo: {file: …}` gives the key “logo file”."""
    for key, value in entry.items():
        if isinstance(value, Entry):
            yield from _flattened(value, f"{prefix}{key} ")
        elif isinstance(value, list):
            yield prefix + key, ", ".join(each for each in value if isinstance(each, str))
        else:
            yield prefix + key, "" if value == _NO_LINK else trim(value)


def _unify_keys(sponsors: list[Cells], own_keys: Iterable[str], places: Iterable[Place]) -> None:
    """Give the name, logo and link one key each. A sponsor without a name is called by its key."""
    usual: dict[str, str] = {}  # by role
    for cells, own_key, place in zip(sponsors, own_keys, places, strict=True):
        keys = tuple(cells)
        roles = _claims(keys)
        if "filename" in roles and (own_key[-1:].isdigit() or own_key in place.labels[-1:]):
            own_key = ""  # it only counts the sponsors, or is their tier
        other = min(filter(OTHER_NAME.fullmatch, keys), key=lambda k: k != "title", default="")
        if "name" not in roles and (other or own_key):
            cells[usual.setdefault("name", "name")] = cells.pop(other, own_key)
        elif own_key and not cells[name := keys[roles["name"][0]]]:
            cells[name] = own_key
        for role in ("name", "filename", "url"):
            if len(roles.get(role, ())) == 1:
                key = keys[roles[role][0]]
                if usual.setdefault(role, key) not in cells:
                    cells[usual[role]] = cells.pop(key)


def _add_logos(
    sponsors: list[Cells],
    keys: Iterable[str],
    is_picture: Callable[[str], bool],
    findings: Findings,
) -> None:
    """Complete each logo that lacks its extension. If few logos are named, go by the names."""

    def file_called(stem: str) -> str:
        if not 0 < len(stem) <= _LONGEST_STEM or is_picture_name(stem) or is_picture(stem):
            return ""
        stems = dict.fromkeys(stem.replace(" ", space) for space in (" ", "-", "_", ""))
        return next(filter(is_picture, (f"{s}.{end}" for s in stems for end in _EXTENSIONS)), "")

    header = _header(sponsors)
    columns = [key for key in header if role_of(key) == "filename"]
    for cells, key in ((cells, key) for cells in sponsors for key in columns if key in cells):
        cells[key] = file_called(cells[key]) or cells[key]
    columns = columns or [
        key for key in header if any(is_picture(e.get(key, "")) for e in sponsors)
    ]
    lacking = [
        (cells, key)
        for cells, key in zip(sponsors, keys, strict=True)
        if not any(map(cells.get, columns))
    ]
    if 2 * len(lacking) <= len(sponsors):
        return
    column = next(iter(columns), "logo")
    naming = [key for key in header if role_of(key) in ("name", "id") or _STEM.search(key)]
    for cells, key in lacking:
        stems = key, *(cells.get(each, "") for each in naming)
        if file := next(filter(None, map(file_called, stems)), ""):
            cells[column] = file
    if any(cells.get(column) for cells, _ in lacking):
        message = "Where the list names no logo, a picture was found by the sponsor’s name."
        findings.notice(None, "logos_by_name", message)


def _add_prices(sponsors: list[Cells], places: Sequence[Place], findings: Findings) -> None:
    """Give each sponsor without a price its group's, if every group has one that can be read."""
    unpriced = [place for place in dict.fromkeys(places) if not is_amount(place.price)]
    if not unpriced:
        heading = next((key for key in _header(sponsors) if role_of(key) == "price"), "price")
        for cells, place in zip(sponsors, places, strict=True):
            cells[heading] = cells.get(heading) or place.price
    elif any(place.price for place in places):
        fault = f"{quoted(unpriced[0].key)} has none that can be read"
        findings.notice(None, "group_prices", f"The groups’ prices were not used, as {fault}.")


def _lines(entries: Iterable[Entry], text: str) -> Iterator[int]:
    """Yield each sponsor's line, which is where its first text stands if the parser gave none.

    Sponsors that share a line get the next numbers, since a line identifies a row.
    """
    last, line, position, can_search = 0, 1, 0, True
    for entry in entries:
        first = next((each for each in entry.values() if isinstance(each, str) and each), "")
        if can_search and first and not entry.line:
            spellings = {first, json.dumps(first)[1:-1]}
            found = [
                at for each in spellings if (at := text.find(each, position, position + 9999)) >= 0
            ]
            if can_search := bool(found):
                line, position = line + text.count("\n", position, min(found)), min(found) + 1
        yield (last := max(last + 1, entry.line or line))
