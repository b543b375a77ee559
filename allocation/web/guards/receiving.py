"""A request's body: taken within the size limit, whether or not its length was stated."""

import time
from contextlib import suppress
from tempfile import SpooledTemporaryFile

from django.http import HttpRequest, UnreadablePostError
from gunicorn.http.errors import ParseException

from allocation.intake import GIVEN_FILES, NamedFile
from allocation.intake.limits import MEGABYTE
from allocation.intake.loose_files import archive_of

_DRAIN_SECONDS = 2
_SLASH = "\N{DIVISION SLASH}"  # Django cuts folders off a name, so the page sends this for “/”
_BLOCK = 64 * 1024


def length(request: HttpRequest) -> int:
    """Return the body's stated length in bytes, or 0 if it states no valid one."""
    stated = request.META.get("CONTENT_LENGTH") or "0"
    return int(stated) if stated.isdecimal() else 0


def receive(request: HttpRequest, most_bytes: int) -> bool:
    """Read the body and spool its files to disk. Returns False if it turns out too large.

    Raises `UnreadablePostError` if the client stalls or leaves.
    """
    if "chunked" in request.headers.get("Transfer-Encoding", "").lower():
        _spool_chunked_body(request, most_bytes)
    if length(request) > most_bytes:
        return False
    _ = request.FILES
    return True


def _spool_chunked_body(request: HttpRequest, most_bytes: int) -> None:
    """Read a chunked body, stopping once it is over the limit, and give the request its length.

    Django takes a body without a stated length for empty.
    """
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
    """Read and discard the rest of a refused request's body, for up to `_DRAIN_SECONDS`.

    A client that is cut off while sending shows a network error instead of the answer.
    """
    deadline = time.monotonic() + _DRAIN_SECONDS
    with suppress(UnreadablePostError):
        while time.monotonic() < deadline and request.read(_BLOCK):
            pass


def uploaded_files(request: HttpRequest) -> dict[str, NamedFile]:
    """Return the request's files by role. Loose pictures, or a folder of them, become one ZIP."""
    files = {role: named_files(request, role) for role in GIVEN_FILES}
    files["images"] = [archive_of(files["images"])] if files["images"] else []
    return {role: found[-1] for role, found in files.items() if found}


def named_files(request: HttpRequest, field: str) -> list[NamedFile]:
    """Return the files of one of the request's fields."""
    return [
        NamedFile.of((file.name or field).replace(_SLASH, "/"), file.file)
        for file in request.FILES.getlist(field)
        if file.file
    ]
