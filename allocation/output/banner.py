"""The banner's pixels as lossless files."""

import io
import re
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
from PIL import Image

from allocation.output.result import Result
from allocation.output.visibility import is_opaque

PICTURE = re.compile(r"banner\.webp|banner(-[1-9][0-9]{0,2})?(@2x)?\.png")

_WEBP_MAX_SIDE = 16_383
# Past this many pixels the strongest compression takes long and saves a few percent.
_THOROUGH_PIXELS = 100_000
_THOROUGH_SLOTS = 12
_MOST_WAITING = 4
# WebP's method and effort, by the most pixels. Past those, the fastest method is used.
_WEBP_EFFORTS = {_THOROUGH_PIXELS: (3, 50), 300_000: (1, 20)}


class Encoder:
    """Encodes banners beside other work. Each is given as its pictures by density."""

    def __init__(self, is_plan: bool, slots: int) -> None:
        self._is_plan, self._is_hasty = is_plan, slots > _THOROUGH_SLOTS
        self._pool = ThreadPoolExecutor()
        self._jobs: dict[str, Future[Any]] = {}
        self._running: deque[Future[Any]] = deque()

    def add(self, numbers: Sequence[int], images: Mapping[int, Image.Image]) -> None:
        """`numbers` are the slots that look like this."""
        if 1 in numbers:
            self._jobs["banner.webp"] = self._pool.submit(to_webp, images[1])
        for density, image in images.items():
            job = self._pool.submit(to_png, image, self._is_hasty)
            names = [picture_name(number, density) for number in numbers if self._is_plan]
            self._jobs |= dict.fromkeys(names + [picture_name(None, density)] * (1 in numbers), job)
            self._running.append(job)
        while len(self._running) > _MOST_WAITING:  # so that pixels do not pile up
            self._running.popleft().result()

    def files(self) -> dict[str, bytes]:
        return {name: content for name, job in self._jobs.items() if (content := job.result())}

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def picture_name(slot: int | None, density: int = 1) -> str:
    return f"banner{f'-{slot}' if slot else ''}{'@2x' if density == 2 else ''}.png"


def picture_names(result: Result) -> list[str]:
    """Of these, a banner too wide for WebP lacks that one."""
    slots = [None, *(slot.number for slot in result.slots if result.is_plan)]
    return [
        *(picture_name(slot, 1 + n) for slot in slots for n in range(result.density)),
        "banner.webp",
    ]


def to_png(banner: Image.Image, is_hasty: bool = False) -> bytes:
    """The smallest of the exact forms: with or without alpha, and with a palette."""
    forms = [
        banner.convert("RGB" if is_opaque(banner) else "RGBA")
    ]  # a copy: `save` is not thread-safe
    if indexed := _with_palette(banner):
        forms.insert(0, indexed)
    if is_hasty or banner.width * banner.height > _THOROUGH_PIXELS:
        return encode(forms[0], "PNG", compress_level=6)
    return min((encode(form, "PNG", optimize=True) for form in forms), key=len)


def to_webp(banner: Image.Image) -> bytes | None:
    if max(banner.size) > _WEBP_MAX_SIDE:
        return None
    pixels = banner.width * banner.height
    method, effort = next((each for most, each in _WEBP_EFFORTS.items() if pixels <= most), (0, 50))
    return encode(banner, "WEBP", lossless=True, quality=effort, method=method)


def _with_palette(banner: Image.Image) -> Image.Image | None:
    """Pillow's `quantize` may shift RGBA colours even when all of them fit."""
    if not (counted := banner.getcolors(256)):
        return None
    palette = np.sort(np.array([colour for _, colour in counted], np.uint8).view(np.uint32).ravel())
    pixels = np.asarray(banner).view(np.uint32)[..., 0]
    indexed = Image.fromarray(np.searchsorted(palette, pixels).astype(np.uint8))
    indexed.putpalette(palette.tobytes(), "RGBA")
    return indexed


def encode(image: Image.Image, format: str, **options: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()
