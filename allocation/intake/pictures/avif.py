"""How often an animated AVIF plays, which Pillow does not tell (ISO/IEC 14496-12, edit lists)."""

import math

_REPEATS = 0x1  # the edit list's flag
_MOST_PLAYS = 1000


def avif_plays(avif: bytes) -> int:
    """Return how often the first track runs through; 0 is for ever, as without an edit list."""
    track = _box(_box(avif, b"moov"), b"trak")
    header, edits = _box(track, b"tkhd"), _box(_box(track, b"edts"), b"elst")
    if not (header and len(edits) >= 12):
        return 0
    if not edits[3] & _REPEATS:
        return 1
    # A box of version 1 has times of eight bytes, and one of version 0 times of four.
    duration = int.from_bytes(header[28:36] if header[0] else header[20:24])
    once = int.from_bytes(edits[8:16] if edits[0] else edits[8:12])
    plays = math.ceil(duration / once) if once else 0
    return plays if plays <= _MOST_PLAYS else 0  # an endless track has the largest duration


def _box(boxes: bytes, kind: bytes) -> bytes:
    """Return the content of the first box of this kind, or nothing."""
    start = 0
    while (length := int.from_bytes(boxes[start : start + 4])) >= 8:
        if boxes[start + 4 : start + 8] == kind:
            return boxes[start + 8 : start + length]
        start += length
    return b""
