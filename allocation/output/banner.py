"""The banner's pixels, and their lossless files."""

import io
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
from PIL import Image

_WEBP_MAX_SIDE = 16_383
# Past this many pixels the strongest compression takes seconds and saves a few percent.
_THOROUGH_PIXELS = 300_000


def compose(
    size: tuple[int, int],
    ads: Iterable[tuple[Image.Image, tuple[int, int]]],
    background: Image.Image | None,
) -> Image.Image:
    """Without a background, uncovered pixels are transparent and ads keep their own alpha."""
    canvas = Image.new("RGBA", size)
    for picture, corner in ads:
        canvas.paste(picture, corner)
    return Image.alpha_composite(background, canvas) if background else canvas


@contextmanager
def encoding(banner: Image.Image) -> Iterator[dict[str, bytes]]:
    """Encodes beside the work of the block. When that ends, the files are there by name."""
    files: dict[str, bytes] = {}
    with ThreadPoolExecutor() as pool:
        png, webp = pool.submit(to_png, banner), pool.submit(to_webp, banner)
        yield files
        both = {"banner.png": png.result(), "banner.webp": webp.result()}
    files |= {name: content for name, content in both.items() if content}


def to_png(banner: Image.Image) -> bytes:
    """The smallest of the exact forms: with or without alpha, and with a palette."""
    opaque = banner.getchannel("A").getextrema() == (255, 255)
    forms = [banner.convert("RGB" if opaque else "RGBA")]  # a copy: `save` is not thread-safe
    if indexed := _with_palette(banner):
        forms.insert(0, indexed)
    if banner.width * banner.height > _THOROUGH_PIXELS:
        return encode(forms[0], "PNG", compress_level=6)
    return min((encode(form, "PNG", optimize=True) for form in forms), key=len)


def to_webp(banner: Image.Image) -> bytes | None:
    if max(banner.size) > _WEBP_MAX_SIDE:
        return None
    thorough = banner.width * banner.height <= _THOROUGH_PIXELS
    return encode(banner, "WEBP", lossless=True, quality=50, method=3 if thorough else 0)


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
