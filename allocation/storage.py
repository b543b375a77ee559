"""All access to Django's storage. Each backend's own failures become `StorageOutageError`."""

import errno
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from django.core.files.base import File
from django.core.files.storage import default_storage


class StorageOutageError(Exception):
    """The storage is out of reach. It is no `OSError`, which a decoder would take for damage."""


def is_disk_full(error: BaseException) -> bool:
    """Whether the error says that the disk is full or its quota is used up."""
    return getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def _translating_errors() -> Iterator[None]:
    """Raise the backend's failures as `StorageOutageError`, except a missing file or full disk."""
    failures: tuple[type[Exception], ...] = getattr(default_storage, "failures", (OSError,))
    try:
        yield
    except failures as error:
        if isinstance(error, FileNotFoundError) or is_disk_full(error):
            raise
        raise StorageOutageError(f"{type(error).__name__}: {error}") from error


def save(path: str, content: IO[bytes] | bytes) -> None:
    """Store the content at this path. A stream is stored from its start."""
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    with _translating_errors():
        default_storage.save(path, File(stream))


def save_once(path: str, content: bytes) -> None:
    """Store a file that is named by its content, unless it is there and whole."""
    if (stored := size(path)) == len(content):
        return
    if stored is not None:  # its writer was killed
        with _translating_errors():
            default_storage.delete(path)
    save(path, content)


def open_file(path: str) -> IO[bytes]:
    """Open a stored file for reading. The caller closes it."""
    with _translating_errors():
        file: IO[bytes] = default_storage.open(path)
        file.seek(0)  # a remote file is fetched here, and not inside some reader
        return file


def read(path: str) -> bytes:
    with open_file(path) as file, _translating_errors():
        return file.read()


def size(path: str) -> int | None:
    """Return a stored file's size in bytes, or None if there is no such file."""
    with suppress(FileNotFoundError), _translating_errors():
        return default_storage.size(path)
    return None


def subfolders(folder: str) -> list[str]:
    """Return the names of a folder's subfolders. A missing folder has none."""
    with suppress(FileNotFoundError), _translating_errors():
        return default_storage.listdir(folder)[0]
    return []


def delete_folder(folder: str) -> None:
    """Delete a folder with all that it holds, if it exists."""
    with suppress(FileNotFoundError), _translating_errors():
        folders, files = default_storage.listdir(folder)
        for name in folders:
            delete_folder(f"{folder}/{name}")
        for name in files:
            default_storage.delete(f"{folder}/{name}")
        default_storage.delete(folder)
