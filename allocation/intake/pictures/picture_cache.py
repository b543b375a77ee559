"""The pixels that a check keeps: a miniature of every picture, and a copy of each costly one.

A miniature is a thumbnail and, of a tiny picture, the picture itself. Stored results show them,
so their format stays: `miniatures-N` is zlib's stream of up to 256 times a byte of width, a byte
of height and the RGBA pixels.
"""

import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, NamedTuple

from PIL import Image

from allocation.intake.pictures.facts import Copy, Picture, Size
from allocation.intake.pictures.resampling import fitted

MINIATURE = 92, 44
PER_FILE = 256
_COPIES = "copies"


class Packed(NamedTuple):
    """RGBA pixels, compressed with zlib."""

    size: Size
    data: bytes

    def unpacked(self) -> Image.Image:
        """Decompress the pixels into an image."""
        return Image.frombytes("RGBA", self.size, zlib.decompress(self.data))


def fits_a_miniature(size: Size) -> bool:
    """Whether a picture is so small that its miniature is the picture itself."""
    return size[0] <= MINIATURE[0] and size[1] <= MINIATURE[1]


def miniature_of(pixels: Image.Image) -> Image.Image:
    """Return the picture scaled down to fit `MINIATURE`, or as it is if it fits."""
    if fits_a_miniature(pixels.size):
        return pixels
    width, height = fitted(pixels.size, MINIATURE)
    if pixels.width > 4 * width:  # sixteen samples for each pixel are plenty
        pixels = pixels.resize((4 * width, 4 * height), Image.Resampling.NEAREST)
    return pixels.resize((width, height))


def packed(pixels: Image.Image) -> Packed:
    """Compress RGBA pixels, favouring speed over size."""
    return Packed(pixels.size, zlib.compress(pixels.tobytes(), 1))


def _miniatures_file(index: int) -> str:
    return f"miniatures-{index}"


def _split_miniatures(content: bytes) -> list[bytes]:
    """Return the records in a file of miniatures, each a width, a height and the pixels."""
    data, start, records = zlib.decompress(content), 0, []
    while start < len(data):
        end = start + 2 + 4 * data[start] * data[start + 1]
        records.append(data[start:end])
        start = end
    return records


def _unpacked(record: bytes) -> Image.Image:
    return Image.frombuffer("RGBA", (record[0], record[1]), record[2:])


class PictureCacheWriter:
    """Writes the miniatures and copies that a `PictureCache` reads to a folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._count = 0
        self._miniatures = bytearray()

    def add(self, picture: Picture, miniature: Image.Image, copy: Packed | None) -> Picture:
        """Store a picture's pixels, and return the picture with their places in the cache."""
        number, place = self._count, None
        self._count += 1
        self._miniatures += bytes(miniature.size) + miniature.tobytes()
        if self._count % PER_FILE == 0:
            self.flush()
        if copy:
            with (self._folder / _COPIES).open("ab") as copies:
                place = Copy(copies.tell(), len(copy.data), copy.size)
                copies.write(copy.data)
        return picture._replace(number=number, copy=place)

    def flush(self) -> None:
        """Write the pending miniatures. Call it only when a file is full, or after the last."""
        if self._miniatures:
            name = _miniatures_file((self._count - 1) // PER_FILE)
            (self._folder / name).write_bytes(zlib.compress(self._miniatures, 1))
            self._miniatures.clear()


class PictureCache:
    """Reads the miniatures and copies that a check has stored.

    It holds one file of miniatures at a time, so ask for them in the order of their numbers.
    """

    def __init__(self, open_file: Callable[[str], IO[bytes]]) -> None:
        self._open = open_file
        self._held: tuple[int, list[bytes]] = -1, []  # a file's index, and its records
        self._copies: IO[bytes] | None = None
        self._reading = threading.Lock()

    @classmethod
    def in_folder(cls, folder: Path) -> "PictureCache":
        """Return the cache whose files are in a local folder."""
        return cls(lambda name: (folder / name).open("rb"))

    def miniatures(self, index: int) -> list[Image.Image]:
        """Return all miniatures of one file, which starts at number `index * PER_FILE`."""
        return [_unpacked(record) for record in self._records(index)]

    def miniature(self, picture: Picture) -> Image.Image:
        index, place = divmod(picture.number, PER_FILE)
        return _unpacked(self._records(index)[place])

    def _records(self, index: int) -> list[bytes]:
        held_index, records = self._held
        if held_index != index:
            with self._open(_miniatures_file(index)) as file:
                records = _split_miniatures(file.read())
            self._held = index, records
        return records

    def packed_copy(self, copy: Copy) -> Packed:
        """Return a stored copy, still compressed. Several threads may call this at once."""
        with self._reading:
            self._copies = self._copies or self._open(_COPIES)
            self._copies.seek(copy.start)
            return Packed(copy.size, self._copies.read(copy.length))

    def copy(self, copy: Copy) -> Image.Image:
        """Return the pixels of a stored copy."""
        return self.packed_copy(copy).unpacked()

    def close(self) -> None:
        if self._copies:
            self._copies.close()
