"""Every change of a job's status. Each is one conditional UPDATE, so only one party makes it."""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Expression, QuerySet
from django.db.models.functions import Now

from allocation.jobs.files import discard_if_unused
from allocation.jobs.lists import delete_lists
from allocation.models import Job, Status, StoredUpload, Worker
from allocation.options import Options
from allocation.storage import delete_folder

logger = logging.getLogger(__name__)

MAX_CRASHES = 3
DELAY_SECONDS = settings.LEASE_SECONDS / 3

_REQUEUED: dict[str, Any] = {
    "status": Status.QUEUED,
    "progress": 0,
    "revenue": "",
    "is_compiling": False,
}
_CLEARED: dict[str, Any] = {
    "upload": None,
    "quote_of": None,
    "book": None,
    "options": {},
    "publishing": {},
    "revenue": "",
    "error": None,
}


def ago(seconds: float) -> Expression:
    """Return the moment that many seconds ago, by the database's clock."""
    return Now() - timedelta(seconds=seconds)


def visible_jobs() -> QuerySet[Job]:
    """Return the jobs that have not been deleted."""
    return Job.objects.exclude(status=Status.DELETED)


def queued_jobs() -> QuerySet[Job]:
    """Return the queued jobs, oldest first."""
    return Job.objects.filter(status=Status.QUEUED).order_by("pk")


def ready_jobs() -> QuerySet[Job]:
    """Return the queued jobs that are not delayed, oldest first."""
    return queued_jobs().exclude(delayed_until__gt=Now())


def silent_jobs() -> QuerySet[Job]:
    """Return the running jobs whose lease has expired for lack of a heartbeat."""
    return Job.objects.filter(status=Status.RUNNING, touched_at__lt=ago(settings.LEASE_SECONDS))


def live_workers() -> QuerySet[Worker]:
    """Return the workers that have reported within the last `LEASE_SECONDS`."""
    return Worker.objects.filter(seen_at__gt=ago(settings.LEASE_SECONDS))


def create(upload: StoredUpload, options: Options, publishing: dict[str, Any]) -> Job:
    """Queue a job that runs these options on the upload's latest check.

    Raises `StoredUpload.DoesNotExist` if the upload's last result was deleted meanwhile.
    """
    with transaction.atomic():
        StoredUpload.objects.select_for_update().get(pk=upload.pk, deleted=False)
        job = Job.objects.create(
            upload=upload,
            checked=upload.checked,
            options=options.model_dump(mode="json"),
            publishing=publishing,
        )
    logger.info("Job %d queued.", job.pk)
    return job


def request_quote(job: Job, ad: int) -> Job:
    """Queue the search for the price at which this ad would have got on the job's banner.

    Asking again returns the same quote job, and starts it anew if it has failed.
    """
    quote, _ = Job.objects.get_or_create(quote_of=job, quoted_ad=ad)
    Job.objects.filter(pk=quote.pk, status=Status.FAILED).update(**_REQUEUED, error=None, crashes=0)
    quote.refresh_from_db()
    return quote


def claim_next() -> Job | None:
    """Mark the oldest ready job as running in a new attempt, and return it, if there is one."""
    while job := ready_jobs().select_related("upload").first():
        if _unchanged(job).update(status=Status.RUNNING, attempt=job.attempt + 1, touched_at=Now()):
            job.status, job.attempt = Status.RUNNING, job.attempt + 1
            return job
    return None


def update(job: Job, **fields: Any) -> bool:
    """Set fields of a claimed job and renew its lease.

    Returns False if the job was deleted or given to another worker since it was claimed.
    """
    return bool(_unchanged(job).update(touched_at=Now(), **fields))


def finish(job: Job, status: Status, **fields: Any) -> bool:
    """Give the job its final status. Returns False if it was deleted or claimed again.

    Unlike `update`, this ignores the present status. So it may be repeated, and it succeeds for a
    job that was queued again, as long as no other attempt has begun.
    """
    rows = visible_jobs().filter(pk=job.pk, attempt=job.attempt)
    return bool(rows.update(status=status, touched_at=Now(), **fields))


def delay(job: Job) -> bool:
    """Put a claimed job back in the queue for `DELAY_SECONDS`. Returns what `update` does.

    An outage is not the job's fault, so a job may be delayed any number of times.
    """
    return update(job, **_REQUEUED, delayed_until=Now() + timedelta(seconds=DELAY_SECONDS))


def recover_abandoned() -> None:
    """Requeue each job whose worker has died, or fail it after `MAX_CRASHES` crashes."""
    for job in silent_jobs():
        outcome, crashes = _REQUEUED, job.crashes + 1
        if crashes >= MAX_CRASHES:
            message = (
                f"The worker died {crashes} times on this job, perhaps out of memory. "
                "Try a smaller banner or fewer pictures."
            )
            outcome = {"status": Status.FAILED, "error": {"kind": "crashed", "message": message}}
        still_silent = silent_jobs().filter(pk=job.pk, attempt=job.attempt)
        if still_silent.update(touched_at=Now(), crashes=crashes, **outcome):
            logger.warning("Job %d lost its worker and is now %s.", job.pk, outcome["status"])


def request_stop(job: Job) -> None:
    """Ask the job's search to end early, with the best layout that it has."""
    Job.objects.filter(pk=job.pk).update(stop_requested=True)


def delete(job: Job, keeps_lists: bool = False) -> None:
    """Delete the job's files, quotes and lists, and its upload unless something else uses that.

    The row is only cleared and marked, as a worker may still be writing. Housekeeping removes it.
    """
    upload = StoredUpload.objects.filter(jobs=job).first()
    for quote in visible_jobs().filter(quote_of=job):
        delete(quote)
    if job.is_finished:
        delete_folder(job.folder)  # on a full disk, the database needs this room to write
    Job.objects.filter(pk=job.pk).update(**_CLEARED, status=Status.DELETED, touched_at=Now())
    delete_folder(job.folder)
    if not keeps_lists:
        delete_lists(job.lists.all())  # which hold its prices
    if upload:
        discard_if_unused(upload)
    logger.info("Job %d deleted.", job.pk)


def _unchanged(job: Job) -> QuerySet[Job]:
    """Select the job's row only if its status and attempt are still those of `job`."""
    return Job.objects.filter(pk=job.pk, status=job.status, attempt=job.attempt)
