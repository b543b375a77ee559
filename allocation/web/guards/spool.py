"""All files of a request in one temporary file. Django would keep each of thousands open."""

import io
import os
import tempfile
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class _Part(io.RawIOBase):
    """A read-only file that is one range of bytes of the shared temporary file."""

    def __init__(self, spool: IO[bytes], start: int, length: int) -> None:
        self._spool, self._start, self._length, self._at = spool, start, length, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = (0, self._at, self._length)[whence]  # SEEK_SET, SEEK_CUR, SEEK_END
        if (place := origin + offset) < 0:
            raise OSError("That is before the start of the file.")
        self._at = place
        return place

    def readinto(self, buffer: Any) -> int:
        wanted = min(len(buffer), self._length - self._at)
        data = os.pread(self._spool.fileno(), wanted, self._start + self._at) if wanted > 0 else b""
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


class OneSpool(FileUploadHandler):
    """An upload handler that appends each of a request's files to the same temporary file."""

    _spool: IO[bytes] | None = None

    def new_file(self, *arguments: Any, **options: Any) -> None:
        super().new_file(*arguments, **options)
        self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115  # goes with its parts

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        assert self._spool
        self._spool.write(raw_data)

    def file_complete(self, file_size: int) -> "UploadedFile[Any]":
        assert self._spool
        self._spool.flush()
        part = _Part(self._spool, self._spool.tell() - file_size, file_size)
        return UploadedFile(io.BufferedReader(part), self.file_name, self.content_type, file_size)
