"""One picture file to the pixels that a browser shows: upright, sRGB, 8 bits.

Error messages continue a sentence that starts with the file's name.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from PIL import AvifImagePlugin, ExifTags, IcoImagePlugin, Image, TiffImagePlugin, WebPImagePlugin

from allocation.findings import UnusableError
from allocation.intake.limits import MEGABYTE
from allocation.intake.pictures.avif import avif_plays
from allocation.intake.pictures.colours import to_full_colour, to_srgb
from allocation.intake.pictures.facts import Size
from allocation.intake.pictures.frames import first_frame, representative_frame
from allocation.intake.pictures.repairs import repaired, with_end_marker
from allocation.intake.pictures.resampling import reduced
from allocation.intake.signatures import describe

# Pillow has the first four at hand. To find any other, it would import all of its plugins.
_FORMATS = (
    *("PNG", "JPEG", "GIF", "BMP"),
    WebPImagePlugin.WebPImageFile.format,
    AvifImagePlugin.AvifImageFile.format,
    TiffImagePlugin.TiffImageFile.format,
    IcoImagePlugin.IcoImageFile.format,
)
_REMEDY = "Save it again as PNG, JPEG, GIF, WebP, AVIF, BMP, TIFF or SVG."
# What Pillow raises on bad bytes. A time limit or a MemoryError says nothing about the file.
_DAMAGE = (
    *(OSError, ValueError, SyntaxError, EOFError, RuntimeError, LookupError, ArithmeticError),
    *(TypeError, AttributeError, AssertionError, struct.error, zlib.error),
)
_WEBP_CANVASES = 200 * MEGABYTE  # which its decoder may take before it tells the size
_EXIF_TRANSPOSES = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_SIDEWAYS = 5, 6, 7, 8
_ANIMATED = "GIF", "PNG", "WEBP", "AVIF"
_TOO_SHORT, _INSTEAD_OF_TOO_SHORT = 10, 100  # milliseconds; browsers slow such a frame down

# Pillow warns of huge or damaged pictures, for which there are better messages below.
warnings.filterwarnings("ignore", module=r"PIL\.")


class Decoded(NamedTuple):
    """A picture's pixels, with its full upright size, its notes and the frame that is shown."""

    pixels: Image.Image  # RGBA, as much smaller than `size` as was asked for
    size: Size
    notes: dict[str, str]
    frame: int = 0


