"""How much a banner may weigh, and a lighter picture for one that weighs more."""

import math
from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple

import numpy as np
from PIL import Image

from allocation.output.drawing.encoding import encode
from allocation.output.drawing.visibility import is_opaque

# The initial load in kB, from the IAB's New Standard Ad Unit Portfolio of 2017.
_IAB = {
    (970, 250): 250,
    (300, 1050): 250,
    (970, 90): 200,
    (728, 90): 150,
    (300, 250): 150,
    (160, 600): 150,
    (320, 50): 50,
    (300, 50): 50,
    (120, 60): 50,
}
_COMMON_CAP = 150  # kB, for the sizes that the IAB does not list
_LARGEST_CAPPED = 300 * 1050  # a larger picture is no display ad
_PICTURE_SHARE = 0.94  # of the limit; a creative's HTML needs the rest
_QUALITIES = 95, 90, 85, 78, 70, 60
_EDGE_COLOURS = 32  # of a palette's 256, for pixels that are partly transparent
_LEAST_PSNR = 30  # peak signal-to-noise ratio in dB; below it, small lettering blurs


class Limit(NamedTuple):
    """The most that a banner's file should weigh."""

    bytes: int
    is_iab: bool  # the IAB sets it for this size; otherwise it is the common cap


def limit_for(size: tuple[int, int]) -> Limit | None:
    """Return the weight limit for a banner of this size, or None if it is too large to have one."""
    if size in _IAB:
        return Limit(1000 * _IAB[size], True)
    return Limit(1000 * _COMMON_CAP, False) if math.prod(size) <= _LARGEST_CAPPED else None


def lighter(banner: Image.Image, png_bytes: int) -> tuple[str, bytes] | None:
    """Return the format and content of the most faithful lossy picture within the weight limit.

    The result is None if the PNG, of `png_bytes`, is light enough, or if no picture that fits looks
    right.
    """
    if not (limit := limit_for(banner.size)):
        return None
    most_bytes = _PICTURE_SHARE * limit.bytes
    if png_bytes <= most_bytes:
        return None
    # Some mail clients and ad servers take no WebP, so it is the last resort.
    for formats in (("JPEG", "PNG"), ("WEBP",)):
        fitting = []
        for format in formats:
            for content in _encodings(banner, format):
                if len(content) <= most_bytes:
                    fitting.append((_psnr(banner, content), format, content))
                    break
        if fitting:
            psnr, format, content = max(fitting)
            if psnr >= _LEAST_PSNR:
                return format, content
    return None


def _encodings(banner: Image.Image, format: str) -> Iterator[bytes]:
    """Yield the banner in this format at ever lower quality. JPEG is tried only if it is opaque."""
    flat = banner.convert("RGB") if is_opaque(banner) else banner.copy()
    if format == "PNG":
        yield encode(_quantized(banner), format, optimize=True)
    elif format == "WEBP" or flat.mode == "RGB":
        # Halving the colours' resolution, as JPEG does by default, smears coloured lettering.
        # Its `optimize` fails on a noisy picture, for which Pillow's buffer is too small.
        yield from (encode(flat, format, quality=each, subsampling=0) for each in _QUALITIES)


def _quantized(banner: Image.Image) -> Image.Image:
    """Reduce the banner to 256 colours, the opaque pixels by median cut.

    For a picture with alpha, Pillow has only the fast octree, which posterises photos. So clear,
    partly transparent and opaque pixels each get their own part of the palette.
    """
    pixels = np.asarray(banner)
    alpha, indexes = pixels[..., 3], np.zeros(pixels.shape[:2], np.uint8)
    palette = [0, 0, 0, 0] if (alpha == 0).any() else []
    for mask, mode in (((alpha > 0) & (alpha < 255), "RGBA"), (alpha == 255, "RGB")):
        if mask.any():
            first = len(palette) // 4
            strip = Image.fromarray(pixels[mask][None]).convert(mode)
            reduced = strip.quantize(_EDGE_COLOURS if mode == "RGBA" else 256 - first)
            numbers = np.asarray(reduced)[0]
            indexes[mask] = first + numbers
            palette += (reduced.getpalette("RGBA") or [])[: 4 * (int(numbers.max()) + 1)]
    indexed = Image.fromarray(indexes)
    indexed.putpalette(palette, "RGBA")
    return indexed


def _psnr(banner: Image.Image, content: bytes) -> float:
    """Return the peak signal-to-noise ratio. Clear pixels would flatter it, and do not count."""
    one, other = (
        np.asarray(each.convert("RGBA").convert("RGBa"), np.float32)
        for each in (banner, Image.open(BytesIO(content)))
    )
    errors = (one - other)[one[..., 3] > 0, :3]
    return 10 * math.log10(255**2 / max(1e-9, float(np.mean(errors**2))))
