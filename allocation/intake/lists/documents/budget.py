"""The limits on a JSON, YAML or TOML list, whose data can be far larger than its file."""

from itertools import repeat

from allocation.findings import UnusableError
from allocation.intake.limits import Limits
from allocation.intake.lists.documents.nodes import Entry, Node

MAX_DEPTH = 20
_VALUES_PER_AD = 30
_COLLECTIONS_PER_AD = 5
_KEYS_PER_AD = 2  # a sponsor may stand under a key of its own
_CHARACTERS_PER_MB = 2_000_000
# Only aliases give a file more values than characters. These two say how many more.
_VALUES_OF_ANY_FILE = 100_000
_VALUES_PER_CHARACTER = 2


class Budget:
    """The most that one file may hold. Each check raises `UnusableError` past a limit."""

    def __init__(self, limits: Limits, length: int) -> None:
        # A server that takes only a few ads still gets site files that hold much besides them.
        self.ads = max(limits.ads, Limits.ads)
        self.values = min(
            _VALUES_PER_AD * self.ads, _VALUES_OF_ANY_FILE + _VALUES_PER_CHARACTER * length
        )
        self._collections = _COLLECTIONS_PER_AD * self.ads
        self._keys = _KEYS_PER_AD * self.ads
        self._characters = _CHARACTERS_PER_MB * max(limits.price_list_mb, Limits.price_list_mb)

    def check(self, values: int = 0, collections: int = 0, characters: int = 0) -> None:
        """Check the numbers of values, of lists and mappings, and of characters."""
        if values > self.values:
            if self.values < _VALUES_PER_AD * self.ads:
                raise too_large(f"{self.values:,} values once its aliases are written out")
            raise too_large(f"{self.values:,} values")
        if collections > self._collections:
            raise too_large(f"{self._collections:,} lists and mappings")
        if characters > self._characters:
            raise too_large(
                f"{self._characters:,} characters once its aliases and nested keys are written out"
            )

    def check_keys(self, keys: int) -> None:
        """Check the number of different keys."""
        if keys > self._keys:
            raise too_large(f"{self._keys:,} different keys")

    def check_document(self, document: Node) -> None:
        """Check parsed data as it would be with its aliases written out and its keys flattened.

        A value counts with all the keys above it, since they make up its column's heading.
        """
        values = collections = characters = 0
        keys: set[str] = set()

        def visit(node: Entry | list[Node], depth: int, path_length: int) -> None:
            nonlocal values, collections, characters
            if node and depth >= MAX_DEPTH:
                raise too_deep()
            values += len(node)
            collections += 1
            if isinstance(node, Entry):
                keys.update(node)
                self.check_keys(len(keys))
                characters += len(node) * path_length + sum(map(len, node))
            for key, child in node.items() if isinstance(node, Entry) else zip(repeat(""), node):
                if isinstance(child, str):
                    characters += len(child)
                else:
                    visit(child, depth + 1, path_length + len(key))
            self.check(values, collections, characters)

        if not isinstance(document, str):
            visit(document, 0, 0)


def too_large(excess: str) -> UnusableError:
    """Return the error for a document that has more than `excess`, such as “100 values”."""
    message = f"The list is too large: it has over {excess}. Give only the sponsors, or use CSV."
    return UnusableError("limit", message)


def too_deep() -> UnusableError:
    """Return the error for a document that is nested beyond the limit."""
    message = f"The list is nested over {MAX_DEPTH} levels deep. Give only the sponsors."
    return UnusableError("limit", message)
