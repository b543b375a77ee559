"""Parses a JSON, YAML or TOML list as data only: mappings, lists and text.

No YAML tag builds an object, and no text becomes a boolean, so a sponsor may be called “No”.
"""

import json
import re
import tomllib
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import yaml

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.limits import Limits
from allocation.intake.lists.cells import NumberCell
from allocation.intake.lists.documents.budget import Budget, too_deep
from allocation.intake.lists.documents.nodes import Entry, Node
from allocation.intake.lists.documents.scanning import scan_json, scan_toml, scan_yaml
from allocation.intake.lists.documents.yaml_reader import YamlReader

_FORMATS = {".json": "JSON", ".yml": "YAML", ".yaml": "YAML", ".toml": "TOML"}
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_LAST_COMMA = re.compile(r",(?=\s*+[\]}])")
_STRING_OR_LAST_COMMA = re.compile(rf'("(?:[^"\\]++|\\.?)*+"?)|{_LAST_COMMA.pattern}')
_STARTS = {
    "JSON": re.compile(r'\s*(\[\s*\{|\{\s*"[^"\n]*"\s*:)'),
    "TOML": re.compile(r"(\s*#[^\n]*\n)*\s*\[\[?[\w.]+\]\]?\s*\n(\s*#[^\n]*\n)*\s*(\[|[\w-]+ *=)"),
}
_YAML_PREAMBLE = re.compile(r"""#.*|---.*|[\w"'][^:;,]*:( .*)?|""")  # a comment, a key or nothing
_YAML_NESTED_KEY = re.compile(
    r"""( *- +(&\w+ +)?\{? *|[^:;,]*: +[\[{][ {]*|  +)[\w"'][\w"' ]*:( |$)"""
)


def format_of(name: str, text: str) -> str | None:
    """Return JSON, YAML or TOML, by a file's extension or else its start; None for a table."""
    start = text[:2000]
    if format := _FORMATS.get(PurePosixPath(name).suffix.lower()):
        return format
    by_start = (format for format, pattern in _STARTS.items() if pattern.match(start))
    return next(by_start, "YAML" if _starts_like_yaml(start) else None)


def _starts_like_yaml(text: str) -> bool:
    """Whether only comments and plain keys come before a mapping in a list or under a key."""
    for line in map(str.rstrip, text.splitlines()):
        if _YAML_NESTED_KEY.match(line):
            return True
        if not _YAML_PREAMBLE.fullmatch(line.lstrip()):
            break
    return False


def parse(text: str, format: str, limits: Limits, findings: Findings) -> Node:
    """Return the document's data, which is small and shallow enough to walk without a guard.

    Raises `UnusableError` if it is damaged or past a limit.
    """
    budget = Budget(limits, len(text))
    document = _parsed(text, format, budget, findings)
    budget.check_document(document)
    return document


def _parsed(text: str, format: str, budget: Budget, findings: Findings) -> Node:
    try:
        if format == "YAML":
            scan_yaml(text, budget)
            return YamlReader(text, budget, findings).document()
        if format == "TOML":
            scan_toml(text, budget)
            return _as_text(tomllib.loads(text, parse_float=_number))
        scan_json(text, budget)
        unique = partial(_unique, budget)
        if _LAST_COMMA.search(text):  # site builders that read JSON as YAML allow it
            text = _STRING_OR_LAST_COMMA.sub(lambda match: match[1] or " ", text)
        return _as_text(json.loads(text, parse_float=_number, object_pairs_hook=unique))
    except RecursionError:
        raise too_deep() from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        fault = f"{error.problem}, on line {line}"
    except (ValueError, yaml.YAMLError) as error:
        fault = str(error).splitlines()[0]
    raise UnusableError("broken_row", f"This is not valid {format}: {fault}. Correct it there.")


def _number(text: str) -> str:
    """Keep a number's digits. Its point is a decimal point, so 4.000 is four."""
    is_plain = re.fullmatch(r"\+?[\d_]+\.[\d_]+", text)
    return NumberCell(text.lstrip("+").replace("_", "")) if is_plain else text


def _unique(budget: Budget, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    budget.check_keys(len(pairs))
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if key in entry and entry[key] != value:
            raise ValueError(f"the key {quoted(key)} stands twice in one place")
        entry[key] = value
    return entry


def _encodable(text: str) -> str:
    """Blank out half a surrogate pair, which JSON can spell but no page or database can hold."""
    return text if text.isascii() else _SURROGATE.sub(" ", text)


def _as_text(value: object) -> Node:
    if isinstance(value, str):
        return _encodable(value)
    if isinstance(value, dict):
        return Entry({_encodable(key): _as_text(each) for key, each in value.items()})
    if isinstance(value, list):
        return [_as_text(each) for each in value]
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)
