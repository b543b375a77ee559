"""Which ads must never share a banner.

A cell under “competitors” lists categories, such as “Beds, Sofas”, or other ads by their names.
The solver knows one group for each ad, so ads that a chain of such values links form one group.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

_NO_VALUE = {"", "-", "–", "0", "no", "none", "n/a"}
_LEGAL_FORM = re.compile(r"(inc|ltd|llc|llp|plc|co|corp|gmbh|b\.?v|s\.?a)\.?")  # as in “Kip, Inc.”
_MOST_COMPARED = 100  # ads of one group, since each pair of them is looked at


class CompetitorEntry(NamedTuple):
    """An ad's cell under “competitors”, and the names by which other cells may mean that ad."""

    id: int
    cell: str
    names: tuple[str, ...]


class Competitors:
    """The groups of competitors in a list. `groups` maps an ad's id to the number of its group."""

    def __init__(self, entries: Iterable[CompetitorEntry]) -> None:
        entries = list(entries)
        if not any(entry.cell for entry in entries):
            entries = []
        named = defaultdict(set)
        for entry in entries:
            for name in filter(None, entry.names):
                named[_key(name)].add(entry.id)
        self._ads: dict[str, set[int]] = defaultdict(set)  # by value: the ads it keeps apart
        self._values: dict[int, set[str]] = defaultdict(set)  # by id: the inverse of `_ads`
        self._given: dict[int, set[str]] = defaultdict(set)  # by id: the values in its own cell
        self._spellings: dict[str, tuple[int, str]] = {}  # the first ad to give each value
        for entry in entries:
            # A cell that is an ad's whole name stays in one piece, even if it holds a comma.
            texts = [entry.cell] if _key(entry.cell) in named else _parts(entry.cell)
            for text in texts:
                value = _key(text)
                self._given[entry.id].add(value)
                ids = {entry.id}
                if value not in self._spellings:  # the ads of that name need adding only once
                    self._spellings[value] = entry.id, text
                    ids.update(named.get(value, ()))
                for id in ids:
                    self._ads[value].add(id)
                    self._values[id].add(value)
        self._members = list(self._connected_components())
        self.groups = {id: number for number, ids in enumerate(self._members, 1) for id in ids}

    def _connected_components(self) -> Iterator[list[int]]:
        """Yield each group's ids, by breadth-first search over the ads that share a value."""
        unseen_ads, unseen_values = set(self._values), set(self._ads)
        for start in self._values:
            if start not in unseen_ads:
                continue
            unseen_ads.remove(start)
            members = [start]
            for member in members:  # grows while it is read
                for value in sorted(self._values[member] & unseen_values):
                    unseen_values.remove(value)
                    members += sorted(self._ads[value] & unseen_ads)
                    unseen_ads -= self._ads[value]
            yield members

    def values_without_effect(self) -> list[tuple[int, str]]:
        """Return the ad's id and the value, for each value that applies to only one ad."""
        return [self._spellings[value] for value, ids in self._ads.items() if len(ids) == 1]

    def indirect_competitors(self) -> Iterator[tuple[int, int]]:
        """Yield, for each group that has one, a pair of ads that only a chain of values links."""
        for members in self._members:
            for one, other in combinations(members[:_MOST_COMPARED], 2):
                if not self.compete(one, other):
                    yield one, other
                    break

    def compete(self, one: int, other: int) -> bool:
        """Whether a value in the cell of either of two ads also applies to the other."""
        given, values = self._given, self._values
        return bool(given[one] & values[other] or given[other] & values[one])


def _key(text: str) -> str:
    """Return the form in which names and values are compared."""
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def _parts(cell: str) -> list[str]:
    """Split a cell into its values, without legal forms and placeholders such as “n/a”."""
    parts = [part.strip() for part in re.split(r"[,;|]| / ", cell)]
    parts[1:] = [part for part in parts[1:] if not _LEGAL_FORM.fullmatch(part.casefold())]
    return [part for part in parts if part.casefold() not in _NO_VALUE]
