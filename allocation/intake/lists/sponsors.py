"""Turns a parsed JSON, YAML or TOML list into the table that a CSV would give.

Sponsors may be a flat list, lists under their tiers' names, or groups that each hold a title and a
list. Each sponsor becomes a row, each of its keys a column, and its group the column “tier”.
"""

import json
from collections.abc import Iterator

from allocation.intake.findings import Findings, UnusableError, quoted
from allocation.intake.limits import Limits
from allocation.intake.lists.cells import is_picture_name, trim
from allocation.intake.lists.columns import claims
from allocation.intake.lists.documents import MAX_DEPTH, Entry, Node, too_deep
from allocation.intake.lists.tier_names import usual_rank
from allocation.intake.lists.workbooks.sheet import MAX_COLUMNS, Row

# Keys that say only that a list follows, and so are no tier's name.
_CONTAINERS = {"sponsor", "sponsors", "ad", "ads", "bookings", "items", "list", "entries", "data"}
_CONTAINERS |= {
    "members",
    "companies",
    "logos",
    "levels",
    "tiers",
    "groups",
    "categories",
    "params",
}
_OF_SPONSORS = _CONTAINERS - {"logos", "categories", "data", "params"}  # no sponsor has these keys
_TITLES = "title", "heading", "label", "name", "level", "tier", "category", "type", "id"
_OWN_TIERS = "tier", "level", "package", "category", "type"
_STEPS_PER_AD = 50  # YAML's aliases can make a small file a huge tree
_Cells = dict[str, str]


def sponsor_rows(document: Node, text: str, limits: Limits, findings: Findings) -> list[Row]:
    """Return a header and a row for each sponsor. Raises `UnusableError` if there are none."""
    finder = _Finder(_STEPS_PER_AD * limits.ads)
    sponsors = list(finder.sponsors(document, "", "", 0))
    if isinstance(document, Entry) and [entry for entry, _ in sponsors] == [document]:
        message = "This describes one sponsor. Put them all into one file, as a list."
        raise UnusableError("empty", message)
    if not sponsors:
        message = "No sponsors were found in it. Give a list of them, each with a name or a logo."
        raise UnusableError("empty", message)
    if finder.passed_over:
        keys = quoted(", ".join(finder.passed_over))
        findings.notice(None, "unused_columns", f"No sponsors were taken from these keys: {keys}.")
    header = [*dict.fromkeys(key for _, cells in sponsors for key in cells)]
    if len(header) > MAX_COLUMNS:
        message = f"The sponsors have over {MAX_COLUMNS} different keys. Remove those not needed."
        raise UnusableError("limit", message)
    rows = [
        Row(line, [cells.get(key, "") for key in header])
        for line, (_, cells) in zip(_lines(sponsors, text), sponsors, strict=True)
    ]
    if "name" not in claims(header):
        header = ["name" if key.casefold() == "title" else key for key in header]
    return [Row(0, header), *rows]


def _lines(sponsors: list[tuple[Entry, _Cells]], text: str) -> Iterator[int]:
    """Yield each sponsor's line, which is where its first text stands if the parser gave none.

    Sponsors that share a line get the next numbers, since a line identifies a row.
    """
    last, line, position, can_search = 0, 1, 0, True
    for entry, _ in sponsors:
        first = next((each for each in entry.values() if isinstance(each, str) and each), "")
        if can_search and first and not entry.line:
            spellings = {first, json.dumps(first)[1:-1]}
            found = [
                at for each in spellings if (at := text.find(each, position, position + 9999)) >= 0
            ]
            if can_search := bool(found):
                line, position = line + text.count("\n", position, min(found)), min(found) + 1
        yield (last := max(last + 1, entry.line or line))


