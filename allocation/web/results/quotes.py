"""Quotes: what an ad that was left out would have had to pay."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from allocation.findings import Finding, InputError
from allocation.jobs import queue
from allocation.jobs.files import read_quote
from allocation.jobs.waking import wake_worker
from allocation.models import Job, Status
from allocation.output.report.quotes import can_be_quoted
from allocation.web.errors import refuse
from allocation.web.guards.access import find_job
from allocation.web.results.listing import listing_of

_NO_QUOTE = "A price can be found only for an ad that was outbid on a single, finished banner."


def ask(job: Job, id: int) -> Job:
    """Queue a quote for the ad with this id, and return the quote's job.

    Raises `InputError` if that ad cannot be quoted.
    """
    result = listing_of(job).result if job.status == Status.DONE else None
    if not (result and any(ad.id == id and can_be_quoted(result, ad) for ad in result.unplaced)):
        raise InputError([Finding("", None, "no_quote", _NO_QUOTE)])
    asked = queue.request_quote(job, id)
    wake_worker()
    return asked


def find_asked(job: Job, id: int) -> Job:
    """Return the quote job for the ad with this id, or raise `Http404` if there is none."""
    return get_object_or_404(job.quotes, quoted_ad=id)


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, token: str, id: int) -> HttpResponse:
    """Ask for a quote on POST. Otherwise show the quote, or the state of its search."""
    job = find_job(token)
    if request.method == "POST":
        try:
            ask(job, id)
        except InputError:
            return refuse(request, 400, "no_quote", _NO_QUOTE)
        return redirect(request.path)
    asked, result = find_asked(job, id), listing_of(job).result
    ads, quote = {ad.id: ad for ad in result.ads}, read_quote(asked)
    context = {"job": job, "asked": asked, "result": result, "ad": ads[id], "quote": quote}
    if quote:
        changes = {
            "places": [(place, ads[place.id]) for place in quote.placements],
            "displaced": [ads[other] for other in quote.displaced],
            "joined": [(at, ads[at.id]) for at in quote.placements if at.id in quote.joined],
        }
        return render(request, "quote.html", context | changes)
    return render(request, "quote.html", context | {"no_worker": not queue.live_workers().exists()})
