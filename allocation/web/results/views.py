"""The views of a job: its page, its progress, its table of ads, and stopping or deleting it."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from allocation.jobs import queue
from allocation.jobs.books import book_of
from allocation.models import Job, Status
from allocation.options import Options
from allocation.packing import ALGORITHMS
from allocation.web.forms import SettingsForm
from allocation.web.guards.access import find_job
from allocation.web.results.ad_table import table_context
from allocation.web.results.listing import listing_of
from allocation.web.results.result_page import result_context


@require_safe
def result(request: HttpRequest, token: str) -> HttpResponse:
    """Show a job's page: its progress, why it failed, or its result."""
    job = find_job(token)
    if not job.is_finished:
        return render(request, "waiting.html", _waiting_context(job))
    context = {"job": job, "upload": job.upload}
    if job.status == Status.FAILED:
        return render(
            request, "failed.html", context | {"form": SettingsForm.of_job(job, job.options)}
        )
    return render(request, "result.html", context | result_context(request, job))


@require_safe
def status(request: HttpRequest, token: str) -> HttpResponse:
    """Return the progress fragment that the waiting page polls, or 204 once the job is finished."""
    job = find_job(token)
    if job.is_finished:
        return HttpResponse(status=204)
    return render(request, "parts/status.html", _waiting_context(job))


def _waiting_context(job: Job) -> dict[str, Any]:
    options = Options(**job.options)
    return {
        "job": job,
        "ahead": queue.queued_jobs().filter(pk__lt=job.pk).count(),
        "no_worker": not queue.live_workers().exists(),
        "stalled": queue.silent_jobs().filter(pk=job.pk).exists(),
        "takes_turns": options.slots != 1 and not options.start,
        "can_stop": not (options.is_wall or ALGORITHMS[options.algorithm].from_paper),
    }


@require_safe
def table(request: HttpRequest, token: str) -> HttpResponse:
    """Return the table of ads as a fragment, for searching, sorting and paging without a reload."""
    job = find_job(token, status=Status.DONE)
    context = {"job": job} | table_context(job, listing_of(job), request.GET)
    return render(request, "parts/ad_table.html", context)


@require_POST
def stop(request: HttpRequest, token: str) -> HttpResponse:
    """Ask the job's search to stop early, and go back to its page."""
    job = find_job(token)
    queue.request_stop(job)
    return redirect(job)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest, token: str) -> HttpResponse:
    """Ask for confirmation, and delete the result on POST."""
    job = find_job(token)
    if request.method != "POST":
        return render(request, "delete.html", {"job": job, "book": book_of(job)})
    queue.delete(job)
    return redirect("home")
