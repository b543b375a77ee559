"""Turns a parsed JSON, YAML or TOML list into the table that a CSV would give.

Sponsors may be a flat list, lists under their tiers' names, or groups that each hold a title and a
list. Each sponsor becomes a row, each of its keys a column, and its group the column “tier”.
"""

import json
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple, TypeGuard

from allocation.findings import Findings, UnusableError, in_words, quoted
from allocation.intake.lists.cells import is_picture_name, trim
from allocation.intake.lists.columns import claims
from allocation.intake.lists.documents.nodes import Entry, Node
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
_OTHER_NAMES = "title", "org"  # in a CSV these headings may mean something else
_OWN_TIERS = "tier", "level", "package", "category", "type"
_NO_LINK = "#"  # as a site's template wants it
_LONGEST_TIER = 1000  # a group's name is copied to each of its sponsors
_MOST_COMPARED = 50  # the entries of a list from which its sponsors' usual keys are taken
_Cells = dict[str, str]


class FoundList(NamedTuple):
    """A list of entries in a document, under the key by which the option `lists` names it."""

    key: str
    count: int  # type: ignore[assignment]  # hides the method of a tuple
    is_taken: bool


def find_sponsors(document: Node, most: int, findings: Findings) -> list[tuple[Entry, _Cells]]:
    """Return up to `most` sponsors with their cells. Raises `UnusableError` if there are none."""
    finder = _Finder()
    sponsors = list(islice(finder.sponsors(document, "", "", 0), most))
    if isinstance(document, Entry) and [entry for entry, _ in sponsors] == [document]:
        message = "This describes one sponsor. Put them all into one file, as a list."
        raise UnusableError("empty", message)
    if not sponsors:
        message = "No sponsors were found in it. Give a list of them, each with a name or a logo."
        raise UnusableError("empty", message)
    if finder.passed_over:
        keys = in_words([*map(quoted, finder.passed_over)])
        findings.notice(None, "unused_columns", f"These were not taken for sponsors: {keys}.")
    return sponsors


def sponsor_rows(sponsors: list[tuple[Entry, _Cells]], text: str) -> list[Row]:
    """Return a header and a row for each sponsor. Raises `UnusableError` past the most columns."""
    _unify_keys([cells for _, cells in sponsors])
    header = [*dict.fromkeys(key for _, cells in sponsors for key in cells)]
    if len(header) > MAX_COLUMNS:
        message = f"The sponsors have over {MAX_COLUMNS} different keys. Remove those not needed."
        raise UnusableError("limit", message)
    rows = [
        Row(line, [cells.get(key, "") for key in header])
        for line, (_, cells) in zip(_lines(sponsors, text), sponsors, strict=True)
    ]
    return [Row(0, header), *rows]


