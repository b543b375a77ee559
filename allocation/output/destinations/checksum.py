"""Checksums that tell the files we wrote from a user's own, so that theirs are never replaced.

Each file whose name a user's own could have carries one. A fixed mark would not do, because users
paste it into their README along with the snippet.
"""

import re
import zlib

NAMES = "readme.md", "banner.svg", "email.html", "html5.zip", "wall.html"
MARK = "Written by Ad Allocator, 00000000"
END = "End of what Ad Allocator wrote"  # shows how far to replace a snippet that was pasted

_LEAD = b"Written by Ad Allocator, "
# A lookbehind would be tried at every byte of a ZIP, whose mark is at its end.
_CHECKSUM = re.compile(_LEAD + rb"[0-9a-f]{8}")


def with_checksum(content: bytes) -> bytes:
    """Return the content with its CRC-32 written into the digits of its `MARK`.

    Git and editors change line endings and final blank lines, so the checksum ignores those.
    """
    checksum = zlib.crc32(_CHECKSUM.sub(_LEAD, content, 1).replace(b"\r\n", b"\n").rstrip())
    return _CHECKSUM.sub(_LEAD + b"%08x" % checksum, content, 1)


def is_untouched(content: bytes) -> bool:
    """Whether the content carries our checksum and still matches it."""
    return bool(_CHECKSUM.search(content)) and with_checksum(content) == content
