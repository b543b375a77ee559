"""An animated WebP from patches, laid out as its container's specification has it.

Pillow's own writer works on one thread, studies the whole canvas for every frame, and cannot say
what a frame weighs.
"""

import struct
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from allocation.output.encoding import encode
from allocation.packing.runtime.cores import available_cores

Pixels = NDArray[np.uint32]  # RGBA

_FILE_HEADER = 12
_IS_ANIMATED_WITH_ALPHA = 0x12
_REPLACES = 0x02  # a frame's flag; without it, the frame is laid over the last


class Patch(NamedTuple):
    time: int
    corner: tuple[int, int]
    pixels: Pixels


class Frame(NamedTuple):
    place: tuple[int, ...]  # half its x and y, and its width and height less one
    flags: int
    bitstream: bytes


def frames(still: Image.Image, steps: Iterable[Sequence[Patch]]) -> Iterator[Frame]:
    """A frame for each step, which holds only what changed. The first starts from the still."""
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
    return _frame(None, pixels_of(image))


def return_to(still: Image.Image, steps: Iterable[Sequence[Patch]]) -> Frame:
    """The frame that undoes these steps."""
    canvas = pixels_of(still).copy()
    for patches in steps:
        _paint(canvas, patches)
    return _frame(canvas, pixels_of(still))


def _paint(canvas: Pixels, patches: Sequence[Patch]) -> None:
    for _, (x, y), pixels in patches:
        canvas[y : y + pixels.shape[0], x : x + pixels.shape[1]] = pixels


def pixels_of(image: Image.Image) -> Pixels:
    return np.asarray(image).view("<u4")[..., 0]


def _frame(before: Pixels | None, after: Pixels) -> Frame:
    changed = np.ones(after.shape, np.bool_) if before is None else before != after
    rows, columns = (np.flatnonzero(changed.any(axis)) for axis in (1, 0))
    top, left = (int(each[0]) // 2 * 2 if len(each) else 0 for each in (rows, columns))
    part = np.s_[top : rows.max(initial=0) + 1, left : columns.max(initial=0) + 1]
    # Clear pixels weigh next to nothing, but only opaque ones can cover the frame before.
    difference = after[part] * changed[part]
    can_cover = before is not None and bool(((difference >= 0xFF000000) == changed[part]).all())
    pixels = np.ascontiguousarray(difference if can_cover else after[part])
    image = Image.frombytes("RGBA", pixels.shape[::-1], pixels.tobytes())
    # The fastest method gives three times the weight.
    content = encode(image, "WEBP", lossless=True, quality=30, method=1)
    place = left // 2, top // 2, image.width - 1, image.height - 1
    return Frame(place, 0 if can_cover else _REPLACES, content[_FILE_HEADER:])


def played_once(size: tuple[int, int], timed: Iterable[tuple[Frame, int]]) -> bytes:
    """Each frame comes with its milliseconds."""
    flags = struct.pack("<I", _IS_ANIMATED_WITH_ALPHA)
    chunks = [
        _chunk(b"VP8X", flags + _numbers(size[0] - 1, size[1] - 1)),
        _chunk(b"ANIM", struct.pack("<IH", 0, 1)),  # a clear background, and one play
        *(
            _chunk(b"ANMF", _numbers(*frame.place, lasts) + bytes([frame.flags]) + frame.bitstream)
            for frame, lasts in timed
        ),
    ]
    return _chunk(b"RIFF", b"WEBP" + b"".join(chunks))


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def _numbers(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)
