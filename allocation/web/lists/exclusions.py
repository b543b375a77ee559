"""Keeps `exclude` on the same rows while a list is edited, whatever their names become."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from allocation.intake import ListedAd
from allocation.options.notation import listed_ids
from allocation.order.marks import Marks
from allocation.web.lists.state import ListState


class ExcludedRows(NamedTuple):
    """The text of `exclude` as a page showed it, and the keys of the rows that it named."""

    text: str
    keys: set[int]

    @classmethod
    def of(cls, state: ListState) -> Self:
        """Note the excluded rows of a list, before any edit. If a mark fits no row, note none."""
        text, rows = state.values.get("exclude", ""), state.table.rows if state.table else []
        keys = {row.key for row in rows if row.line in state.reading.excluded}
        return cls(text, keys if len(keys) == len(listed_ids(text)) else set())

    def are_edited_in(self, state: ListState) -> bool:
        """Whether the list has been edited, and the user has left `exclude` alone."""
        is_edited = bool(state.table and state.table.is_edited)
        return bool(self.keys) and is_edited and state.values.get("exclude") == self.text

    def mark_anew(self, state: ListState, ads: Sequence[ListedAd]) -> None:
        """Write `exclude` for those rows as they are now, unless one of them has an error."""
        assert state.table
        lines = {row.line for row in state.table.rows if row.key in self.keys} - {None}
        excluded = [ad for ad in ads if ad.line in lines]
        if len(excluded) == len(lines):
            state.values["exclude"] = ",".join(map(Marks(ads).of, excluded))
