"""A checksum in each file whose name a user's own could have, so that theirs is never replaced.

A mark alone would not do: it is pasted into their README along with the snippet.
"""

import re
import zlib

NAMES = "readme.md", "banner.svg", "email.html", "html5.zip"
MARK = "Written by Ad Allocator, 00000000"

_CHECKSUM = re.compile(rb"(?<=Written by Ad Allocator, )[0-9a-f]{8}")


def with_checksum(content: bytes) -> bytes:
    """Git and editors change line endings and final blank lines, so those do not count."""
    checksum = zlib.crc32(_CHECKSUM.sub(b"", content, 1).replace(b"\r\n", b"\n").rstrip())
    return _CHECKSUM.sub(b"%08x" % checksum, content, 1)


def is_untouched(content: bytes) -> bool:
    return bool(_CHECKSUM.search(content)) and with_checksum(content) == content
