"""Parses a JSON, YAML or TOML list as data only: mappings, lists and text.

No YAML tag builds an object, and no text becomes a boolean, so a sponsor may be called “No”.
"""

import json
import re
import tomllib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, TypeAlias

import yaml

from allocation.intake.findings import Findings, UnusableError, quoted
from allocation.intake.lists.cells import NumberCell

Node: TypeAlias = "str | list[Node] | Entry"

MAX_DEPTH = 20
_FORMATS = {".json": "JSON", ".yml": "YAML", ".yaml": "YAML", ".toml": "TOML"}
_STARTS = {
    "JSON": re.compile(r'\s*(\[\s*\{|\{\s*"[^"\n]*"\s*:)'),
    "TOML": re.compile(r"(\s*#[^\n]*\n)*\s*\[\[[\w.]+\]\]\s*\n"),
}
_YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_YAML_NULLS = "", "~", "null", "Null", "NULL"


class Entry(dict[str, Node]):
    """A mapping, with the line on which it starts if the parser tells that."""

    line = 0


def format_of(name: str, text: str) -> str | None:
    """Return JSON, YAML or TOML, by a file's extension or else its start; None for a table."""
    by_start = (format for format, start in _STARTS.items() if start.match(text[:2000]))
    return _FORMATS.get(PurePosixPath(name).suffix.lower()) or next(by_start, None)


def parse(text: str, format: str, findings: Findings) -> Node:
    """Return the document's data. Raises `UnusableError` if it is damaged or nested too deeply."""
    try:
        if format == "YAML":
            return _YamlReader(text, findings).document()
        if format == "TOML":
            return _as_text(tomllib.loads(text, parse_float=_number))
        return _as_text(json.loads(text, parse_float=_number, object_pairs_hook=_unique))
    except RecursionError:
        raise too_deep() from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        fault = f"{error.problem}, on line {line}"
    except (ValueError, yaml.YAMLError) as error:
        fault = str(error).splitlines()[0]
    raise UnusableError("broken_row", f"This is not valid {format}: {fault}. Correct it there.")


def too_deep() -> UnusableError:
    """Return the error for a document that is nested beyond the limit."""
    message = f"The list is nested over {MAX_DEPTH} levels deep. Give only the sponsors."
    return UnusableError("limit", message)


def _number(text: str) -> str:
    """Keep a number's digits. Its point is a decimal point, so 4.000 is four."""
    is_plain = re.fullmatch(r"[\d_]+\.[\d_]+", text)
    return NumberCell(text.replace("_", "")) if is_plain else text


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if key in entry and entry[key] != value:
            raise ValueError(f"the key {quoted(key)} stands twice in one place")
        entry[key] = value
    return entry


def _as_text(value: object, depth: int = 0) -> Node:
    if depth > MAX_DEPTH:
        raise too_deep()
    if isinstance(value, dict):
        return Entry({key: _as_text(each, depth + 1) for key, each in value.items()})
    if isinstance(value, list):
        return [_as_text(each, depth + 1) for each in value]
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else "" if value is None else str(value)


class _YamlReader:
    """Builds nodes from the parser's events, which keeps lines and bounds the depth."""

    def __init__(self, text: str, findings: Findings) -> None:
        self._findings = findings
        self._events: Iterator[Any] = yaml.parse(text, _YAML_LOADER)
        self._anchors: dict[str, Node] = {}

    def document(self) -> Node:
        """Return the only document that holds anything, or a list of several."""
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        documents = [node for _ in starts if (node := self._node(next(self._events), 0))]
        return documents[0] if len(documents) == 1 else documents

    def _node(self, event: Any, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise too_deep()
        node: Node
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise ValueError(f"the alias {quoted(str(event.anchor))} names nothing")
            return self._anchors[str(event.anchor)]
        if isinstance(event, yaml.ScalarEvent):
            node = "" if not event.style and event.value in _YAML_NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            node = [self._node(each, depth + 1) for each in self._until(yaml.SequenceEndEvent)]
        else:
            node = self._mapping(event.start_mark.line + 1, depth)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _mapping(self, line: int, depth: int) -> Entry:
        entry, inherited = Entry(), Entry()
        for event in self._until(yaml.MappingEndEvent):
            key, value = self._node(event, depth + 1), self._node(next(self._events), depth + 1)
            if not isinstance(key, str):
                raise ValueError(f"the key on line {event.start_mark.line + 1} is no text")
            if key == "<<":
                for base in reversed(value if isinstance(value, list) else [value]):
                    inherited.update(base if isinstance(base, Entry) else {})
                continue
            if key in entry:
                self._repeated(key, entry[key], value, event.start_mark.line + 1)
            entry[key] = value
        entry.update({key: value for key, value in inherited.items() if key not in entry})
        entry.line = line
        return entry

    def _repeated(self, key: str, first: Node, second: Node, line: int) -> None:
        """Take a key's second text, as a site's own builder does. Never lose a whole list so."""
        if not (isinstance(first, str) and isinstance(second, str)):
            raise ValueError(f"the key {quoted(key)} on line {line} stands there a second time")
        if first != second:
            message = (
                f"{quoted(key)} stands twice, and {quoted(second)} was used instead of "
                f"{quoted(first)}. If a new sponsor starts here, put a dash before it."
            )
            self._findings.notice(line, "repeated_key", message)
