"""Works out a proposal: whether it fits, who moves and what is due. No row is written."""

from collections.abc import Callable

from allocation.books import arranging, rows
from allocation.books.actions import amending, house, offering, reverting
from allocation.books.asking import Asked
from allocation.books.outcome import ActionReport, Edit, Outcome, RefusedError
from allocation.books.room import RoomFinder
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.books.solver import Solver
from allocation.money import total
from allocation.output.report.summary import money

_MOST_NOTICES = 5  # in a message. A list may have hundreds, which its page shows.


def work_out(
    settings: Settings, solver: Solver, act: Callable[[RoomFinder], ActionReport]
) -> Outcome:
    """Carry out an action on a copy of the book's slots, and return what it would change."""
    slots, as_of = Slots(settings), {"revision": settings.book.revision}
    as_of["first_open"] = settings.first_open
    try:
        worked = act(RoomFinder(slots, solver))
    except RefusedError as error:
        refusal = {"alternatives": error.alternatives, "left_out": error.left_out}
        return Outcome.model_validate({**as_of, **refusal, "fits": False, "message": str(error)})
    if worked.undoes:
        arranging.restore_house_ad(slots, worked.undoes)
    else:
        arranging.arrange(slots)
    edits = [
        Edit(reason=worked.reasons.get(key, "moved"), before=slots.stored.get(key), after=ad)
        for key, ad in slots.edited.items()
        if key in worked.reasons or ad != slots.stored[key]  # it may be back where it was
    ]
    ledger = rows.ledger_of(settings.book, [*worked.reasons])
    due = total(ledger.due(edit.change) for edit in edits if edit.change)
    sentences = [f"{worked.summary}.", *worked.notices[:_MOST_NOTICES]]
    if moved := len(edits) - len(worked.reasons):
        other = "other " if worked.reasons else ""
        sentences.append(f"{moved} {other}{'ads' if moved > 1 else 'ad'} would move.")
    if due:
        sentences.append(f"{money(abs(due))} would be {'due' if due > 0 else 'credited'}.")
    if worked.left_out:
        sentences += ["Left out:", *(f"{name}: {reason}." for name, reason, _ in worked.left_out)]
    found = {"fits": True, "message": " ".join(sentences), "due": due, "edits": edits}
    found["house_ad"] = None if slots.house_ad == settings.house_ad else slots.house_ad
    found["is_undo"] = bool(worked.undoes)
    return Outcome.model_validate(as_of | worked._asdict() | found)


def act_on(asked: Asked, finder: RoomFinder) -> ActionReport:
    """Carry out the action that was asked for one booking, or for the house ad."""
    if asked.action == "house":
        return house.replace_house_ad(finder.slots, asked)
    if asked.action == "undo":
        return reverting.undo(finder.slots)
    ad = finder.slots.ad(asked.booking) if asked.booking else None
    if ad and asked.action == "cancel":
        return reverting.cancel(finder.slots, ad, asked.take_down)
    if ad and asked.bill is not None:
        return amending.correct_bill(finder.slots, ad, asked.bill)
    if ad and ad.booking.status == "cancelled":
        raise RefusedError(f"{ad.title} is cancelled. Renew it, to book it again.")
    if ad and ad.booking.status == "sold":
        if asked.action != "amend":
            raise RefusedError(f"{ad.title} is already sold. Amend it, or renew it.")
        return amending.amend(finder, ad, asked)
    return offering.book_or_hold(finder, asked, hold=ad)
