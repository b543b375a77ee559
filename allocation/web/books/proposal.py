"""The views of a proposal: its page and its banners, confirming it, and working it out again."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from allocation.books import confirming, pictures, rows
from allocation.books.outcome import Outcome
from allocation.books.settings import Settings
from allocation.findings import InputError
from allocation.jobs import proposals, queue
from allocation.models import Job, Proposal
from allocation.web.books import preview
from allocation.web.books.asking import refused_terms, show_list, show_when_ready
from allocation.web.books.standing import Standing
from allocation.web.books.terms_form import form_context, price_basis
from allocation.web.guards.access import find_book, find_proposal

_CONFIRM_LABELS = {
    "book": "Book it",
    "hold": "Hold it",
    "amend": "Confirm the change",
    "undo": "Undo it",
    "house": "Confirm it",
}
# By the status that the booking has. One that is cancelled may still be in the running slot.
_CANCEL_LABELS = {
    "sold": "Cancel the booking",
    "held": "Cancel the hold",
    "cancelled": "Take it down",
}


@require_safe
def page(request: HttpRequest, token: str, proposal: str) -> HttpResponse:
    """Show a proposal: that it is being worked out, what it would do, or that it is over."""
    found = find_proposal(find_book(token), proposal)
    settings, outcome = Settings(found.book), confirming.outcome_of(found)
    context = _asked_context(found) | _replaced_context(request, settings)
    if not (outcome or found.job.is_finished):
        return render(request, "books/proposal_waiting.html", context | _progress(found.job))
    change = confirming.change_of(found)
    stale = confirming.why_stale(settings, outcome) if outcome else ""
    context |= {"outcome": outcome, "change": change, "stale": stale}
    context["is_a_late_undo"] = _is_a_late_undo(found, outcome)
    if change:
        undoing = found.book.changes.filter(revision=change.revision + 1, action="undo")
        context["undone_on"] = undoing.values_list("day", flat=True).first()
    if change or stale or not outcome:
        return render(request, "books/proposal_closed.html", context)
    if not outcome.fits:
        offers = [(preview.label_of(each), found.fields | each) for each in outcome.alternatives]
        offers += _renewal(settings, found)
        return render(request, "books/proposal_refused.html", context | {"offers": offers})
    return render(request, "books/proposal.html", context | _fit_context(settings, found, outcome))


@require_safe
def status(request: HttpRequest, token: str, proposal: str) -> HttpResponse:
    """Return the fragment that the waiting page polls, or 204 once the job is finished."""
    job = find_proposal(find_book(token), proposal).job
    if job.is_finished:
        return HttpResponse(status=204)
    return render(request, "books/parts/proposal_status.html", _progress(job))


@require_safe
def banner(request: HttpRequest, token: str, proposal: str, number: int) -> HttpResponse:
    """Draw one slot's banner as it would be after the change."""
    found = find_proposal(find_book(token), proposal)
    settings, outcome = Settings(found.book), confirming.outcome_of(found)
    if not outcome or number not in preview.slots_concerned(settings, outcome):
        raise Http404
    ads = preview.slots_after(settings, outcome).shown_with_holds(number)
    return HttpResponse(pictures.banner_png(settings, ads), content_type="image/png")


@require_POST
def confirm(request: HttpRequest, token: str, proposal: str) -> HttpResponse:
    """Make the change, and go to the book. If the book has changed since, ask again."""
    found = find_proposal(find_book(token), proposal)
    try:
        change = confirming.confirm(found)
    except confirming.CannotConfirmError as error:
        return _work_out_again(request, found) if error.is_stale else redirect(found)
    return redirect(f"{found.book.get_absolute_url()}?done={change.revision}")


@require_POST
def again(request: HttpRequest, token: str, proposal: str) -> HttpResponse:
    """Work a proposal out against the book as it is now, unless it has been confirmed."""
    found = find_proposal(find_book(token), proposal)
    return redirect(found) if confirming.change_of(found) else _work_out_again(request, found)


@require_POST
def change_list(request: HttpRequest, token: str, proposal: str) -> HttpResponse:
    """Open the list that a proposal was made from."""
    return show_list(request, find_proposal(find_book(token), proposal))