class _Finder:
    """Walks a document, and notes the keys of the lists in which it finds no sponsors."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self.passed_over: dict[str, None] = {}

    def _step(self, depth: int) -> None:
        self._steps -= 1
        if depth > MAX_DEPTH:
            raise too_deep()
        if self._steps < 0:
            raise UnusableError("limit", "The list is too large. Give only the sponsors.")

    def sponsors(
        self, node: Node, key: str, tier: str, depth: int
    ) -> Iterator[tuple[Entry, _Cells]]:
        """Yield each sponsor under a node that stands under `key`, in a group called `tier`."""
        self._step(depth)
        if isinstance(node, list):
            inner = _within(tier, key)
            takes_names = key.casefold() in _CONTAINERS or usual_rank(key) is not None or not depth
            for item in node:
                if not isinstance(item, str):
                    yield from self.sponsors(item, "", inner, depth + 1)
                elif item and (takes_names or is_picture_name(item)):
                    entry = Entry({"logo" if is_picture_name(item) else "name": item})
                    yield from self.sponsors(entry, "", inner, depth + 1)
                elif item:
                    self.passed_over[key or item] = None
        elif isinstance(node, Entry) and self._is_sponsor(node, depth):
            yield (
                node,
                self._cells(
                    node, _within(tier, key) if usual_rank(key) is not None else tier, depth
                ),
            )
        elif isinstance(node, Entry):
            title = _first_text(node, _TITLES) if depth else ""
            lists = {name: child for name, child in node.items() if not isinstance(child, str)}
            if not lists and not _has_container(node):
                self.passed_over |= dict.fromkeys([key] if key else node)
            for name, child in lists.items():
                # Beside a title, a list's key only says what the group holds.
                inner_key = "list" if title and self._has_picture(child, depth) else name
                yield from self.sponsors(child, inner_key, _within(tier, title or key), depth + 1)

    def _is_sponsor(self, entry: Entry, depth: int) -> bool:
        """Whether a mapping names one sponsor, and is no group of them."""
        texts = {key: value for key, value in entry.items() if isinstance(value, str) and value}
        lists = [child for child in entry.values() if isinstance(child, list)]
        logos = [entry[key] for key in entry if "filename" in claims([key])]
        has_picture = any(self._has_picture(each, depth) for each in (*texts.values(), *logos))
        groups = [
            each for each in lists if not has_picture or any(isinstance(n, Entry) for n in each)
        ]
        if _has_container(entry) or any(self._has_picture(each, depth) for each in groups):
            return False
        roles = claims([*texts]).keys()
        if has_picture or roles & {"filename", "url"}:
            return True
        return not lists and ("name" in roles or "title" in texts)

    def _has_picture(self, node: Node, depth: int) -> bool:
        self._step(depth)
        if isinstance(node, str):
            return is_picture_name(node)
        children = node.values() if isinstance(node, Entry) else node
        return any(self._has_picture(child, depth + 1) for child in children)

    def _cells(self, entry: Entry, tier: str, depth: int) -> _Cells:
        cells = dict(self._flattened(entry, "", depth))
        own = next((key for name in _OWN_TIERS for key in cells if key.casefold() == name), None)
        if tier or own:
            of_its_own = cells.pop(own) if own else ""
            cells["tier"] = tier or of_its_own
        return cells

    def _flattened(self, entry: Entry, prefix: str, depth: int) -> Iterator[tuple[str, str]]:
        """Yield a sponsor's keys and texts. `logo: {file: …}` gives the key “logo file”."""
        for key, value in entry.items():
            self._step(depth)
            if isinstance(value, Entry):
                yield from self._flattened(value, f"{prefix}{key} ", depth + 1)
            elif isinstance(value, list):
                yield prefix + key, ", ".join(each for each in value if isinstance(each, str))
            else:
                yield prefix + key, trim(value)


def _has_container(entry: Entry) -> bool:
    """Whether a mapping has a key for a list of sponsors, even if that is empty."""
    values = (value for key, value in entry.items() if key.casefold() in _OF_SPONSORS)
    return any(value == "" or isinstance(value, list) for value in values)


def _first_text(entry: Entry, keys: tuple[str, ...]) -> str:
    texts = {key.casefold(): value for key, value in entry.items() if isinstance(value, str)}
    return next((trim(texts[key]) for key in keys if texts.get(key)), "")


def _within(tier: str, name: str) -> str:
    """Return the name of a group inside another, such as “2027 gold”."""
    if name.casefold() in _CONTAINERS:
        return tier
    return f"{tier} {name.replace('_', ' ')}".strip()
