"""The table in which a list is typed or corrected. What is typed becomes an ordinary price list.

The table has pages. What was typed on the others travels along in a hidden field, so that turning
a page stores nothing.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import QueryDict
from pydantic import TypeAdapter, ValidationError

from allocation.findings import Finding
from allocation.intake import Inventory, ListedAd, Picture
from allocation.intake.lists.cells import read_id
from allocation.intake.lists.columns import ROLES, TERMS
from allocation.intake.lists.lengths import is_size, read_size
from allocation.intake.lists.writing import unmistakable, write_list
from allocation.output.drawing import thumbnails
from allocation.web.forms import with_labels

Cells = dict[str, str]

_PAGE_SIZE = 40
_ALWAYS_SHOWN = "name", "price", "url", "size"
# The cell to show as well, by the kind of a row's error.
_SHOWN_FOR = {
    **dict.fromkeys(("duplicate_id", "unclear_sale"), "id"),
    "bad_required": "required",
    **dict.fromkeys(("missing_picture", "ambiguous_picture", "bad_picture", "bad_row"), "filename"),
}
_FIELD = re.compile(r"cell-(\d{1,9})-([a-z]+)")
_PICTURE_FIELD = re.compile(r"picture-(\d{1,9})")
_NEW_LINE = 0  # stands for the row that is being added
_OF_A_NEW_ROW = *_ALWAYS_SHOWN, *TERMS
_ONE_LENGTH = re.compile(r"(\d*)\s*[x×]\s*(\d*)")
_EDITS = TypeAdapter(dict[int, Cells])


class _Row(NamedTuple):
    """A good or bad row of the list, with its cells as text by role."""

    line: int
    cells: Cells
    picture: Picture | None


class ListEditor:
    """The state of the table as a form posted it: the edits, the search and the page."""

    def __init__(self, data: QueryDict) -> None:
        self._data = data
        self._search = data.get("find", "").strip()
        self.shows_all = "edit" in data or data.get("shown") == "all"
        is_new_search = self._search != data.get("found", "")
        # Opening, paging or searching the table applies no edits and starts no job.
        self.only_navigates = "edit" in data or "page" in data or is_new_search
        self._page = "1" if is_new_search else data.get("page", "1")
        self._typed: dict[int, Cells] = defaultdict(dict)
        with suppress(ValidationError):
            self._typed |= _EDITS.validate_json(data.get("edits", "{}"))
        for name in data:
            if field := _FIELD.fullmatch(name):
                self._typed[int(field[1])][field[2]] = str(data[name]).strip()
        self._usual_price = data.get("usual_price", "").strip()
        self.highest_id = 0  # a new row's id lies above this, and above those of the list

    @property
    def is_in_use(self) -> bool:
        """Whether the posted form held the table."""
        return "shown" in self._data

    def set_filename(self, line: int, filename: str) -> None:
        """Give a row this picture, as if its name had been typed."""
        self._typed[line]["filename"] = filename

    def written_list(self, inventory: Inventory, even_if_same: bool = False) -> bytes | None:
        """Return the price list with the edits applied, as CSV.

        Returns None if the edits change nothing, unless `even_if_same` is set.
        """
        rows = _rows(inventory)
        changes = self._changes(rows)
        if not (changes or self._usual_price or even_if_same):
            return None
        evidence = inventory.hints.evidence
        edited = (
            row.cells
            | changes.get(row.line, {})
            | {heading: cells.get(row.line, "") for heading, cells in evidence.items()}
            for row in rows
        )
        records = [self._record(cells) for cells in edited if not cells.get("remove")]
        if _NEW_LINE in changes:
            ids = (read_id(row.cells.get("id", "")) for row in rows)
            highest = max([self.highest_id, *(id for id in ids if isinstance(id, int))])
            records.append(self._record(changes[_NEW_LINE] | {"id": str(highest + 1)}))
        return write_list(records, list(evidence))

    def forget(self) -> None:
        """Drop the edits and the search, once the list holds the edits or was replaced."""
        self._typed.clear()
        self._usual_price = self._search = ""

    def _changes(self, rows: list[_Row]) -> dict[int, Cells]:
        """Return the typed cells that differ from the list's, by line."""
        changes = {}
        for line, cells, _ in [*rows, _Row(_NEW_LINE, {}, None)]:
            if line not in self._typed:
                continue
            typed = self._typed[line]
            changed = {role: text for role, text in typed.items() if text != cells.get(role, "")}
            if changed:
                changes[line] = changed
        return changes

    def _record(self, cells: Cells) -> Cells:
        """Return a row's cells to write: its size split in two, and the usual price if blank."""
        width, height = _split_size(cells.get("size", ""))
        price = cells.get("price") or self._usual_price
        return cells | {"width": width, "height": height, "price": price}

    def context(self, inventory: Inventory, bad_terms: list[Finding]) -> dict[str, Any]:
        """Return the template context for the current page of the table.

        `bad_terms` are errors in rows' booking terms, which the inventory does not know of.
        """
        rows, problems = _rows(inventory), defaultdict(list)
        changes = self._changes(rows)
        for problem in inventory.problems + bad_terms:
            problems[problem.line].append(problem)
        words = self._search.casefold().split()
        shown = [
            row
            for row in rows
            if (self.shows_all or row.line in problems)
            and all(word in " ".join(row.cells.values()).casefold() for word in words)
        ]
        terms = [role for role in TERMS if any(row.cells.get(role) for row in rows)]
        page = Paginator(shown, _PAGE_SIZE).get_page(self._page)
        return {
            "page": page,
            "rows": [
                _row_context(row, changes.get(row.line, {}), problems.get(row.line, []), terms)
                for row in page
            ],
            "new_row": {role: changes.get(_NEW_LINE, {}).get(role, "") for role in _OF_A_NEW_ROW},
            "has_new_row": _NEW_LINE in changes,
            "edits": json.dumps(changes, ensure_ascii=False),
            "shown": "all" if self.shows_all else "bad",
            "search": self._search,
            "is_long": len(rows) > _PAGE_SIZE and self.shows_all,
            "usual_price": self._usual_price,
            "lacks_prices": any(not row.cells.get("price") for row in inventory.bad_rows)
            or any(ad.price is None and not ad.tier for ad in inventory.ads),
            "unusable_files": [each for each in inventory.notices if each.kind == "unusable_file"],
            "thumbnails": thumbnails,
        }


