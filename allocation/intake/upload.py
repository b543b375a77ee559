"""The files that a user gives."""

import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

from allocation.intake.archives.archive import Archive, read_folder, read_zip
from allocation.intake.limits import Limits


class NamedFile:
    """A file's content, with the name that messages call it by.

    It is opened on first use: a stored file may have to be fetched, and often is not needed.
    """

    def __init__(self, name: str, open_stream: Callable[[], IO[bytes]]) -> None:
        self.name, self._open = name, open_stream

    @classmethod
    def of(cls, name: str, stream: IO[bytes]) -> "NamedFile":
        """Wrap a stream that is already open."""
        return cls(name, lambda: stream)

    @cached_property
    def stream(self) -> IO[bytes]:
        """Return the content as a stream, which all callers share."""
        return self._open()

    def read(self) -> bytes:
        """Return the whole content, wherever the stream stands."""
        self.stream.seek(0)
        return self.stream.read()

    def size(self) -> int:
        """Return the length in bytes, leaving the stream at its end."""
        self.stream.seek(0, os.SEEK_END)
        return self.stream.tell()


class Upload(NamedTuple):
    """The files of one job: the price list, the pictures, and those that it may have besides."""

    prices: NamedFile
    images: NamedFile | Path  # a ZIP, or a folder
    background: NamedFile | None = None
    keep: NamedFile | None = None  # the result.json of an earlier run
    added: NamedFile | None = None  # a ZIP of the pictures that were added to single rows
    source: NamedFile | None = None  # a JSON, YAML or TOML file, if `prices` is its edited copy


GIVEN_FILES = "prices", "images", "background", "keep"  # the roles that a user gives a file


def open_pictures(upload: Upload, limits: Limits) -> Archive:
    """Open all of an upload's pictures as one `Archive`. Raises `UnusableError`."""
    archive = open_archive(upload.images, limits)
    return archive.joined(open_archive(upload.added, limits)) if upload.added else archive


def open_archive(images: NamedFile | Path, limits: Limits) -> Archive:
    """Open the pictures, a ZIP or a folder, as an `Archive`. Raises `UnusableError`."""
    if isinstance(images, Path):
        return read_folder(images, limits)
    return read_zip(images.name, images.stream, limits)
