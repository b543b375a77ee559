"""Queues the jobs of a book: working out a proposal, and counting the room that is left."""

import time
from collections.abc import Mapping
from dataclasses import replace

from django.conf import settings as site
from django.db import transaction

from allocation.books import pictures
from allocation.books.actions.list_reading import list_options, read_list
from allocation.books.asking import FIELDS, LIST_OPTIONS, needs_a_size, read_asked
from allocation.books.settings import Settings
from allocation.findings import InputError
from allocation.intake import NamedFile
from allocation.jobs import queue
from allocation.jobs.submission import draft_of
from allocation.jobs.waking import wake_worker
from allocation.models import Book, Job, Proposal, Status, StoredUpload

_POLL_SECONDS = 0.01
_USUAL_SECONDS = 1.5  # most proposals take less, and so need no waiting page


def with_picture(
    settings: Settings, fields: Mapping[str, str], picture: NamedFile
) -> dict[str, str]:
    """Store an uploaded picture, and return the fields with its name. Raises `InputError`.

    If nothing else gives a new ad a size, it gets the picture's.
    """
    name, (width, height) = pictures.store_file(settings, picture, site.LIMITS)
    fields = {**fields, "stored_picture": name}
    if fields.get("size", "").strip():
        return fields
    sized = fields | {"size": f"{width}x{height}"}
    try:
        asked = read_asked(settings, sized)
    except InputError:
        return fields  # `propose` reports that, and the picture is not lost
    return sized if needs_a_size(settings, replace(asked, size=None)) else fields


def propose(book: Book, fields: Mapping[str, str]) -> Proposal:
    """Check a change to one booking, and queue it to be worked out. Raises `InputError`."""
    read_asked(Settings(book), fields)
    return _enqueue(book, fields, None)


def propose_list(
    book: Book,
    fields: Mapping[str, str],
    files: Mapping[str, NamedFile],
    upload: StoredUpload | None = None,
) -> Proposal:
    """Check a list of requests, and queue it to be worked out. Raises `InputError`.

    `files` are by role, and replace those of an earlier `upload`.
    """
    settings = Settings(book)
    read_asked(settings, fields, is_list=True)
    options = list_options(settings, fields)
    with draft_of(upload) as draft:
        draft.add(files)
        draft.do_without_pictures()
        read_list(settings, draft.inventory(options.answers), options)
        return _enqueue(book, fields, draft.store())


def propose_again(proposal: Proposal) -> Proposal:
    """Queue what a proposal asked for, against the book as it is now. Raises `InputError`."""
    if upload := proposal.job.upload:
        return propose_list(proposal.book, proposal.fields, {}, upload)
    return propose(proposal.book, proposal.fields)


def request_counts(book: Book, window: range) -> Job:
    """Queue the counting of the room in some slots, unless the book has such a job waiting."""
    jobs = queue.visible_jobs().filter(book=book, proposal=None)
    jobs.filter(status__in=(Status.DONE, Status.FAILED)).delete()  # they have no files
    if waiting := jobs.first():
        return waiting
    job = Job.objects.create(book=book, options={"slots": [window.start, window.stop]})
    wake_worker()
    return job


def wait_for(job: Job, seconds: float = _USUAL_SECONDS) -> None:
    """Wait for a job to finish, but no longer than this, and not at all if no worker is alive."""
    deadline = time.monotonic() + (seconds if queue.live_workers().exists() else 0)
    while time.monotonic() < deadline:
        if not Job.objects.filter(pk=job.pk, status__in=(Status.QUEUED, Status.RUNNING)).exists():
            return
        time.sleep(_POLL_SECONDS)


def _enqueue(book: Book, fields: Mapping[str, str], upload: StoredUpload | None) -> Proposal:
    # PostgreSQL cannot store a NUL, which the terms are read without in any case.
    known = {
        name: fields[name].replace("\0", " ") for name in fields.keys() & {*FIELDS, *LIST_OPTIONS}
    }
    with transaction.atomic():
        job = Job.objects.create(book=book, upload=upload, checked=upload.checked if upload else "")
        proposal = Proposal.objects.create(book=book, job=job, fields=known)
    wake_worker()
    return proposal
