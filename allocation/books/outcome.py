"""What working out a proposal has found. It is stored until the proposal is confirmed."""

from decimal import Decimal
from typing import Literal, NamedTuple

from pydantic import BaseModel

from allocation.books.ads import StoredAd
from allocation.books.house_ad import HouseAd
from allocation.models import ChangeRow
from allocation.selling.changes import Change, Reason
from allocation.selling.ledger import Money

Alternative = dict[str, str]  # the fields to send in place of those that were asked


class Edit(BaseModel):
    """One booking before and after a change. One that only changes its position is `moved`."""

    reason: Reason | Literal["moved"]
    before: StoredAd | None
    after: StoredAd

    @property
    def change(self) -> Change | None:
        """The change to bill, unless the ad only moves."""
        if self.reason == "moved":
            return None
        return Change(self.reason, self.before.booking if self.before else None, self.after.booking)

    @property
    def slots(self) -> list[int]:
        """The slots in which the ad is added, removed or shown differently."""
        before = self.before.appearances.items() if self.before else set()
        return sorted({slot for slot, _ in self.after.appearances.items() ^ before})


class LeftOut(NamedTuple):
    """A row of a list that is not sold."""

    name: str
    reason: str
    booking: str = ""  # the key of the one that it repeats


class Outcome(BaseModel):
    """A change, worked out against one revision and one day. Only one that `fits` has `edits`."""

    revision: int
    first_open: int  # the first slot that had not begun
    fits: bool
    message: str  # what would happen, or why nothing can
    summary: str = ""  # for the history
    booking: str | None = None  # its key; None for a list
    due: Money = Decimal(0)
    edits: list[Edit] = []
    alternatives: list[Alternative] = []
    lacks: list[str] = []  # the fields that an enquiry needs before it can be confirmed
    left_out: list[LeftOut] = []
    notices: list[str] = []
    house_ad: HouseAd | None = None  # as it would be, if it or one of its spots would change
    is_undo: bool = False

    @property
    def is_about_house_ad(self) -> bool:
        """Whether the change replaces or removes the house ad, and at most moves bookings."""
        return self.house_ad is not None and len(self.moved) == len(self.edits)

    @property
    def moved(self) -> list[Edit]:
        """The edits of the ads that would only move."""
        return [edit for edit in self.edits if edit.reason == "moved"]


class ActionReport(NamedTuple):
    """What an action reports, once it has put its edits into the slots."""

    reasons: dict[str, Reason]  # by key, for each booking that does more than move
    summary: str
    booking: str | None
    lacks: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    notices: tuple[str, ...] = ()
    undoes: ChangeRow | None = None


class RefusedError(Exception):
    """The change cannot be made as it was asked for."""

    def __init__(
        self,
        message: str,
        alternatives: list[Alternative] | None = None,
        left_out: list[LeftOut] | None = None,
    ) -> None:
        super().__init__(message)
        self.alternatives, self.left_out = alternatives or [], left_out or []
