"""The data of a parsed JSON, YAML or TOML file: mappings, lists and text."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

Node: TypeAlias = "str | list[Node] | Entry"


class Entry(dict[str, Node]):
    """A mapping, with the line on which it starts if the parser tells that."""

    line = 0
    has_alias = False  # whether a YAML alias stands for it
    has_picture: bool | None = None  # at any depth; None until that is asked


def children(node: Node) -> Iterable[Node]:
    """Return a mapping's values or a list's items. A text has none."""
    return () if isinstance(node, str) else node.values() if isinstance(node, Entry) else node


def texts_in(node: Node) -> Iterator[str]:
    """Yield the texts under a node, at any depth."""
    if isinstance(node, str):
        yield node
    for child in children(node):
        yield from texts_in(child)
