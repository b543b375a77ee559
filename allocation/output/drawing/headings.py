"""A wall's headings, written so that they can be read on whatever lies behind them."""

from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageStat

from allocation.intake.pictures.lettering import font_of, width_in_ems
from allocation.packing.model import Rect

_ON_ANY_PAGE = "#777777"  # over 4 to 1 on white and on near-black
_QUIET_ON_LIGHT, _QUIET_ON_DARK = "#555a60", "#c4c8cc"


class Heading(NamedTuple):
    """A tier's name, and the room that the wall's layout gave it."""

    text: str
    room: Rect
    font_size: int


def write_headings(ground: Image.Image, headings: Sequence[Heading], density: int) -> None:
    """Write each heading on the ground, smaller if it is too long for its room."""
    for text, room, font_size in headings:
        x, y, width, height = (density * length for length in room)
        size = min(density * font_size, int(width / max(0.1, width_in_ems(text))))
        letters = Image.new("L", (width, height))
        ImageDraw.Draw(letters).text((width / 2, 0.6 * height), text, 255, font_of(size), "mm")
        ink = Image.new("RGBA", letters.size, _ink_on(ground.crop((x, y, x + width, y + height))))
        ink.putalpha(letters)
        ground.alpha_composite(ink, (x, y))


def _ink_on(behind: Image.Image) -> str:
    brightness, opacity = ImageStat.Stat(behind.convert("LA")).mean
    if opacity < 128:
        return _ON_ANY_PAGE
    if brightness > 118:
        return _QUIET_ON_LIGHT if brightness > 215 else "black"
    return _QUIET_ON_DARK if brightness < 60 else "white"
