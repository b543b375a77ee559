"""Confirms a proposal: one transaction writes its bookings, its entries and its line of history."""

from django.db import transaction

from allocation.books import rows
from allocation.books.outcome import Outcome
from allocation.books.settings import Settings
from allocation.models import Book, ChangeRow, Proposal


class CannotConfirmError(Exception):
    """A proposal cannot be confirmed. If it `is_stale`, working it out again may help."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind, self.is_stale = kind, kind == "stale"


def outcome_of(proposal: Proposal) -> Outcome | None:
    """Return what has been worked out for a proposal, or None while that is not done."""
    return Outcome.model_validate(proposal.outcome) if proposal.outcome else None


def change_of(proposal: Proposal) -> ChangeRow | None:
    """Return the change that a proposal has made, or None if it is not confirmed."""
    return ChangeRow.objects.filter(proposal=proposal.token).first()


def why_stale(settings: Settings, outcome: Outcome) -> str:
    """Say why an outcome no longer holds for the book as it is today, or return ""."""
    if outcome.revision != settings.book.revision:
        return "The book has changed since this was worked out."
    if outcome.first_open != settings.first_open:
        return f"A new {settings.slot_noun} has begun since this was worked out."
    held = (edit.after.booking for edit in outcome.edits if edit.reason == "held")
    if any(booking.has_expired(settings.today) for booking in held):
        return "The last day of this hold has passed."
    if outcome.moved and not (settings.options.rearrange or outcome.is_undo):
        return "Ads may no longer move in this book."
    return ""


def confirm(proposal: Proposal) -> ChangeRow:
    """Make a proposal's change, unless it has been made. Raises `CannotConfirmError`."""
    if not (outcome := outcome_of(proposal)):
        raise CannotConfirmError("not_ready", "This proposal has not been worked out. Wait for it.")
    if not outcome.fits:
        raise CannotConfirmError("does_not_fit", outcome.message)
    if outcome.lacks:
        message = f"This is only an enquiry. Propose it with a {' and a '.join(outcome.lacks)}."
        raise CannotConfirmError("incomplete", message)
    with transaction.atomic():
        # The lock on the book's row makes confirmations take turns.
        if not (
            book := rows.existing_books().select_for_update().filter(pk=proposal.book_id).first()
        ):
            raise CannotConfirmError("not_found", "The book has been deleted.")
        if change := change_of(proposal):
            return change
        settings = Settings(book)
        if reason := why_stale(settings, outcome):
            raise CannotConfirmError("stale", f"{reason} Propose it again.")
        return _write(settings, proposal, outcome)


def _write(settings: Settings, proposal: Proposal, outcome: Outcome) -> ChangeRow:
    book, revision = settings.book, outcome.revision + 1
    changes = [edit.change for edit in outcome.edits if edit.change]
    ledger = rows.ledger_of(book, [change.after.key for change in changes])
    entries = (ledger.record(each, revision, settings.today, settings.periods) for each in changes)
    rows.add_entries(book, filter(None, entries))
    rows.save_ads(book, (edit.after for edit in outcome.edits))
    has_house_edit = outcome.house_ad is not None
    house_ad = (
        book.house_ad if outcome.house_ad is None else outcome.house_ad.model_dump(mode="json")
    )
    row = Book.objects.filter(pk=book.pk)
    row.update(revision=revision, latest_day=settings.today, house_ad=house_ad)
    return book.changes.create(
        revision=revision,
        proposal=proposal.token,
        day=settings.today,
        first_open=settings.first_open,
        action=proposal.fields["action"].strip(),
        booking=outcome.booking or "",
        summary=outcome.summary,
        due=f"{outcome.due:f}",
        before={edit.after.key: edit.before and edit.before.stored() for edit in outcome.edits},
        house_ad=book.house_ad if has_house_edit else None,
    )
