"""A ZIP whose bytes depend on its files alone."""

import io
import zipfile
from collections.abc import Iterable

_COMPRESSED_ALREADY = ".png", ".jpg", ".webp", ".zip"
_PLAIN_FILE = 0o100644 << 16  # the Unix mode of a regular file, rw-r--r--


def zipped(files: Iterable[tuple[str, bytes]], comment: str = "") -> bytes:
    """Return a ZIP of these names and contents. Files compressed already are just stored."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = comment.encode()
        for name, content in files:
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.external_attr = _PLAIN_FILE
            is_compressed = name.endswith(_COMPRESSED_ALREADY)
            method = zipfile.ZIP_STORED if is_compressed else zipfile.ZIP_DEFLATED
            archive.writestr(entry, content, method)
    return buffer.getvalue()
