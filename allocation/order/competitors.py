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
_MOST_COMPARED = 100


class Claim(NamedTuple):
    """An ad's cell under “competitors”, and the names by which other cells may mean that ad."""

    id: int
    cell: str
    names: tuple[str, ...]


class Competitors:
    """The groups that a list's claims make."""

    def __init__(self, claims: Iterable[Claim]) -> None:
        claims = list(claims)
        if not any(claim.cell for claim in claims):
            claims = []
        named = defaultdict(set)
        for claim in claims:
            for name in filter(None, claim.names):
                named[_key(name)].add(claim.id)
        self._ads: dict[str, set[int]] = defaultdict(set)  # that each value sets apart
        self._values: dict[int, set[str]] = defaultdict(set)
        self._given: dict[int, set[str]] = defaultdict(set)  # the values in its own cell
        self._spellings: dict[str, tuple[int, str]] = {}  # the first ad to give each value
        for claim in claims:
            for text in [claim.cell] if _key(claim.cell) in named else _parts(claim.cell):
                value = _key(text)
                self._given[claim.id].add(value)
                is_new = value not in self._spellings
                self._spellings.setdefault(value, (claim.id, text))
                for id in {claim.id, *(named.get(value, ()) if is_new else ())}:
                    self._ads[value].add(id)
                    self._values[id].add(value)
        self._members = list(self._connected_components())
        self.groups = {id: number for number, ids in enumerate(self._members, 1) for id in ids}

    def _connected_components(self) -> Iterator[list[int]]:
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
        """Return each value that only one ad has, with that ad's id."""
        return [self._spellings[value] for value, ids in self._ads.items() if len(ids) == 1]

    def separated_by_a_chain(self) -> Iterator[tuple[int, int]]:
        """Yield, for each group that has one, a pair of ads that no one value sets apart."""
        for members in self._members:
            for one, other in combinations(members[:_MOST_COMPARED], 2):
                if not (self._sets_apart(one, other) or self._sets_apart(other, one)):
                    yield one, other
                    break

    def _sets_apart(self, ad: int, other: int) -> bool:
        return bool(self._given[ad] & self._values[other])


def _key(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def _parts(cell: str) -> list[str]:
    parts = [part.strip() for part in re.split(r"[,;|]| / ", cell)]
    parts[1:] = [part for part in parts[1:] if not _LEGAL_FORM.fullmatch(part.casefold())]
    return [part for part in parts if part.casefold() not in _NO_VALUE]
