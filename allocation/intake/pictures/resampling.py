"""Changing a picture's size without fringes, and without a second copy of a huge one."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from PIL import Image

from allocation.intake.limits import MEGAPIXEL
from allocation.intake.pictures.facts import Box, Size

# Averaging blocks of pixels is fast but coarse. It goes unseen if this much shrinking is left.
HEADROOM = 2
_STRIP_PIXELS = MEGAPIXEL
_MOST_FLOAT_PIXELS = 4 * MEGAPIXEL


def fitted(size: tuple[float, float], space: Size) -> Size:
    """Return the largest size of the same shape that fits the space."""
    scale = min(space[0] / size[0], space[1] / size[1])
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def strips(image: Image.Image, multiple: int = 1) -> Iterator[tuple[int, Image.Image]]:
    """Yield a picture in horizontal strips, each after its top row, a multiple of `multiple`."""
    rows = multiple * max(1, _STRIP_PIXELS // (image.width * multiple))
    if rows >= image.height:
        yield 0, image
        return
    for top in range(0, image.height, rows):
        yield top, image.crop((0, top, image.width, min(top + rows, image.height)))


def reduced(
    image: Image.Image, factor: int, convert: Callable[[Image.Image], Image.Image]
) -> Image.Image:
    """Return the converted picture, with each block of `factor` × `factor` pixels averaged.

    It works strip by strip, so that a huge picture is not converted all at once.
    """
    whole = None
    for top, strip in strips(image, factor):
        part = convert(strip).reduce(factor) if factor > 1 else convert(strip)
        if strip is image:
            return part
        if whole is None:
            whole = Image.new(part.mode, [math.ceil(side / factor) for side in image.size])
        whole.paste(part, (0, top // factor))
    assert whole
    return whole


def resized(image: Image.Image, size: Size, box: Box) -> Image.Image:
    """Return the part `box` of an RGBA picture at another size, by Lanczos resampling."""
    if size == (box[2] - box[0], box[3] - box[1]) and all(edge % 1 == 0 for edge in box):
        return image if size == image.size else image.crop(box)
    if max(image.width * image.height, size[0] * size[1]) > _MOST_FLOAT_PIXELS:
        return image.resize(size, Image.Resampling.LANCZOS, box)
    if image.getchannel("A").getextrema() == (255, 255):
        return image.convert("RGB").resize(size, Image.Resampling.LANCZOS, box).convert("RGBA")
    return _resized_with_alpha(image, size, box)


def _resized_with_alpha(image: Image.Image, size: Size, box: Box) -> Image.Image:
    """Resize a picture that has transparency, with premultiplied alpha in floating point.

    In 8 bits, Lanczos's overshoot is cut off alpha but not off colour, which leaves a light fringe.
    """

    def resample(plane: np.ndarray) -> np.ndarray:
        return np.asarray(Image.fromarray(plane).resize(size, Image.Resampling.LANCZOS, box))

    *colours, alpha = (np.asarray(band, np.float32) for band in image.split())
    new_alpha = resample(alpha)
    weight = np.where(new_alpha < 0.5, np.inf, new_alpha)
    planes = [*(resample(colour * alpha) / weight for colour in colours), new_alpha]
    return Image.fromarray(np.rint(np.dstack(planes)).clip(0, 255).astype(np.uint8))
