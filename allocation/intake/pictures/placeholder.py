"""The picture of an ad that has none yet: its name in a frame."""

import io
import re
from functools import partial

from PIL import Image, ImageDraw

from allocation.intake.archives.archive import Member
from allocation.intake.pictures.lettering import composed, fitted_text, font_of

_PATH = re.compile(r"\0(\d+)x(\d+):(.*)")  # no file's name holds a NUL
_LONGEST_SIDE, _LONGEST_NAME = 2000, 60
_PAPER, _FRAME, _INK = "#f1f3f5", "#adb5bd", "#343a40"


def placeholder_for(name: str, width: int, height: int) -> Member:
    """Return a file that shows this name, with up to twice the pixels of the ad's space."""
    scale = min(2, _LONGEST_SIDE / max(width, height))
    size = max(1, round(scale * width)), max(1, round(scale * height))
    member = placeholder_at(f"\0{size[0]}x{size[1]}:{composed(name)[:_LONGEST_NAME]}")
    assert member
    return member


def name_plate_size(name: str) -> tuple[int, int]:
    """Return a size in which a name reads well. On a wall, only its shape counts."""
    return min(480, 160 + 16 * len(name)), 160


def placeholder_at(path: str | None) -> Member | None:
    """Return the placeholder that has this path, or None if it is a real file's."""
    if not (match := _PATH.fullmatch(path or "")):
        return None
    return Member(path, 0, partial(_drawn, match[3], int(match[1]), int(match[2])))


def _drawn(name: str, width: int, height: int) -> bytes:
    image, stream = Image.new("RGB", (width, height), _PAPER), io.BytesIO()
    draw = ImageDraw.Draw(image)
    draw.rectangle((0, 0, width - 1, height - 1), outline=_FRAME, width=2)
    size, text = fitted_text(name, width, height)
    font = font_of(size)
    draw.multiline_text((width / 2, height / 2), text, _INK, font, "mm", 0, "center")
    image.save(stream, "PNG")
    return stream.getvalue()