def _work_out_again(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    if _is_a_late_undo(proposal, confirming.outcome_of(proposal)):
        return redirect(proposal)
    try:
        return show_when_ready(proposals.propose_again(proposal), f"?replaces={proposal.token}")
    except InputError as error:
        if proposal.job.upload:
            return show_list(request, proposal)
        return refused_terms(request, proposal.book, proposal.fields, error.problems)


def _renewal(settings: Settings, proposal: Proposal) -> list[tuple[str, dict[str, str]]]:
    """Offer to renew a booking that has ended, with the terms that could not be given to it."""
    fields = dict(proposal.fields)
    ad = rows.find_ad(settings.book, fields.pop("booking", ""))
    if not (ad and "until" in fields and Standing.of(settings, ad).stage == "ended"):
        return []
    is_later = fields["until"] > str(settings.today)
    return [("Renew it", fields | {"action": "book", "renews": ad.key})] if is_later else []


def _is_a_late_undo(proposal: Proposal, outcome: Outcome | None) -> bool:
    """Whether the proposal undoes a change that is no longer the book's latest.

    Working such a proposal out again would undo a different change.
    """
    return bool(outcome and outcome.is_undo and outcome.revision != proposal.book.revision)


def _replaced_context(request: HttpRequest, settings: Settings) -> dict[str, Any]:
    """Return the outcome that this proposal is worked out in place of, and why that is so."""
    token = request.GET.get("replaces", "").replace("\0", "")
    earlier = settings.book.proposals.filter(token=token).first() if token else None
    outcome = confirming.outcome_of(earlier) if earlier else None
    return {
        "replaced": outcome,
        "why_replaced": outcome and confirming.why_stale(settings, outcome),
    }


def _progress(job: Job) -> dict[str, Any]:
    return {"job": job, "no_worker": not queue.live_workers().exists()}


def _asked_context(proposal: Proposal) -> dict[str, Any]:
    """Return what every state of the page needs, which is known before the job has run."""
    action = proposal.fields["action"].strip()
    return {
        "book": proposal.book,
        "proposal": proposal,
        "action": action,
        "is_list": bool(proposal.job.upload_id),
        "has_terms": action not in ("cancel", "undo", "house"),
        "existing": proposal.fields.get("booking", "").strip(),
    }


def _fit_context(settings: Settings, proposal: Proposal, outcome: Outcome) -> dict[str, Any]:
    """Return the context of a proposal that fits: its banners, its ads and its buttons."""
    edits = [edit for edit in outcome.edits if edit.reason != "moved"]
    ads, action = [edit.after for edit in edits], proposal.fields["action"].strip()
    if edits and edits[0].reason == "held":
        action = "hold"  # also when a hold is amended
    label = _CONFIRM_LABELS.get(action)
    if len(ads) > 1 and action == "book":
        label = f"Book these {len(ads)} ads"
    elif action == "cancel" and edits[0].before:
        label = _CANCEL_LABELS[edits[0].before.booking.status]
    ad = ads[0] if outcome.booking and ads else None
    banners, unshown = preview.previews(settings, outcome)
    return {
        "action": action,
        "confirm_label": label,
        "banner": settings.banner,
        "previews": banners,
        "is_priced_per_slot": settings.is_priced_per_slot,
        "has_dates": bool(settings.periods),
        "is_one_banner": settings.is_one_banner,
        "kinds": {mark.kind for each in banners for mark in each.marks},
        "unshown": unshown,
        "ads": [(each, settings.in_words(each.appearances)) for each in ads if each.appearances],
        "ad": ad,
        "factor": settings.factor_shown(ad.booking.factor) if ad else None,
        "moved": [(edit.after, settings.in_words(edit.slots)) for edit in outcome.moved],
        "amount": abs(outcome.due),
        "price_basis": price_basis(settings),
    } | _rest_context(settings, proposal, outcome)


def _rest_context(settings: Settings, proposal: Proposal, outcome: Outcome) -> dict[str, Any]:
    """Return the fields that an enquiry is still asked for, and those that a button sends again."""
    form, names = None, list(outcome.lacks)
    if outcome.lacks:
        form = form_context(settings, proposal.fields)
        if not form["ad"]:  # an empty link would remove that of a booking
            names = ["name", "price", "url", "picture"]
    kept = {name: text for name, text in proposal.fields.items() if name not in ("action", *names)}
    return {"form": form, "asked": [form["fields"][n] for n in names] if form else [], "kept": kept}
