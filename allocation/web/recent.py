"""This browser's recent results, remembered in a cookie of its own."""

from django.http import HttpRequest, HttpResponse

from allocation.jobs.queue import visible_jobs
from allocation.models import Job
from allocation.web.cookies import SignedCookie

COOKIE = SignedCookie("recent_results", max_age=365 * 24 * 3600)
_MOST = 12


def recent_jobs(request: HttpRequest) -> list[Job]:
    """Return the jobs in this browser's cookie that still exist, newest first."""
    tokens = COOKIE.read(request)
    jobs = visible_jobs().filter(token__in=tokens.split(".")).select_related("upload")
    return list(jobs.order_by("-pk"))


def remember(request: HttpRequest, response: HttpResponse, job: Job) -> None:
    """Add the job to the cookie, dropping the oldest if it is full."""
    tokens = [known.token for known in [job, *recent_jobs(request)][:_MOST]]
    COOKIE.write(request, response, ".".join(tokens))
