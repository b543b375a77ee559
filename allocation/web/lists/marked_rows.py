"""Keeps `require` and `exclude` on the same rows while a list is edited."""

from collections.abc import Sequence
from typing import NamedTuple

from allocation.intake import ListedAd
from allocation.options.notation import listed_ids
from allocation.order.marks import Marks
from allocation.web.lists.state import ListState

_OPTIONS = "require", "exclude"


class MarkedRows(NamedTuple):
    """One of those options as a page showed it, and the keys of the rows that it named."""

    option: str
    text: str
    keys: set[int]

    def are_edited_in(self, state: ListState) -> bool:
        """Whether the list has been edited, and the user has left the option alone."""
        is_edited = bool(state.table and state.table.is_edited)
        return is_edited and state.values.get(self.option) == self.text

    def mark_anew(self, state: ListState, ads: Sequence[ListedAd]) -> None:
        """Write the option for those rows as they are now, unless one of them has an error."""
        assert state.table
        lines = {row.line for row in state.table.rows if row.key in self.keys} - {None}
        marked = [ad for ad in ads if ad.line in lines]
        if len(marked) == len(lines):
            state.values[self.option] = ",".join(map(Marks(ads).of, marked))


def marked_lines(state: ListState, ads: Sequence[ListedAd]) -> dict[str, set[int]]:
    """Return the lines of the rows that each option names."""
    marks, lines = Marks(ads), {ad.id: ad.line for ad in ads}
    return {
        option: {lines[id] for mark in marks.read(state.values.get(option, "")) for id in mark.ids}
        for option in _OPTIONS
    }


def marked_rows(state: ListState) -> list[MarkedRows]:
    """Note each option's rows, before any edit. One with a mark that fits no row is passed over."""
    found, rows = [], state.table.rows if state.table else []
    for option, lines in state.reading.marked.items():
        text, keys = state.values.get(option, ""), {row.key for row in rows if row.line in lines}
        if keys and len(keys) == len(listed_ids(text)):
            found.append(MarkedRows(option, text, keys))
    return found
