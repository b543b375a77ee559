"""Thumbnails on shared sheets, so that thousands of ads need a few files and requests."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from PIL import Image

from allocation.output.banner import encode

WIDTH, HEIGHT = 96, 48
_COLUMNS, _ROWS = 8, 32
SHEET_WIDTH, SHEET_HEIGHT = WIDTH * _COLUMNS, HEIGHT * _ROWS


class Cell(NamedTuple):
    sheet: str
    x: int
    y: int


def cell(index: int) -> Cell:
    """Where the thumbnail of the ad at `index` of `Result.ads` is."""
    sheet, slot = divmod(index, _COLUMNS * _ROWS)
    row, column = divmod(slot, _COLUMNS)
    return Cell(f"thumbnails-{sheet}.png", column * WIDTH, row * HEIGHT)


def sheets(pictures: Iterable[Image.Image]) -> Iterator[tuple[str, bytes]]:
    thumbnails = enumerate(map(_shrunk, pictures))
    while batch := list(islice(thumbnails, _COLUMNS * _ROWS)):
        sheet = Image.new("RGBA", (SHEET_WIDTH, SHEET_HEIGHT))
        for index, thumbnail in batch:
            name, x, y = cell(index)
            left, top = (WIDTH - thumbnail.width) // 2, (HEIGHT - thumbnail.height) // 2
            sheet.paste(thumbnail, (x + left, y + top))
        yield name, encode(sheet, "PNG", compress_level=1)


def _shrunk(picture: Image.Image) -> Image.Image:
    # A clear border keeps neighbours from bleeding in when the browser scales the sheet.
    scale = min((WIDTH - 4) / picture.width, (HEIGHT - 4) / picture.height)
    if scale >= 1:
        return picture
    width, height = (max(1, round(side * scale)) for side in picture.size)
    return picture.resize((width, height), reducing_gap=2)
