"""The health check."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from allocation.jobs import queue


@require_safe
def health(request: HttpRequest) -> HttpResponse:
    """Report the numbers of live workers and queued jobs, with status 503 if no worker is alive.

    A worker reports only while it reaches the broker, so this covers the broker too.
    """
    workers = queue.live_workers().count()
    report = {"workers": workers, "queued": queue.queued_jobs().count()}
    return JsonResponse(report, status=200 if workers else 503)
