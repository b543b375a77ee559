"""The data of a parsed JSON, YAML or TOML file: mappings, lists and text."""

from typing import TypeAlias

Node: TypeAlias = "str | list[Node] | Entry"


class Entry(dict[str, Node]):
    """A mapping, with the line on which it starts if the parser tells that."""

    line = 0
