"""Repairs flaws in a file that browsers pass over, and Pillow's decoders do not."""

import io
import struct
from collections.abc import Iterator

from PIL import Image, ImageChops

_PNG_TEXT = b"zTXt", b"iTXt"
_JPEG_END = b"\xff\xd9"
_LARGEST_ICON = 1024


def repaired(data: bytes) -> bytes:
    """Return a file's bytes in a form that Pillow opens. Raises `ValueError` for a huge icon."""
    if data.startswith(b"\x89PNG") and any(kind in data for kind in _PNG_TEXT):
        return _without_text(data)
    if data[4:8] == b"ftyp":
        return _with_one_association_box(data)
    if data.startswith(b"\0\0\1\0"):
        _check_icon(data)
    return data


def _without_text(png: bytes) -> bytes:
    """Return a PNG without its zTXt and iTXt chunks.

    Pillow refuses a PNG with over a megabyte of such text, as Photoshop's history often is.
    """
    kept, start = [png[:8]], 8
    while start < len(png):
        end = start + 12 + int.from_bytes(png[start : start + 4])
        if png[start + 4 : start + 8] not in _PNG_TEXT:
            kept.append(png[start:end])
        start = end
    return b"".join(kept)


def _with_one_association_box(avif: bytes) -> bytes:
    """Return an AVIF with its adjacent `ipma` boxes joined into one.

    Some encoders give the alpha plane a box of its own. The joined box is padded to the length of
    its parts, so nothing else moves.
    """
    boxes = list(_adjacent_boxes(avif, avif.find(b"ipma", 0, 4096) - 4))
    if len(boxes) < 2 or len({box[8:12] for _, box in boxes}) > 1:
        return avif
    start, length = boxes[0][0], sum(len(box) for _, box in boxes)
    count = sum(int.from_bytes(box[12:16]) for _, box in boxes)
    head = struct.pack(">I8sI", length, boxes[0][1][4:12], count)
    joined = head + b"".join(box[16:] for _, box in boxes)
    return avif[:start] + joined.ljust(length, b"\0") + avif[start + length :]


def _adjacent_boxes(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Yield the offset and the bytes of each `ipma` box in the run that begins at `start`."""
    while start >= 0 and data[start + 4 : start + 8] == b"ipma":
        if not 16 <= (length := int.from_bytes(data[start : start + 4])) <= len(data) - start:
            return
        yield start, data[start : start + length]
        start += length


def _check_icon(icon: bytes) -> None:
    """Raise `ValueError` if a picture inside an ICO file is too large for an icon.

    Pillow decodes an icon as it opens it, before its true size can be checked.
    """
    for entry in range(6, 6 + 16 * int.from_bytes(icon[4:6], "little"), 16):
        start = int.from_bytes(icon[entry + 12 : entry + 16], "little")
        is_png = icon[start : start + 4] == b"\x89PNG"
        sides = (
            struct.unpack_from(">II", icon, start + 16)
            if is_png
            else struct.unpack_from("<II", icon, start + 4)
        )
        if max(sides) > _LARGEST_ICON:
            raise ValueError("This is too large for an icon.")


def with_end_marker(jpeg: bytes) -> bytes:
    """Return a JPEG with its end marker added if it lacks only that, and else the same object.

    Such a JPEG is whole: what follows its data changes no pixel. That is tested by decoding it with
    two different fillers.
    """
    if _JPEG_END in jpeg[jpeg.rfind(b"\xff\xda") :]:
        return jpeg
    first, second = (_decode_small(jpeg + filler * 64 + _JPEG_END) for filler in (b"\x55", b"\xa7"))
    return jpeg if ImageChops.difference(first, second).getbbox() else jpeg + _JPEG_END


def _decode_small(jpeg: bytes) -> Image.Image:
    image = Image.open(io.BytesIO(jpeg), formats=["JPEG"])
    image.draft(None, (max(1, image.width // 4), max(1, image.height // 4)))
    return image.convert("RGB")
