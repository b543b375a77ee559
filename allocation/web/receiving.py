"""A request's body: taken within the size limit, whether or not its length was stated."""

import time
from contextlib import suppress
from tempfile import SpooledTemporaryFile

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, UnreadablePostError
from gunicorn.http.errors import ParseException

from allocation.intake import NamedFile, Upload
from allocation.intake.limits import MEGABYTE

_DRAIN_SECONDS = 2
_BLOCK = 64 * 1024


def length(request: HttpRequest) -> int:
    stated = request.META.get("CONTENT_LENGTH") or "0"
    return int(stated) if stated.isdecimal() else 0


def receive(request: HttpRequest, most_bytes: int) -> bool:
    """Spools the files to disk; False if the body turns out too large.

    Raises `UnreadablePostError` if the client stalls or leaves.
    """
    if "chunked" in request.headers.get("Transfer-Encoding", "").lower():
        _measure(request, most_bytes)
    if length(request) > most_bytes:
        return False
    _ = request.FILES
    return True


def _measure(request: HttpRequest, most_bytes: int) -> None:
    """Django takes a body without a stated length for empty."""
    body = SpooledTemporaryFile(MEGABYTE)  # noqa: SIM115  # lives as long as the request
    while body.tell() <= most_bytes and (block := _read_chunked(request)):
        body.write(block)
    request.META["CONTENT_LENGTH"] = str(body.tell())
    body.seek(0)
    request._stream = body  # type: ignore[assignment]


def _read_chunked(request: HttpRequest) -> bytes:
    try:
        return bytes(request.META["wsgi.input"].read(_BLOCK))
    except (OSError, ParseException) as error:
        raise UnreadablePostError(error) from error


def drain(request: HttpRequest) -> None:
    """A client that is cut off while sending shows a network error instead of the answer."""
    deadline = time.monotonic() + _DRAIN_SECONDS
    with suppress(UnreadablePostError):
        while time.monotonic() < deadline and request.read(_BLOCK):
            pass


def uploaded_files(request: HttpRequest) -> dict[str, NamedFile]:
    return {
        role: NamedFile.of(file.name or role, file.file)
        for role in Upload._fields
        if isinstance(file := request.FILES.get(role), UploadedFile) and file.file
    }
