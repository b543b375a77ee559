"""The one access check: whoever has a result's link may use it."""

from django.shortcuts import get_object_or_404

from allocation.jobs.queue import visible_jobs
from allocation.models import Job


def find_job(token: str, **conditions: str) -> Job:
    return get_object_or_404(visible_jobs().select_related("upload"), token=token, **conditions)
