"""Builds a YAML file's data from the parser's events, which keeps lines and runs no tag."""

from collections.abc import Iterator
from typing import Any

import yaml

from allocation.findings import Findings, quoted
from allocation.intake.lists.documents.budget import MAX_DEPTH, Budget, too_deep, too_large
from allocation.intake.lists.documents.nodes import Entry, Node
from allocation.intake.lists.yaml_cells import CutCell, unquoted_cell

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_LONGEST_REST = 200  # of a cut value, which only a message shows


class YamlReader:
    """Reads one YAML text, and stops as soon as the work on it passes the budget.

    An alias shares its anchor's node, so `Budget.check_document` has yet to count those.
    """

    def __init__(self, text: str, budget: Budget, findings: Findings) -> None:
        self._text, self._budget, self._findings = text, budget, findings
        self._events: Iterator[Any] = iter(_LOADER(text).get_event, None)
        self._anchors: dict[str, Node] = {}
        self._values = self._collections = self._characters = self._repeats = 0

    def document(self) -> Node:
        """Return the only document that holds anything, or a list of several."""
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        documents = [node for _ in starts if (node := self._node(next(self._events), 0))]
        return documents[0] if len(documents) == 1 else documents

    def _spend(self, values: int = 0, collections: int = 0, characters: int = 0) -> None:
        self._values += values
        self._collections += collections
        self._characters += characters
        self._budget.check(self._values, self._collections, self._characters)

    def _node(self, event: Any, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise too_deep()
        if isinstance(event, yaml.AliasEvent):
            return self._aliased(str(event.anchor))
        if event.tag:
            self._spend(characters=len(event.tag))  # a directive can make each tag long
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = event.value
            if not event.style:
                node = "" if node in _NULLS else node if event.tag else unquoted_cell(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = [self._node(each, depth + 1) for each in self._until(yaml.SequenceEndEvent)]
            self._spend(len(node), collections=1)
        else:
            node = self._mapping(event, depth)
            self._spend(len(node), collections=1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _aliased(self, anchor: str) -> Node:
        if anchor not in self._anchors:
            raise ValueError(f"the alias {quoted(anchor)} names nothing")
        node = self._anchors[anchor]
        if isinstance(node, str):
            self._spend(characters=len(node))
        elif isinstance(node, Entry):
            node.has_alias = True
        return node

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _mapping(self, start: Any, depth: int) -> Entry:
        entry, inherited = Entry(), Entry()
        last_key, last_end = None, 0  # of the latest unquoted value, which a comma may have cut
        for key_event in self._until(yaml.MappingEndEvent):
            key, line = self._node(key_event, depth + 1), key_event.start_mark.line + 1
            value = self._node(value_event := next(self._events), depth + 1)
            if not isinstance(key, str):
                raise ValueError(f"the key on line {line} is no text")
            if start.flow_style:
                if last_key is not None and not value and self._is_alone(key_event, value_event):
                    end = min(key_event.end_mark.index, last_end + _LONGEST_REST)
                    entry[last_key] = CutCell.of(str(entry[last_key]), self._text[last_end:end])
                    if key[:1].isdigit():
                        continue  # as a key, each price's last digits would become a column
                else:
                    is_open = key != "<<" and value and _is_unquoted(value_event)
                    last_key, last_end = key if is_open else None, value_event.end_mark.index
            if key == "<<":
                self._merge(value, inherited)
                continue
            if key in entry:
                self._repeated(key, entry[key], value, line)
            entry[key] = value
            self._budget.check_keys(len(entry))
        entry.update({key: value for key, value in inherited.items() if key not in entry})
        entry.line = start.start_mark.line + 1
        return entry

    def _is_alone(self, key_event: Any, value_event: Any) -> bool:
        """Whether an unquoted key has no colon after it, like the 200 in `{price: 1,200}`."""
        between = self._text[key_event.end_mark.index : value_event.start_mark.index]
        return _is_unquoted(key_event) and ":" not in between

    def _merge(self, bases: Node, inherited: Entry) -> None:
        """Add the mappings of a merge key to `inherited`. An earlier one's keys win."""
        bases = bases if isinstance(bases, list) else [bases]
        mappings = [base for base in reversed(bases) if isinstance(base, Entry)]
        self._spend(len(bases) + sum(map(len, mappings)))
        for mapping in mappings:
            inherited.update(mapping)

    def _repeated(self, key: str, first: Node, second: Node, line: int) -> None:
        """Take a key's second text, as a site's own builder does. Never lose a whole list so."""
        if not (isinstance(first, str) and isinstance(second, str)):
            raise ValueError(f"the key {quoted(key)} on line {line} stands there a second time")
        self._repeats += 1
        if self._repeats > self._budget.ads:
            raise too_large(f"{self._budget.ads:,} keys that stand twice")
        if first != second:
            message = (
                f"{quoted(key)} stands twice, and {quoted(second)} was used instead of "
                f"{quoted(first)}. If a new sponsor starts here, put a dash before it."
            )
            self._findings.notice(line, "repeated_key", message)


def _is_unquoted(event: Any) -> bool:
    return isinstance(event, yaml.ScalarEvent) and not event.style
