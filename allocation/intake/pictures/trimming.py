"""Finds a picture's content inside its clear or plain border."""

import math
from typing import Any

from PIL import Image, ImageChops

from allocation.intake.pictures.facts import Box, Content, Size

_CLEAR = 8  # fainter than this is the edge of a shadow, or noise
_ALIKE = 20  # JPEG leaves this much noise beside lettering


def is_empty(pixels: Image.Image) -> bool:
    """Whether every pixel is fully transparent."""
    return pixels.getbbox() is None


def content_of(pixels: Image.Image, size: Size) -> Content | None:
    """Return the box of a picture's content and its border's colour, or None if none is found.

    `pixels` show a picture of this size, at any scale. Its corners tell what the border is.
    """
    right, bottom = pixels.width - 1, pixels.height - 1
    at: Any = pixels.load()
    corners = at[0, 0], at[right, 0], at[0, bottom], at[right, bottom]
    reds, greens, blues, alphas = zip(*corners, strict=True)
    if min(alphas) <= _CLEAR:
        box = _box_exceeding(pixels, (255, 255, 255, _CLEAR))
        return Content(_scaled(box, pixels.size, size), None) if box else None
    corners_differ = any(max(band) - min(band) > _ALIKE // 2 for band in (reds, greens, blues))
    if min(alphas) < 255 or corners_differ:
        return None
    border = reds[0], greens[0], blues[0]
    difference = ImageChops.difference(pixels, Image.new("RGBA", pixels.size, border))
    box = _box_exceeding(difference, (_ALIKE,) * 4)
    return Content(_scaled(box, pixels.size, size), border) if box else None


def _box_exceeding(pixels: Image.Image, most: tuple[int, ...]) -> tuple[int, int, int, int] | None:
    """Return the bounding box of the pixels that exceed `most` in any band.

    It subtracts, because `Image.point` would spend longer on its table.
    """
    excess = ImageChops.subtract(pixels, Image.new("RGBA", pixels.size, most))
    return excess.getbbox(alpha_only=False)


def _scaled(box: tuple[int, int, int, int], shown: Size, size: Size) -> Box:
    """Scale a box from the `shown` size to the picture's own, rounding outwards."""
    across, down = size[0] / shown[0], size[1] / shown[1]
    left, top, right, bottom = box[0] * across, box[1] * down, box[2] * across, box[3] * down
    if across < 1:  # a tiny drawing's own pixels are too coarse to round to
        return left, top, min(right, size[0]), min(bottom, size[1])
    return (
        math.floor(left),
        math.floor(top),
        min(math.ceil(right), size[0]),
        min(math.ceil(bottom), size[1]),
    )
