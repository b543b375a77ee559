"""Uploads and results in the storage. No user's file name becomes a stored name."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO

from django.db import transaction

from allocation import storage
from allocation.intake import NamedFile
from allocation.intake.lists.writing import TYPED_LIST, is_own_list
from allocation.models import Job, Status, StoredUpload
from allocation.output.report.quotes import Quote
from allocation.output.result import Result


def store_upload(files: Mapping[str, NamedFile]) -> StoredUpload:
    """Store the files under their roles, which are the fields of `Upload`, as a new upload.

    The row is created first, so that the files of an interrupted request are found and removed.
    """
    upload = StoredUpload.objects.create(names={role: file.name for role, file in files.items()})
    try:
        for role, file in files.items():
            storage.save(f"{upload.folder}/{role}", file.stream)
    except OSError:
        discard_if_unused(upload)  # a full disk needs the room back now
        raise
    return upload


@contextmanager
def open_upload(upload: StoredUpload | None) -> Iterator[dict[str, NamedFile]]:
    """Yield the upload's files by role. Each is opened on first use, and closed with the block."""
    with ExitStack() as stack:

        def opened(role: str) -> IO[bytes]:
            assert upload
            return stack.enter_context(storage.open_file(f"{upload.folder}/{role}"))

        names = upload.names if upload else {}
        yield {role: NamedFile(name, partial(opened, role)) for role, name in names.items()}


def read_typed_list(upload: StoredUpload | None) -> bytes | None:
    """Return the upload's price list if the list's page wrote it, and otherwise None.

    A list that a user uploaded is never served, even if it has the same name.
    """
    if not upload or upload.names.get("prices") != TYPED_LIST:
        return None
    content = storage.read(f"{upload.folder}/prices")
    return content if is_own_list(content) else None


def discard_if_unused(upload: StoredUpload) -> None:
    """Delete the upload and its files, unless a job or a list still refers to it."""
    rows = StoredUpload.objects.filter(pk=upload.pk)
    with transaction.atomic():
        if not rows.select_for_update().first() or upload.jobs.exists() or upload.lists.exists():
            return
        rows.update(deleted=True)
    storage.delete_folder(upload.folder)
    rows.delete()


def store_outputs(job: Job, files: Mapping[str, bytes]) -> None:
    """Store the files, by name, in the folder of the job's current attempt."""
    for name, content in files.items():
        storage.save(f"{job.attempt_folder}/{name}", content)


def read_output(job: Job, name: str) -> bytes:
    """Read a file from the folder of the job's current attempt."""
    return storage.read(f"{job.attempt_folder}/{name}")


def output_size(job: Job, name: str) -> int | None:
    """Return the size in bytes of one of the job's files, or None if it has no such file."""
    return storage.size(f"{job.attempt_folder}/{name}")


def read_result(job: Job) -> Result:
    return Result.model_validate_json(read_output(job, "result.json"))


def store_quote(job: Job, quote: Quote) -> None:
    store_outputs(job, {"quote.json": quote.model_dump_json().encode()})


def read_quote(job: Job) -> Quote | None:
    """Return the quote that this job found, or None unless the job is done."""
    is_done = job.status == Status.DONE
    return Quote.model_validate_json(read_output(job, "quote.json")) if is_done else None


def delete_earlier_attempts(job: Job) -> None:
    """Delete the files that the job's earlier attempts left behind."""
    if job.attempt <= 1:
        return
    for name in storage.subfolders(job.folder):
        if int(name) < job.attempt:
            storage.delete_folder(f"{job.folder}/{name}")