def _unify_keys(sponsors: list[_Cells]) -> None:
    """Give the name, logo and link one key each, where sponsors use different ones for them."""
    usual: dict[str, str] = {}  # by role
    roles_by_keys: dict[tuple[str, ...], dict[str, list[int]]] = {}
    for cells in sponsors:
        keys = tuple(cells)
        if keys not in roles_by_keys:
            roles_by_keys[keys] = claims(keys)
        roles = roles_by_keys[keys]
        if "name" not in roles and (key := next((k for k in _OTHER_NAMES if k in cells), "")):
            cells[usual.setdefault("name", "name")] = cells.pop(key)
        for role in ("name", "filename", "url"):
            if len(roles.get(role, ())) == 1:
                key = keys[roles[role][0]]
                if usual.setdefault(role, key) not in cells:
                    cells[usual[role]] = cells.pop(key)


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

    def __init__(self) -> None:
        self.passed_over: dict[str, None] = {}
        self._pictured: dict[int, bool] = {}  # by a node's id, as every level above it asks again

    def sponsors(
        self, node: Node, key: str, tier: str, depth: int
    ) -> Iterator[tuple[Entry, _Cells]]:
        """Yield each sponsor under a node that stands under `key`, in a group called `tier`."""
        if isinstance(node, list):
            inner = _within(tier, key)
            takes_names = key.casefold() in _CONTAINERS or usual_rank(key) is not None or not depth
            sponsors_keys = cache(partial(self._keys_of_sponsors, node))
            for item in node:
                if _is_flat(item) and item.keys() <= sponsors_keys():
                    # Its keys may say nothing by themselves, as when it has no logo yet.
                    yield item, self._cells(item, inner)
                elif not isinstance(item, str):
                    yield from self.sponsors(item, "", inner, depth + 1)
                elif item and (takes_names or is_picture_name(item)):
                    entry = Entry({"logo" if is_picture_name(item) else "name": item})
                    yield from self.sponsors(entry, "", inner, depth + 1)
                elif item:
                    self.passed_over[key or item] = None
        elif isinstance(node, Entry) and self._is_sponsor(node):
            cells = self._cells(node, tier)
            if key and not claims([*cells]).keys() & {"name", "filename"} and "title" not in cells:
                cells["name"] = key
            yield node, cells
        elif isinstance(node, Entry):
            yield from self._of_group(node, key, tier, depth)

    def _keys_of_sponsors(self, items: list[Node]) -> set[str]:
        """Return the keys that the first sponsors in a list have."""
        entries = (each for each in items[:_MOST_COMPARED] if isinstance(each, Entry))
        return {key for entry in entries if self._is_sponsor(entry) for key in entry}

    def _of_group(
        self, group: Entry, key: str, tier: str, depth: int
    ) -> Iterator[tuple[Entry, _Cells]]:
        """Yield the sponsors of a mapping that holds them, or groups of them."""
        title = _first_text(group, _TITLES) if depth else ""
        tier = _within(tier, title or key)
        children = {name: child for name, child in group.items() if not isinstance(child, str)}
        first_text = _first_text(group, tuple(map(str.casefold, group))) if depth else ""
        if not any(children.values()):
            name = title or key or first_text
            self.passed_over |= dict.fromkeys([name] if name else group)
        elif first_text and not (title or key or any(map(_holds_mappings, children.values()))):
            self.passed_over[first_text] = None
        with_logos = [name for name, child in children.items() if self._has_picture(child)]
        lists = [name for name in with_logos if isinstance(children[name], list)]
        has_usual_names = any(name.isalpha() and usual_rank(name) is not None for name in children)
        are_tiers = not title and (len(lists) > 1 or has_usual_names)
        has_own_list = not depth and any(
            name.casefold() in ("sponsor", "sponsors") for name in lists
        )
        for name, child in children.items():
            if has_own_list and name not in with_logos and usual_rank(name) is None:
                self.passed_over[name] = None  # such as a site's menu
            elif title and (name in with_logos or _holds_named(child)):
                yield from self.sponsors(child, "list", tier, depth + 1)
            elif are_tiers and (name in with_logos or _holds_named(child)):
                yield from self.sponsors(child, "list", _joined(tier, name), depth + 1)
            else:
                yield from self.sponsors(child, name, tier, depth + 1)

    def _is_sponsor(self, entry: Entry) -> bool:
        """Whether a mapping names one sponsor, and is no group of them."""
        of_sponsors = [value for key, value in entry.items() if key.casefold() in _OF_SPONSORS]
        if any(map(_holds_mappings, of_sponsors)):
            return False
        if any(
            not isinstance(value, list) and "filename" in claims([key]) and self._has_picture(value)
            for key, value in entry.items()
        ):
            return True
        lists = [child for child in entry.values() if isinstance(child, list)]
        if any(_holds_named(each) or self._has_picture(each) for each in lists):
            return False
        texts = {key: value for key, value in entry.items() if isinstance(value, str) and value}
        roles = claims([*texts]).keys()
        if roles & {"filename", "url"} or any(map(is_picture_name, texts.values())):
            return True
        is_empty_group = bool(of_sponsors) or not all(lists)
        return not is_empty_group and ("name" in roles or "title" in texts)

    def _has_picture(self, node: Node) -> bool:
        if isinstance(node, str):
            return is_picture_name(node)
        if id(node) not in self._pictured:
            children = node.values() if isinstance(node, Entry) else node
            self._pictured[id(node)] = any(map(self._has_picture, children))
        return self._pictured[id(node)]

    def _cells(self, entry: Entry, tier: str) -> _Cells:
        if len(tier) > _LONGEST_TIER:
            message = f"The group name {quoted(tier)} is over {_LONGEST_TIER:,} characters long."
            raise UnusableError("limit", f"{message} Shorten it.")
        cells = dict(self._flattened(entry, ""))
        own = next((key for name in _OWN_TIERS for key in cells if key.casefold() == name), None)
        if tier or own:
            of_its_own = cells.pop(own) if own else ""
            is_stated = str(own).casefold() in ("tier", "level")
            cells["tier"] = of_its_own if is_stated and of_its_own else tier or of_its_own
        return cells

    def _flattened(self, entry: Entry, prefix: str) -> Iterator[tuple[str, str]]:
        """Yield a sponsor's keys and texts. `logo: {file: …}` gives the key “logo file”."""
        for key, value in entry.items():
            if isinstance(value, Entry):
                yield from self._flattened(value, f"{prefix}{key} ")
            elif isinstance(value, list):
                yield prefix + key, ", ".join(each for each in value if isinstance(each, str))
            else:
                yield prefix + key, "" if value == _NO_LINK else trim(value)


def _is_flat(node: Node) -> TypeGuard[Entry]:
    """Whether a node is a mapping that holds some text, and nothing else."""
    if not isinstance(node, Entry):
        return False
    return any(node.values()) and all(isinstance(each, str) for each in node.values())


def _holds_mappings(node: Node) -> bool:
    children = node.values() if isinstance(node, Entry) else () if isinstance(node, str) else node
    return any(isinstance(child, Entry) for child in children)


def _holds_named(node: Node) -> bool:
    """Whether a node is a list of mappings with names."""
    entries = (each for each in node if isinstance(each, Entry)) if isinstance(node, list) else ()
    return any(_first_text(each, ("name", "title")) for each in entries)


def _first_text(entry: Entry, keys: tuple[str, ...]) -> str:
    texts = {key.casefold(): value for key, value in entry.items() if isinstance(value, str)}
    return next((trim(texts[key]) for key in keys if texts.get(key)), "")


def _within(tier: str, name: str) -> str:
    """Return the name of a group inside another, such as “2027 gold”."""
    return tier if name.casefold() in _CONTAINERS else _joined(tier, name)


def _joined(tier: str, name: str) -> str:
    """Join two groups' names. One that is too long is cut, but stays too long to be accepted."""
    return f"{tier} {name.replace('_', ' ')}".strip()[: 2 * _LONGEST_TIER]
