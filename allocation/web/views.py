"""The views of the main pages, and the health check."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from allocation.intake.lists.writing import TYPED_LIST
from allocation.jobs import queue
from allocation.models import Job, Status
from allocation.options import Options
from allocation.packing import ALGORITHMS
from allocation.web.access import find_job
from allocation.web.ad_table import table_context
from allocation.web.downloads import attachment
from allocation.web.errors import form_error_status
from allocation.web.form_submission import FormSubmission
from allocation.web.forms import SettingsForm
from allocation.web.listing import listing_of
from allocation.web.password import is_locked
from allocation.web.recent import recent_jobs, remember
from allocation.web.result_page import result_context


@require_http_methods(["GET", "HEAD", "POST"])
def home(request: HttpRequest) -> HttpResponse:
    """Show the main form with this browser's recent results, or take the form's submission."""
    if request.method == "POST":
        return _submit(request)
    if is_locked(request):
        return redirect("password")
    context = {"form": SettingsForm.showing(Options()), "recent": recent_jobs(request)}
    return render(request, "home.html", context)


def _submit(request: HttpRequest) -> HttpResponse:
    """Answer a posted form with a list to download, the form again, or a redirect to the job."""
    outcome = FormSubmission(request).submit()
    if isinstance(outcome, bytes):
        return attachment(TYPED_LIST, outcome)
    if isinstance(outcome, dict):
        status = form_error_status(request) if outcome["error"] else 200
        return render(request, "mend.html", outcome, status=status)
    response = redirect(outcome)
    remember(request, response, outcome)
    return response


@require_safe
def result(request: HttpRequest, token: str) -> HttpResponse:
    """Show a job's page: its progress, why it failed, or its result."""
    job = find_job(token)
    if not job.is_finished:
        return render(request, "waiting.html", _waiting_context(job))
    context = {"job": job, "upload": job.upload}
    if job.status == Status.FAILED:
        return render(request, "failed.html", context | {"form": SettingsForm.of_job(job)})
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
        return render(request, "delete.html", {"job": job})
    queue.delete(job)
    return redirect("home")


@require_safe
def health(request: HttpRequest) -> HttpResponse:
    """Report the numbers of live workers and queued jobs, with status 503 if no worker is alive.

    A worker reports only while it reaches the broker, so this covers the broker too.
    """
    workers = queue.live_workers().count()
    report = {"workers": workers, "queued": queue.queued_jobs().count()}
    return JsonResponse(report, status=200 if workers else 503)
