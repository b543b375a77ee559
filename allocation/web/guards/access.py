"""The one access check: whoever has a result's link may use it."""

from django.shortcuts import get_object_or_404

from allocation.jobs.queue import visible_jobs
from allocation.models import Job


def find_job(token: str, **conditions: str) -> Job:
    """Return the job with this token that meets the conditions, or raise `Http404`.

    Deleted jobs and quote jobs are never found.
    """
    jobs = visible_jobs().filter(quote_of=None).select_related("upload")
    return get_object_or_404(jobs, token=token, **conditions)
