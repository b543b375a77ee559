"""What every worker does every few seconds. Doing any of it twice is harmless."""

from django.conf import settings
from django.db.models import Q
from django.db.models.functions import Now

from allocation.jobs import queue
from allocation.jobs.files import delete_folder, discard_if_unused
from allocation.jobs.queue import ago
from allocation.models import Job, Status, StoredUpload, Submission, Worker

MINUTE, HOUR, DAY = 60, 3600, 86_400
_BATCH = 10  # keeps one round short


def report_alive(worker_name: str) -> None:
    if not Worker.objects.filter(name=worker_name).update(seen_at=Now()):
        Worker.objects.create(name=worker_name)


def remove_expired() -> None:
    if settings.RETENTION_DAYS:
        for job in queue.visible_jobs().filter(created_at__lt=ago(settings.RETENTION_DAYS * DAY))[
            :_BATCH
        ]:
            queue.delete(job)
    for job in Job.objects.filter(status=Status.DELETED, touched_at__lt=ago(10 * MINUTE))[:_BATCH]:
        delete_folder(job.folder)
        job.delete()
    drafts = StoredUpload.objects.filter(Q(deleted=True) | Q(created_at__lt=ago(HOUR)), jobs=None)
    for upload in drafts[:_BATCH]:
        discard_if_unused(upload)
    Submission.objects.filter(created_at__lt=ago(MINUTE)).delete()
    Worker.objects.filter(seen_at__lt=ago(HOUR)).delete()
