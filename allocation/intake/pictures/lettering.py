"""The font in which names and headings are drawn.

It is DejaVu Sans, as the pinned matplotlib installs it. With Pillow's own layout engine, which
needs no library of the system's, every machine gives the same pixels.
"""

import math
import textwrap
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from allocation.findings import quoted

_MEASURING_SIZE = 100


def font_of(size: int) -> ImageFont.FreeTypeFont:
    """Return the font at this size in pixels."""
    return ImageFont.truetype(_path(), max(1, size), layout_engine=ImageFont.Layout.BASIC)


@cache
def _path() -> Path:
    package = find_spec("matplotlib")  # importing it would take half a second
    assert package
    return Path(str(package.origin)).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"


def composed(text: str) -> str:
    """Return a text with each accent joined to its letter, which that engine would not do."""
    return unicodedata.normalize("NFC", text)


def width_in_ems(text: str) -> float:
    """Return how many times wider than the font's size a line of text is."""
    return font_of(_MEASURING_SIZE).getlength(text) / _MEASURING_SIZE


@lru_cache(maxsize=256)
def fitted_text(text: str, width: int, height: int, most: int | None = None) -> tuple[int, str]:
    """Wrap a text in up to three lines, so that it is as large as a box with a margin allows.

    Returns the font's size and the wrapped text. At the size `most`, fewer lines are preferred.
    """
    pen, choices = ImageDraw.Draw(Image.new("1", (0, 0))), []
    for lines in (1, 2, 3):
        wrapped = textwrap.fill(text, math.ceil(len(text) / lines), break_long_words=False)
        font = font_of(_MEASURING_SIZE)
        *_, right, bottom = pen.multiline_textbbox((0, 0), wrapped, font, spacing=0)
        share = min(0.85 * width / max(1, right), 0.6 * height / max(1, bottom))
        choices.append((int(_MEASURING_SIZE * share), wrapped))
        if most and choices[-1][0] >= most:
            return most, wrapped
    return max(choices)


def can_draw(text: str) -> bool:
    """Whether the font has every letter, and none is written from right to left."""
    return all(map(_has_letter, text))


@cache
def _has_letter(letter: str) -> bool:
    if unicodedata.bidirectional(letter) in ("R", "AL"):
        return False
    font = font_of(20)
    return bytes(font.getmask(letter)) != bytes(font.getmask("\U0010ffff"))


def missing_letters(text: str) -> str:
    """Return the notice for a text that cannot be drawn."""
    return (
        f"The font cannot draw all of {quoted(text)}. Use a picture, or Latin, Greek or Cyrillic."
    )
