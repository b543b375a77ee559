"""Opens a ZIP only if reading it takes bounded time and memory, and decodes its file names."""

import errno
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from allocation.findings import UnusableError
from allocation.intake.limits import MEGABYTE, Limits

DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    NotImplementedError,
    struct.error,
    OverflowError,
)

_ENCRYPTED, _UTF8 = 0x1, 0x800
_UNICODE_PATH = 0x7075
_DIRECTORY_ENTRY = b"PK\x01\x02"
# Explorer writes names in the machine's OEM code page, and does not say which.
_NAME_PAGES = (437, 850, 852, 866, 857, 737, 775, 862, 932, 949, 936, 950, 1252)


def open_zip(stream: IO[bytes], limits: Limits) -> zipfile.ZipFile:
    """Open a ZIP that is safe to read.

    Raises `UnusableError` if it is damaged, encrypted, unusually compressed or over a limit.
    """
    _check_entries(_estimate_entries(stream), limits)
    with damaged_if_failing("The file is damaged or incomplete. Create it again."):
        archive = zipfile.ZipFile(stream)
    entries = archive.infolist()
    _check_entries(len(entries), limits)
    if any(entry.flag_bits & _ENCRYPTED for entry in entries):
        raise UnusableError(
            "encrypted_archive", "The archive is encrypted. Zip the files again without a password."
        )
    # zipfile cannot read Deflate64, and puts no bound on what bzip2 and LZMA unpack.
    if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
        raise UnusableError(
            "unsupported_compression",
            "The archive uses an unusual compression method. Zip it again with “Deflate”.",
        )
    if sum(entry.file_size for entry in entries) > limits.unpacked_mb * MEGABYTE:
        raise UnusableError(
            "limit",
            f"The archive unpacks to over the limit of {limits.unpacked_mb:,} MB. "
            "Use fewer or smaller pictures.",
        )
    return archive


def workbook_kind(package: zipfile.ZipFile) -> str | None:
    """Return “xlsx” or “ods” if the ZIP is such a workbook, else None."""
    if "xl/workbook.xml" in package.NameToInfo:
        return "xlsx"
    return "ods" if {"content.xml", "mimetype"} <= package.NameToInfo.keys() else None


@contextmanager
def damaged_if_failing(message: str) -> Iterator[None]:
    """Turn what `zipfile` raises on bad bytes into an `UnusableError` with this message."""
    try:
        yield
    except DAMAGE as error:
        # Bad offsets make zipfile seek before the start. Any other errno is the disk's fault.
        if getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise
        raise UnusableError("damaged_archive", message) from None


def _check_entries(count: int, limits: Limits) -> None:
    if count > limits.entries:
        raise UnusableError(
            "limit",
            f"The archive is over the limit of {limits.entries:,} entries. "
            "Zip only the pictures that the list names.",
        )


def _estimate_entries(stream: IO[bytes]) -> int:
    """Estimate a ZIP's number of entries by counting their signatures in its bytes.

    `zipfile` builds an object for every entry before it can be asked how many there are.
    """
    stream.seek(0)
    return sum(chunk.count(_DIRECTORY_ENTRY) for chunk in iter(lambda: stream.read(MEGABYTE), b""))


def spellings(entry: zipfile.ZipInfo) -> list[str]:
    """Return the paths that an entry may have, the likeliest first.

    There are several if the ZIP does not say how the name is encoded.
    """
    if entry.flag_bits & _UTF8:
        return [entry.filename]
    if stated := _unicode_path(entry.extra):
        return [stated]
    if entry.filename.isascii():
        return [entry.filename]
    names = []
    for page in ("utf-8", *(f"cp{number}" for number in _NAME_PAGES)):
        with suppress(UnicodeError):
            names.append(entry.orig_filename.encode("cp437").decode(page))
    return list(dict.fromkeys(names))


def _unicode_path(extra: bytes) -> str | None:
    """Return the name in an entry's Info-ZIP Unicode Path extra field, if it has one."""
    while len(extra) >= 4:
        tag, size = struct.unpack("<HH", extra[:4])
        if tag == _UNICODE_PATH:
            return extra[9 : 4 + size].decode(errors="replace")  # after a version and a checksum
        extra = extra[4 + size :]
    return None
