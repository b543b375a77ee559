"""The marks by which `require` and `exclude` name rows: an id, a name or a picture's file name.

A row without an id of its own is numbered by its place, so its number does not outlast a change of
the list. Its name and its picture do. Rows that share both are counted, as in “Kip #2”.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

from allocation.findings import Finding, Message, Option, Remedy, in_words, quoted
from allocation.intake import Inventory
from allocation.options import Options
from allocation.options.notation import in_quotes, listed_ids, without_quotes

_MOST_PARTS = 5  # into which commas may have cut one name
_MOST_OFFERED = 5


class Markable(Protocol):
    """A row of a list, or an ad of a result."""

    @property
    def id(self) -> int: ...
    @property
    def reference(self) -> str | None: ...
    @property
    def has_id(self) -> bool | None: ...
    @property
    def name(self) -> str: ...
    @property
    def filename(self) -> str: ...
    @property
    def tier(self) -> str: ...


class Mark(NamedTuple):
    """One mark in an option's text, and the ids of the rows that it fits."""

    text: str
    ids: Sequence[int]


class Marks:
    """Writes and reads the marks of one list's rows."""

    def __init__(self, rows: Sequence[Markable]) -> None:
        self._rows = rows

    def of(self, row: Markable) -> str:
        """Return the most lasting mark that fits this row alone. The last resort is its number."""
        if row.has_id and not row.reference:
            return str(row.id)
        for name in [*_names(row), *self._counted_names.get(row.id, ())]:
            is_plain = listed_ids(name) == [name] and '"' not in name and not name.isdecimal()
            for text in [name, in_quotes(name)] if is_plain else [in_quotes(name)]:
                if self._fitting(text) == [row.id]:
                    return text
        return str(row.id)

    def read(self, text: str) -> Iterator[Mark]:
        """Yield the marks in the text of `require` or `exclude`.

        Parts that do not all fit a row are tried together, as a name that holds commas.
        """
        parts, start = listed_ids(text), 0
        while start < len(parts):
            ends = range(min(len(parts), start + _MOST_PARTS), start + 1, -1)
            runs = (parts[start:end] for end in ends)
            whole = (run for run in runs if not all(map(self._fitting, run)))
            taken = next((run for run in whole if self._fitting(", ".join(run))), [parts[start]])
            yield Mark(mark := ", ".join(taken), self._fitting(mark))
            start += len(taken)

    def _fitting(self, mark: str) -> list[int]:
        """Return the ids of the rows that a mark fits. An id comes before any name."""
        if id := self._by_id.get(mark) or self._by_id.get(mark.lstrip("0")):
            return [id]
        key = _key(without_quotes(mark))
        return self._by_name.get(key) or self._by_counted_name.get(key, [])

    @cached_property
    def _by_id(self) -> dict[str, int]:
        numbers = {str(row.id): row.id for row in self._rows}
        return numbers | {row.reference: row.id for row in self._rows if row.reference}

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        ids: dict[str, list[int]] = {}
        for row in self._rows:
            for key in {*map(_key, _names(row))}:
                ids.setdefault(key, []).append(row.id)
        return ids

    @cached_property
    def _counted_names(self) -> dict[int, list[str]]:
        """By id, for a row that shares its name: that name with its place among those rows."""
        names: dict[int, list[str]] = {}
        counts = Counter[str]()
        # A result has its ads in another order than the list, whose rows are numbered in theirs.
        for row in sorted(self._rows, key=lambda row: row.id):
            for name in _names(row)[:1]:
                counts[key := _key(name)] += 1
                if len(self._by_name[key]) > 1:
                    names[row.id] = [f"{name} #{counts[key]}"]
        return names

    @cached_property
    def _by_counted_name(self) -> dict[str, list[int]]:
        return {_key(name): [id] for id, (name,) in self._counted_names.items()}


def _names(row: Markable) -> list[str]:
    """Return the texts that name a row, the most lasting first."""
    file = re.split(r"[/\\]", row.filename)[-1]
    in_tier = row.tier and f"{row.name or file} ({row.tier})"
    return [name for name in (row.reference, row.name, file, row.filename, in_tier) if name]


def _key(name: str) -> str:
    """Return the form in which names are compared: without regard to case or spacing."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return " ".join(folded.replace(";", ",").replace(",", " , ").split())


def required_and_excluded(
    inventory: Inventory, options: Options
) -> tuple[set[int], set[int], list[Finding]]:
    """Return the ids that `require` names, those that `exclude` names, and the errors in both."""
    marks, errors = Marks(inventory.ads), []
    marked = {}
    for option in ("require", "exclude"):
        found = list(marks.read(getattr(options, option)))
        marked[option] = {mark.ids[0] for mark in found if len(mark.ids) == 1}
        if any(not mark.ids for mark in found):
            errors.append(_missing(option, found))
        if unclear := next((mark for mark in found if len(mark.ids) > 1), None):
            errors.append(_ambiguous(option, unclear, found, marks, inventory))
    if both := marked["require"] & marked["exclude"]:
        [mark] = (marks.of(ad) for ad in inventory.ads if ad.id == min(both))
        fault = f"Ad {_shown(mark)} is both required and excluded. Remove it from "
        errors.append(
            Finding("exclude", None, "bad_option", Message(fault, Option("exclude"), "."))
        )
    return marked["require"], marked["exclude"], errors


def _missing(option: str, found: list[Mark]) -> Finding:
    """Return the error for the marks that fit no row, with a remedy that forgets them."""
    gone = [_shown(mark.text) for mark in found if not mark.ids]
    noun, verb, pronoun = ("Ad", "is", "it") if len(gone) == 1 else ("Ads", "are", "them")
    fault = f"{noun} {in_words(gone)} {verb} not in the price list. Remove {pronoun} from "
    kept = ",".join(mark.text for mark in found if mark.ids)
    remedy = Remedy(f"Forget {in_words(gone)}", {option: kept})
    return Finding(option, None, "bad_option", Message(fault, Option(option), "."), (remedy,))


def _ambiguous(
    option: str, unclear: Mark, found: list[Mark], marks: Marks, inventory: Inventory
) -> Finding:
    """Return the error for a mark that fits several rows, with remedies that choose among them."""
    ids = set(unclear.ids)
    rows = [ad for ad in inventory.ads if ad.id in ids]
    own = [marks.of(ad) for ad in rows]

    def remedy(label: str, chosen: Iterable[str]) -> Remedy:
        others = (mark.text for mark in found if mark != unclear)
        return Remedy(f"{option.capitalize()} {label}", {option: ",".join([*others, *chosen])})

    offered = zip(rows[:_MOST_OFFERED], own, strict=False)
    remedies = [remedy(f"the one on line {ad.line}", [mark]) for ad, mark in offered]
    message = Message(
        f"{_shown(unclear.text)} fits the rows on lines {in_words([str(ad.line) for ad in rows])} "
        f"of {inventory.list_name}. Give one or more of {in_words([*map(_shown, own)])} in ",
        Option(option),
        ".",
    )
    return Finding(option, None, "bad_option", message, (*remedies, remedy("them all", own)))


def _shown(mark: str) -> str:
    return mark if mark.isdecimal() else quoted(without_quotes(mark))
