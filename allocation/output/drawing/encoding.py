"""The encoding of pictures as lossless PNG and WebP files."""

import io
from typing import Any

import numpy as np
from PIL import Image

from allocation.output.drawing.visibility import is_opaque

WEBP_MAX_SIDE = 16_383
# Past this many pixels the strongest compression takes long and saves a few percent.
_THOROUGH_PIXELS = 100_000
# WebP's method and effort, by the most pixels. Past those, the fastest method is used.
_WEBP_EFFORTS = {_THOROUGH_PIXELS: (3, 50), 300_000: (1, 20)}
_FASTEST_WEBP = 0, 50


def to_png(banner: Image.Image, fast: bool = False) -> bytes:
    """Encode the banner as the smallest exact PNG: with a palette, or in full colour.

    Alpha is dropped if it is opaque. If `fast`, or for a large banner, only the form that is likely
    to be smallest is tried, with less compression.
    """
    # Even RGBA is converted, to get a copy: `save` is not thread-safe.
    forms = [banner.convert("RGB" if is_opaque(banner) else "RGBA")]
    if indexed := _with_palette(banner):
        forms.insert(0, indexed)
    if fast or banner.width * banner.height > _THOROUGH_PIXELS:
        return encode(forms[0], "PNG", compress_level=6)
    return min((encode(form, "PNG", optimize=True) for form in forms), key=len)


def to_webp(banner: Image.Image) -> bytes | None:
    """Encode the banner as a lossless WebP, or return None if a side is too long for WebP."""
    if max(banner.size) > WEBP_MAX_SIDE:
        return None
    method, effort = _webp_settings(banner.width * banner.height)
    return encode(banner, "WEBP", lossless=True, quality=effort, method=method)


def _webp_settings(pixels: int) -> tuple[int, int]:
    """Return the encoder's method and effort for a picture of this many pixels."""
    for most_pixels, settings in _WEBP_EFFORTS.items():
        if pixels <= most_pixels:
            return settings
    return _FASTEST_WEBP


def _with_palette(banner: Image.Image) -> Image.Image | None:
    """Return an exact copy with a palette, or None if the banner has over 256 colours.

    The palette is built here, since Pillow's `quantize` may shift RGBA colours even when all of
    them fit.
    """
    if not (counted := banner.getcolors(256)):
        return None
    palette = np.sort(np.array([colour for _, colour in counted], np.uint8).view(np.uint32).ravel())
    pixels = np.asarray(banner).view(np.uint32)[..., 0]
    indexed = Image.fromarray(np.searchsorted(palette, pixels).astype(np.uint8))
    indexed.putpalette(palette.tobytes(), "RGBA")
    return indexed


def encode(image: Image.Image, format: str, **options: Any) -> bytes:
    """Return the bytes that Pillow saves for the image in this format and with these options."""
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()
