"""One picture file to the pixels that a browser shows: upright, sRGB, 8 bits.

Error messages continue a sentence that starts with the file's name.
"""

import io
import struct
import warnings
import zlib
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from PIL import ExifTags, Image

from allocation.intake.limits import Limits
from allocation.intake.pictures.colours import to_full_colour, to_srgb
from allocation.intake.pictures.facts import Size
from allocation.intake.pictures.resampling import reduced
from allocation.intake.problems import UnusableError
from allocation.intake.signatures import describe

_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "AVIF", "BMP", "TIFF")
_REMEDY = "Save it again as PNG, JPEG, GIF, WebP, AVIF, BMP, TIFF or SVG."
# What Pillow raises on bad bytes. A time limit or a MemoryError says nothing about the file.
_DAMAGE = (
    *(OSError, ValueError, SyntaxError, EOFError, RuntimeError, LookupError, ArithmeticError),
    *(TypeError, AttributeError, AssertionError, struct.error, zlib.error),
)
_BYTES_PER_PIXEL = {"WEBP": 16, "AVIF": 16}  # their decoders hold several copies; others, one
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_FIRST_SIDEWAYS = 5

# Pillow warns of huge or damaged pictures, for which there are better messages below.
warnings.filterwarnings("ignore", module=r"PIL\.")


class Decoded(NamedTuple):
    pixels: Image.Image  # RGBA, as much smaller than `size` as was asked for
    size: Size
    notes: dict[str, str]


class Raster:
    """A picture of which only the header has been read, so that a huge one costs no memory."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self._image = _open(data, limits)
        self.is_jpeg = self._image.format in ("JPEG", "MPO")
        self.area = self._image.width * self._image.height
        self.memory = len(data) + self.area * _BYTES_PER_PIXEL.get(self._image.format or "", 4)
        if excess := limits.too_many_pixels(*self._image.size):
            raise UnusableError("limit", f"is too large: {excess} Scale it down.")

    def decode(self, shrink: int = 1) -> Decoded:
        """Up to `shrink` times smaller. Works once, and lets go of the decoder's memory."""
        image = self._image
        del self._image
        try:
            size, notes = image.size, {}
            if not self.is_jpeg and getattr(image, "is_animated", False):
                notes["animation"] = (
                    "is an animation or has several pages. Its first frame is used."
                )
            if image.info.get("default_image"):  # an APNG's still, which browsers pass over
                image.seek(1)
            if self.is_jpeg and shrink > 1:
                image.draft(None, (max(1, size[0] // shrink), max(1, size[1] // shrink)))
                shrink = max(1, shrink // round(size[0] / image.width))
            image.load()
            pixels = to_srgb(reduced(image, shrink, to_full_colour), image.info)
            if (orientation := _orientation(image)) in _TURNS:
                pixels = pixels.transpose(_TURNS[orientation])
                size = size[::-1] if orientation >= _FIRST_SIDEWAYS else size
        except _DAMAGE:
            raise _damaged("damaged or incomplete", self.memory) from None
        pixels.info.clear()
        return Decoded(pixels, size, notes)


def _open(data: bytes, limits: Limits) -> Image.Image:
    try:
        return Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError:
        raise UnusableError(
            "limit", f"is far over the limit of {limits.megapixels} megapixels. Scale it down."
        ) from None
    except _DAMAGE:
        kind = describe(data)
        kind = kind if kind and "single" not in kind else "damaged, or not a picture"
        # WebP's decoder takes its memory before it tells the size.
        raise _damaged(kind, limits.megapixels * 8_000_000 * (data[8:12] == b"WEBP")) from None


def _damaged(fault: str, memory: int) -> UnusableError:
    np.empty(memory, np.uint8)  # decoders report a lack of memory as damage; this raises it
    return UnusableError("bad_picture", f"is {fault}. {_REMEDY}")


def _orientation(image: Image.Image) -> int:
    with suppress(SyntaxError, ValueError, TypeError):  # viewers ignore broken EXIF
        if image.info.keys() & {"exif", "xmp", "Raw profile type exif"}:
            return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    return 1
