"""A muxer that builds an animated WebP from patches, by the WebP Container Specification.

Pillow's own writer is not used: it works on one thread, studies the whole canvas for every frame,
and cannot say what a frame weighs.
"""

import struct
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from allocation.output.drawing.encoding import encode
from allocation.packing.runtime.cores import available_cores

Pixels = NDArray[np.uint32]  # RGBA

_OPAQUE = 0xFF000000  # alpha is a pixel's highest byte, so no opaque pixel is below this
_FILE_HEADER = 12  # bytes
_IS_ANIMATED_WITH_ALPHA = 0x12
_REPLACES = 0x02  # a frame's flag; without it, the frame is laid over the last


class Patch(NamedTuple):
    """Pixels that replace a rectangle of the canvas at a given time."""

    time: int  # in milliseconds from the start
    corner: tuple[int, int]
    pixels: Pixels


class Frame(NamedTuple):
    """An encoded frame: what its ANMF chunk holds, apart from its duration."""

    place: tuple[int, ...]  # half its x and y, and its width and height less one
    flags: int
    bitstream: bytes


def frames(still: Image.Image, steps: Iterable[Sequence[Patch]]) -> Iterator[Frame]:
    """Paint each step's patches over the still in turn, and yield a frame for each step.

    The first frame is the whole canvas, and each later one holds only what changed. They are
    encoded in parallel.
    """
    canvas, cores = pixels_of(still).copy(), available_cores()
    shown = None
    waiting: deque[Future[Frame]] = deque()
    with ThreadPoolExecutor(cores) as pool:
        for patches in steps:
            _paint(canvas, patches)
            before, shown = shown, canvas.copy()
            waiting.append(pool.submit(_frame, before, shown))
            if len(waiting) > 2 * cores:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


def whole_frame(image: Image.Image) -> Frame:
    """Encode the image as a frame that replaces the whole canvas."""
    return _frame(None, pixels_of(image))


def return_to(still: Image.Image, steps: Iterable[Sequence[Patch]]) -> Frame:
    """Return the frame that restores the still after these steps."""
    canvas = pixels_of(still).copy()
    for patches in steps:
        _paint(canvas, patches)
    return _frame(canvas, pixels_of(still))


def _paint(canvas: Pixels, patches: Sequence[Patch]) -> None:
    for _, (x, y), pixels in patches:
        canvas[y : y + pixels.shape[0], x : x + pixels.shape[1]] = pixels


def pixels_of(image: Image.Image) -> Pixels:
    """Return an RGBA image as an array with one 32-bit number for each pixel."""
    return np.asarray(image).view("<u4")[..., 0]


def _frame(before: Pixels | None, after: Pixels) -> Frame:
    """Encode the rectangle in which `after` differs from `before`, or all of it if that is None."""
    changed = np.ones(after.shape, np.bool_) if before is None else before != after
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    top, left = _even_start(rows), _even_start(columns)
    part = np.s_[top : rows.max(initial=0) + 1, left : columns.max(initial=0) + 1]
    # Clear pixels weigh next to nothing, but only opaque ones can cover the frame before.
    difference = after[part] * changed[part]  # the mask makes unchanged pixels clear
    can_cover = before is not None and np.array_equal(difference >= _OPAQUE, changed[part])
    pixels = np.ascontiguousarray(difference if can_cover else after[part])
    image = Image.frombytes("RGBA", pixels.shape[::-1], pixels.tobytes())
    # The fastest method gives three times the weight.
    content = encode(image, "WEBP", lossless=True, quality=30, method=1)
    place = left // 2, top // 2, image.width - 1, image.height - 1
    return Frame(place, 0 if can_cover else _REPLACES, content[_FILE_HEADER:])


def _even_start(indexes: NDArray[np.intp]) -> int:
    """Return the first index, or 0 without any, rounded down: a frame's offsets must be even."""
    return int(indexes[0]) // 2 * 2 if len(indexes) else 0


def played_once(size: tuple[int, int], timed: Iterable[tuple[Frame, int]]) -> bytes:
    """Return a WebP file that plays the frames once, each for its duration in milliseconds."""
    flags = struct.pack("<I", _IS_ANIMATED_WITH_ALPHA)
    chunks = [
        _chunk(b"VP8X", flags + _uint24s(size[0] - 1, size[1] - 1)),
        _chunk(b"ANIM", struct.pack("<IH", 0, 1)),  # a clear background, and one play
        *(
            _chunk(
                b"ANMF", _uint24s(*frame.place, duration) + bytes([frame.flags]) + frame.bitstream
            )
            for frame, duration in timed
        ),
    ]
    return _chunk(b"RIFF", b"WEBP" + b"".join(chunks))


def _chunk(name: bytes, content: bytes) -> bytes:
    """Return a RIFF chunk: its name, its length, and its content padded to an even length."""
    return name + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def _uint24s(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)