class Raster:
    """A bitmap picture of which only the header has been read, so a huge one costs no memory.

    `memory` estimates the bytes that decoding takes. Raises `UnusableError` for a bad header.
    """

    def __init__(self, data: bytes) -> None:
        self._data, self._image = _open(data)
        self.format = "JPEG" if self._image.format == "MPO" else self._image.format or ""
        self.size = self._image.size
        self.area = self.size[0] * self.size[1]
        self.is_costly = self.format in ("WEBP", "AVIF")  # their decoders hold four copies
        self.memory = len(data) + self.area * (16 if self.is_costly else 4)

    def decode(self, shrink: int = 1, frame: int | None = None) -> Decoded:
        """Decode one frame, up to `shrink` times smaller. Raises `UnusableError` on damage.

        Without `frame`, an animation's representative frame is chosen. This works only once, as it
        lets go of the decoder's memory.
        """
        try:
            return self._decode(self.__dict__.pop("_image"), shrink, frame)
        except _DAMAGE:
            raise _damaged("damaged or incomplete", self.memory) from None

    def _decode(self, image: Image.Image, shrink: int, frame: int | None) -> Decoded:
        size, notes = self.size, {}
        if self.format == "JPEG":
            if (whole := with_end_marker(self._data)) is not self._data:
                image = _open(whole)[1]
            image.draft(None, (max(1, size[0] // shrink), max(1, size[1] // shrink)))
            shrink = max(1, shrink // round(size[0] / image.width))
        elif frame is None and getattr(image, "is_animated", False):
            frame = 0 if self.format == "TIFF" else representative_frame(_open(self._data)[1])
            which = "The frame that shows most" if frame > first_frame(image) else "Its first frame"
            notes["animation"] = f"is an animation or has several pages. {which} is used."
        if self.format == "AVIF" and b"colr" not in self._data:
            notes["colour_range"] = "states no colour range, and may look pale. Save it as PNG."
        frame = frame or first_frame(image)
        pixels = _pixels(image, frame, shrink)
        is_sideways = _orientation(image) in _SIDEWAYS
        return Decoded(pixels, size[::-1] if is_sideways else size, notes, frame)

    @property
    def plays(self) -> int:
        """Return how often an animation runs through; 0 is for ever."""
        if self.format == "AVIF":
            return avif_plays(self._data)
        loops = self._image.info.get("loop")
        if self.format == "GIF":  # which counts its repeats, and has none unless it says so
            if loops is None:
                return 1
            return 0 if loops == 0 else int(loops) + 1
        return int(loops or 0)

    def frames(self, shrink: int) -> Iterator[tuple[Image.Image, int]]:
        """Yield each frame with its milliseconds, up to `shrink` times smaller.

        As in a browser, the first damage ends the animation.
        """
        image = self._image
        if self.format not in _ANIMATED:
            return
        with suppress(*_DAMAGE):
            for frame in count(first_frame(image)):
                pixels = _pixels(image, frame, shrink)
                duration = round(image.info.get("duration") or 0)
                if duration <= _TOO_SHORT:
                    duration = _INSTEAD_OF_TOO_SHORT
                yield pixels, duration


def _pixels(image: Image.Image, frame: int, shrink: int) -> Image.Image:
    """Return one frame as upright sRGB pixels, `shrink` times smaller."""
    pixels = to_srgb(reduced(_loaded(image, frame), shrink, to_full_colour), image.info)
    if (orientation := _orientation(image)) in _EXIF_TRANSPOSES:
        pixels = pixels.transpose(_EXIF_TRANSPOSES[orientation])
    pixels = pixels.copy() if pixels is image else pixels  # without the file and its decoder
    pixels.info.clear()
    return pixels


def _open(data: bytes) -> tuple[bytes, Image.Image]:
    """Repair a file and read its header. Return the repaired bytes and Pillow's image."""
    try:
        data = repaired(data)
        return data, Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError:
        message = "is far over the limit on a picture's pixels. Scale it down."
        raise UnusableError("limit", message) from None
    except _DAMAGE:
        kind = describe(data)
        if not kind or "single" in kind:  # “a single PNG picture” is of a format that we read
            kind = "damaged, or not a picture"
        memory = _WEBP_CANVASES if data[8:12] == b"WEBP" else 0
        raise _damaged(kind, memory) from None


def _damaged(fault: str, memory: int) -> UnusableError:
    """Return the error for a bad file, or raise `MemoryError` if `memory` bytes are not free."""
    np.empty(memory, np.uint8)  # decoders report a lack of memory as damage; this raises it
    return UnusableError("bad_picture", f"is {fault}. {_REMEDY}")


def _loaded(image: Any, frame: int) -> Image.Image:
    """Load one frame, with the transparency that Pillow would lose."""
    first_tile = image.tile[0] if image.tile else None
    if frame:
        image.seek(frame)
    image.load()
    if image.format == "PNG" and first_tile and "transparency" in image.info:
        image.info["transparency"] = _in_8_bits(image.info["transparency"], first_tile.args)
    elif (
        image.format == "GIF"
        and not frame
        and first_tile
        and first_tile.extents != (0, 0, *image.size)
    ):
        screen = Image.new("RGBA", image.size)  # clear where the frame does not reach
        screen.paste(image.crop(first_tile.extents).convert("RGBA"), first_tile.extents)
        return screen
    loaded: Image.Image = image
    return loaded


def _in_8_bits(clear_colour: Any, stored_mode: str) -> Any:
    """Scale a PNG's transparent colour from its stored bit depth to that of the loaded pixels."""
    if stored_mode == "RGB;16B":
        return tuple(value >> 8 for value in clear_colour)
    most = {"L;2": 3, "L;4": 15}.get(stored_mode, 0)
    return clear_colour * 255 // most if most and clear_colour <= most else clear_colour


def _orientation(image: Image.Image) -> int:
    """Return the EXIF orientation, of which 1 is upright.

    Browsers ignore one that stands in XMP, or in a WebP, and so does this.
    """
    if "exif" in image.info and image.format != "WEBP":
        with suppress(SyntaxError, ValueError, TypeError, struct.error):  # and broken EXIF
            exif = Image.Exif()
            exif.load(image.info["exif"])
            return int(exif.get(ExifTags.Base.Orientation, 1))
    return 1
