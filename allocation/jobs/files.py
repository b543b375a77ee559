"""Uploads and results in Django's storage. No user's file name becomes a stored name."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage
from django.db import transaction

from allocation.intake import NamedFile
from allocation.models import Job, StoredUpload
from allocation.output.result import Result


def store_upload(files: Mapping[str, NamedFile]) -> StoredUpload:
    """The row comes first, so that files of an interrupted request are found and removed."""
    upload = StoredUpload.objects.create(names={role: file.name for role, file in files.items()})
    try:
        for role, file in files.items():
            file.stream.seek(0)
            default_storage.save(f"{upload.folder}/{role}", File(file.stream))
    except Exception:
        discard_if_unused(upload)
        raise
    return upload


@contextmanager
def open_upload(upload: StoredUpload | None) -> Iterator[dict[str, NamedFile]]:
    with ExitStack() as stack:
        yield (
            {
                role: NamedFile(
                    name, stack.enter_context(default_storage.open(f"{upload.folder}/{role}"))
                )
                for role, name in upload.names.items()
            }
            if upload
            else {}
        )


def discard_if_unused(upload: StoredUpload) -> None:
    rows = StoredUpload.objects.filter(pk=upload.pk)
    with transaction.atomic():
        if not rows.select_for_update().first() or upload.jobs.exists():
            return
        rows.update(deleted=True)
    delete_folder(upload.folder)
    rows.delete()


def store_outputs(job: Job, files: Iterable[tuple[str, bytes]]) -> None:
    for name, content in files:
        default_storage.save(f"{job.attempt_folder}/{name}", ContentFile(content))


def read_output(job: Job, name: str) -> bytes:
    with default_storage.open(f"{job.attempt_folder}/{name}") as file:
        return bytes(file.read())


def output_size(job: Job, name: str) -> int | None:
    path = f"{job.attempt_folder}/{name}"
    return default_storage.size(path) if default_storage.exists(path) else None


def read_result(job: Job) -> Result:
    return Result.model_validate_json(read_output(job, "result.json"))


def delete_folder(folder: str) -> None:
    with suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        for name in folders:
            delete_folder(f"{folder}/{name}")
        for name in files:
            default_storage.delete(f"{folder}/{name}")
        default_storage.delete(folder)
