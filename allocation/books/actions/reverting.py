"""Works out a cancellation, and the undoing of the latest change. Neither needs the solver."""

from dataclasses import replace

from allocation.books import rows
from allocation.books.ads import BookedAd
from allocation.books.outcome import ActionReport, RefusedError
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.selling import changes
from allocation.selling.changes import Change, Reason


def cancel(slots: Slots, ad: BookedAd, take_down: bool) -> ActionReport:
    """Take a booking out of its open slots, and with `take_down` out of the running one too."""
    settings, booking = slots.settings, ad.booking
    if booking.status == "held":
        after = changes.cancel(booking, settings.first_open).after
        slots.put(replace(ad, booking=after, appearances={}, is_void=True))
        return ActionReport(
            {ad.key: "cancelled"}, f"Cancellation of the hold of {ad.title}", ad.key
        )
    end = settings.running if take_down else settings.first_open
    dropped, running = ad.appearances_since(end), ad.appearances_since(settings.running)
    if not running or (booking.status == "cancelled" and not dropped):
        state = "is already cancelled" if booking.status == "cancelled" else "has ended"
        raise RefusedError(f"{ad.title} {state}.")
    after = changes.cancel(booking, settings.first_open).after
    slots.put(replace(ad, booking=after, appearances=ad.appearances_before(end)))
    credited = ad.appearances_since(settings.first_open)
    summary = f"Cancellation of {ad.title}"
    summary += f" for {settings.in_words(credited)}" if credited else ""
    summary += ", with the ad taken down at once" if len(dropped) > len(credited) else ""
    notices: tuple[str, ...] = ()
    if begun := [slot for slot in running if slot < settings.first_open]:
        then = "The ad is taken down at once" if take_down else "The ad runs to its end"
        notices = (f"{settings.in_words(begun)} has begun, and is owed. {then}.",)
    if others := rows.namesakes(settings.book, ad, settings.running, settings.today):
        when = settings.in_words({slot for each in others for slot in each.appearances})
        notices += (f"{ad.title} has another booking, in {when}. That is not cancelled.",)
    return ActionReport({ad.key: "cancelled"}, summary, ad.key, notices=notices)


def undo(slots: Slots) -> ActionReport:
    """Put back every booking that the latest change touched, in the slots that are still open.

    Nothing has been sold since that change, so the old positions are still free.
    """
    settings, book = slots.settings, slots.settings.book
    if not (latest := book.changes.filter(revision=book.revision).first()):
        raise RefusedError("Nothing has been changed since this book was opened.")
    reasons: dict[str, Reason] = {}
    is_correction, missed = False, set[int]()
    for key, state in latest.before.items():
        before, after = BookedAd.from_stored(state) if state else None, slots.ad(key)
        restored = _restored(settings, before, after, latest.first_open)
        change = Change("amended", before.booking if before else None, after.booking)
        is_correction |= changes.is_correction(change, latest.first_open)
        if before and restored.booking.status == "sold":
            missed |= dict(before.booking.charges).keys() - dict(restored.booking.charges).keys()
        takes_room = not after.booking.has_expired(settings.today)
        if key == latest.booking or not before or before.booking != after.booking:
            reasons[key] = "undone"
            slots.put(restored)
        elif restored.appearances != after.appearances and takes_room:  # it had only moved
            slots.put(replace(after, appearances=restored.appearances))
    what = "itself a reversal" if latest.action == "undo" else latest.summary
    notices: tuple[str, ...] = ()
    if settings.first_open > latest.first_open and not is_correction:
        begun = f"{settings.slot_noun} that has begun since"
        notices = (
            f"The booked ads of each {begun} stay as they are."
            if latest.action == "house"
            else f"Each {begun} stays as it is, and so does its bill.",
        )
    if missed:
        notices += (
            f"The ad does not come back in {settings.in_words(missed)}, which is not billed.",
        )
    summary = f"Reversal of change {latest.revision} ({what})"
    return ActionReport(reasons, summary, latest.booking or None, notices=notices, undoes=latest)


def _restored(
    settings: Settings, before: BookedAd | None, after: BookedAd, first_open_then: int
) -> BookedAd:
    """Return an ad as it was before a change, but as it is in the slots that have begun since."""
    first_open = settings.first_open
    change = Change("undone", before.booking if before else None, after.booking)
    booking = changes.undo(change, first_open_then, first_open).after
    first_restored = first_open if first_open > first_open_then else 1
    begun = after.appearances_before(first_restored)
    if after.booking.status == "held" and booking.status != "held":
        begun = {}  # as a hold, it did not run in them
    if before and booking.status == before.booking.status:
        appearances = begun | before.appearances_since(first_restored)
        agreed = booking.terms
        is_sold = booking.status == "sold" and booking.charges
        if is_sold and agreed.is_continuous and first_open > first_open_then:
            # It may have missed its last slots since, or have run in later ones.
            last_day = settings.days_of_slot(booking.charges.slots[-1][-1])[1]
            booking = replace(booking, terms=agreed._replace(last_day=last_day))
        return replace(before, booking=booking, appearances=appearances)
    is_void = booking.status == "cancelled" and not booking.charges
    return replace(after, booking=booking, appearances=begun, is_void=is_void)
