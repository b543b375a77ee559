"""The upkeep that workers do besides jobs. Doing any of it twice is harmless."""

from datetime import UTC, date, timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from allocation.days import today
from allocation.jobs import queue
from allocation.jobs.books import delete_book
from allocation.jobs.files import discard_if_unused
from allocation.jobs.lists import kept_days
from allocation.jobs.queue import ago
from allocation.models import Book, Job, Status, StoredList, StoredUpload, Submission, Worker
from allocation.storage import delete_folder

MINUTE, HOUR, DAY = 60, 3600, 86_400
_BATCH = 10  # few at a time, as a job may be waiting for this worker


def report_alive(worker_name: str) -> bool:
    """Record that this worker is alive, and return whether it already counted as alive.

    If it did not, the database may have been out of reach.
    """
    was_alive = bool(queue.live_workers().filter(name=worker_name).update(seen_at=Now()))
    if not was_alive:
        Worker.objects.update_or_create(name=worker_name, defaults={"seen_at": Now()})
    return was_alive


def remove_expired_rows() -> None:
    """Delete the rows of the rate limits and of dead workers that no longer matter."""
    Submission.objects.filter(created_at__lt=ago(MINUTE)).delete()
    Worker.objects.filter(seen_at__lt=ago(HOUR)).delete()


def has_expired_files() -> bool:
    """Whether `remove_expired_files` has anything to remove."""
    expired = _expired_jobs(), _deleted_jobs(), _old_lists(), _unused_uploads(), _abandoned_books()
    return any(rows.exists() for rows in expired)


def remove_expired_files() -> None:
    """Remove one batch each of expired results, deleted jobs, lists, uploads and half books."""
    for job in _expired_jobs()[:_BATCH]:
        queue.delete(job, keeps_lists=True)  # which have their own days
    for job in _deleted_jobs()[:_BATCH]:
        delete_folder(job.folder)
        job.delete()
    _old_lists().delete()
    for upload in _unused_uploads()[:_BATCH]:
        discard_if_unused(upload)
    for book in _abandoned_books()[:_BATCH]:
        delete_book(book)


def expiry_day(job: Job) -> date | None:
    """Return the day on which a job is deleted, or None if the site keeps results for ever."""
    if not settings.RETENTION_DAYS:
        return None
    day_after = job.last_day + timedelta(1) if job.last_day else date.min
    return max(job.created_at.date(), day_after) + timedelta(settings.RETENTION_DAYS)


def _expired_jobs() -> QuerySet[Job]:
    """Select the jobs whose retention has run out. A calendar's counts from its last day."""
    if not settings.RETENTION_DAYS:
        return Job.objects.none()
    old = queue.visible_jobs().filter(created_at__lt=ago(settings.RETENTION_DAYS * DAY))
    return old.exclude(last_day__gte=today(UTC) - timedelta(settings.RETENTION_DAYS))


def _deleted_jobs() -> QuerySet[Job]:
    return Job.objects.filter(status=Status.DELETED, touched_at__lt=ago(10 * MINUTE))


def _old_lists() -> QuerySet[StoredList]:
    return StoredList.objects.filter(touched_at__lt=ago(kept_days() * DAY))


def _unused_uploads() -> QuerySet[StoredUpload]:
    unused = StoredUpload.objects.filter(jobs=None, lists=None)
    return unused.filter(Q(deleted=True) | Q(created_at__lt=ago(HOUR)))


def _abandoned_books() -> QuerySet[Book]:
    """Select the books whose opening or deletion was cut short. No other book is ever removed."""
    return Book.objects.filter(is_open=False, created_at__lt=ago(HOUR))
