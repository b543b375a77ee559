"""The life of a stored list, which keeps its upload from being deleted."""

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from allocation.jobs.files import discard_if_unused
from allocation.models import StoredList, StoredUpload

_MOST_DAYS = 30


def kept_days() -> int:
    """Return for how many days a list is kept after it was last touched."""
    return min(settings.RETENTION_DAYS or _MOST_DAYS, _MOST_DAYS)


def save_list(stored: StoredList, upload: StoredUpload | None, state: str) -> StoredList:
    """Store a list's next revision, and delete the files that only its last one used."""
    earlier = stored.upload
    stored.upload, stored.state, stored.typed = upload, state, "{}"
    stored.revision += 1
    with transaction.atomic():
        stored.save()
        StoredList.objects.filter(pk=stored.pk).update(touched_at=Now())
    if earlier:
        discard_if_unused(earlier)
    return stored


def unfinished_beside(stored: StoredList) -> StoredList | None:
    """Return the latest list of the same result with edits that were never run, if this is new."""
    if not stored.result_id or stored.was_run or stored.revision > 1:
        return None
    others = StoredList.objects.filter(result=stored.result_id, was_run=False)
    edited = others.exclude(family=stored.family).exclude(revision=1, typed="{}")
    return edited.defer("state").order_by("touched_at").last()


def delete_lists(lists: QuerySet[StoredList]) -> None:
    """Delete some lists, with the files that only they use."""
    uploads = list(StoredUpload.objects.filter(lists__in=lists))
    lists.delete()
    for upload in uploads:
        discard_if_unused(upload)
