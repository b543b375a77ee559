"""The marks with which a list says that a row has ended, is not firm, or is not to be shown."""

import re
from collections.abc import Sequence
from itertools import chain

from allocation.intake.lists.cells import NO, YES
from allocation.intake.lists.columns import words_of
from allocation.intake.lists.workbooks.sheet import Row

_ENDED = re.compile(
    r"(\w+[ -])?(?<!not )"
    r"(refunded|cancell?ed|declined|expired|former patron|inactive|hidden)( \w+)?"
    r"|private|anonymous|archived|unpublished|(past|former)( sponsors?)?",
    re.IGNORECASE,
)
# These are common words, so they count only in a column for the status.
_NOT_FIRM = re.compile(
    r"(on )?hold|held|provisional|tentative|pencill?ed( in)?|[ei]nquiry|unconfirmed", re.IGNORECASE
)
# By a column's heading: the cells that mark a row, and what the row then is.
_FLAGS = {
    "active|enabled|current": (NO, "inactive"),
    "public|öffentlich": (NO, "private"),
    "visible|show|shown|display|publish|published|listed": (NO, "hidden"),
    "private|anonymous": (YES, "private"),
    "hidden|hide": (YES, "hidden"),
    "past|former|archived|inactive|expired|ended|cancell?ed": (YES, "past"),
}


def is_status_heading(heading: str) -> bool:
    """Whether a column's heading says that it holds each row's status."""
    return words_of(heading).rpartition(" ")[2] in ("status", "stage")


class StatusReader:
    """Finds the mark that a row has ended, in its status, its tier or a column without a role."""

    def __init__(self, header: Sequence[str], unused: Sequence[int]) -> None:
        self._unused = unused
        self._status_columns = [index for index in unused if is_status_heading(header[index])]
        self._flags = [
            (index, *meaning)
            for index in unused
            for words, meaning in _FLAGS.items()
            if re.fullmatch(rf"(is )?({words})( sponsor| logo| on \w+)?", words_of(header[index]))
        ]

    def read(self, row: Row, stated: str, tier: str) -> str:
        """Return the word that marks the row, or nothing if there is none."""
        if row.is_hidden:
            return "hidden"
        for index, marks, status in self._flags:
            if index < len(row.cells) and row.cells[index].casefold() in marks:
                return status
        cells = [stated, tier, *(row.cells[i] for i in self._unused if i < len(row.cells))]
        statuses = [stated, *map(row.cell, self._status_columns)]
        found = chain(filter(_ENDED.fullmatch, cells), filter(_NOT_FIRM.fullmatch, statuses))
        return next(found, "")