def picture_line(field: str) -> int | None:
    """Return the line of the row whose picture a file field holds, or None for any other field."""
    return int(match[1]) if (match := _PICTURE_FIELD.fullmatch(field)) else None


def _rows(inventory: Inventory) -> list[_Row]:
    """Return the inventory's good and bad rows in the order of the list."""
    good = (_Row(ad.line, _cells_of(ad), ad.picture) for ad in inventory.ads)
    # The list that is written has no currencies, so a price in another must be typed anew.
    foreign = {each.line for each in inventory.problems if each.kind == "mixed_currencies"}
    bad = (
        _Row(line, _with_size(cells) | ({"price": ""} if line in foreign else {}), picture)
        for line, cells, picture, _ in inventory.bad_rows
    )
    return sorted([*good, *bad], key=lambda row: row.line)


def _cells_of(ad: ListedAd) -> Cells:
    """Turn a checked ad back into the text of its cells."""
    texts = {
        role: text for role, text in vars(ad).items() if role in ROLES and isinstance(text, str)
    }
    return texts | {
        **dict(zip(TERMS, ad.terms, strict=False)),
        "id": ad.reference or str(ad.id),
        "price": "" if ad.price is None else unmistakable(ad.price),
        "size": _size(ad.width, ad.height),
        "required": "yes" if ad.required else "",
    }


def _split_size(size: str) -> tuple[str, str]:
    """Split a typed size into width and height, of which one may be empty.

    Text that is no size is returned as the width, for the check of the list to judge.
    """
    if is_size(size):
        width, height = read_size(size)
        return str(width), str(height)
    if one_length := _ONE_LENGTH.fullmatch(size):
        return one_length[1], one_length[2]
    return size, ""


def _with_size(cells: Cells) -> Cells:
    """Return the cells with a size, made from the width and height if there is none."""
    return cells | {"size": cells.get("size") or _size(cells.get("width"), cells.get("height"))}


def _size(width: object, height: object) -> str:
    return f"{width or ''}x{height or ''}" if width or height else ""


def _row_context(
    row: _Row, changes: Cells, problems: list[Finding], terms: list[str]
) -> dict[str, Any]:
    """Return the template context for one row: its thumbnail, its inputs and its errors."""
    cells = row.cells | changes

    def inputs(roles: Iterable[str]) -> list[tuple[str, str, str]]:
        return [(role, ROLES[role], cells.get(role, "")) for role in dict.fromkeys(roles)]

    is_blank = not row.cells.get("price")  # an empty box says that by itself
    return {
        "line": row.line,
        "title": cells.get("filename") or cells.get("name") or f"line {row.line}",
        "lacks_picture": not (row.picture and row.cells.get("filename")),
        "thumbnail": thumbnails.cell(row.picture.number) if row.picture else None,
        "inputs": inputs(_ALWAYS_SHOWN),
        "more_inputs": inputs(
            [*(_SHOWN_FOR[each.kind] for each in problems if each.kind in _SHOWN_FOR), *terms]
        ),
        "problems": [
            with_labels(each.text)
            for each in problems
            if not (is_blank and each.kind == "bad_price")
        ],
        "is_removed": bool(cells.get("remove")),
    }
