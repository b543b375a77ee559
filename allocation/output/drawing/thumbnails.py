"""Thumbnails on shared sheets, so that thousands of ads need a few files and requests."""

from typing import NamedTuple

from PIL import Image

from allocation.intake.pictures.picture_cache import MINIATURE, PER_FILE
from allocation.output.drawing.encoding import encode

# A clear border keeps neighbours from bleeding in when the browser scales the sheet.
WIDTH, HEIGHT = MINIATURE[0] + 4, MINIATURE[1] + 4
_COLUMNS, _ROWS = 8, PER_FILE // 8
SHEET_WIDTH, SHEET_HEIGHT = WIDTH * _COLUMNS, HEIGHT * _ROWS


class Cell(NamedTuple):
    """Where a thumbnail is: the file name of its sheet, and its cell's top-left corner there."""

    sheet: str
    x: int
    y: int


def cell(number: int) -> Cell:
    """Return the cell of the picture with this number, counted from 0."""
    sheet, position = divmod(number, PER_FILE)
    row, column = divmod(position, _COLUMNS)
    return Cell(f"thumbnails-{sheet}.png", column * WIDTH, row * HEIGHT)


def sheet(miniatures: list[Image.Image]) -> bytes:
    """Return one sheet as a PNG, with each miniature centred in its cell."""
    image = Image.new("RGBA", (SHEET_WIDTH, SHEET_HEIGHT))
    for number, miniature in enumerate(miniatures):
        _, x, y = cell(number)
        left, top = (WIDTH - miniature.width) // 2, (HEIGHT - miniature.height) // 2
        image.paste(miniature, (x + left, y + top))
    return encode(image, "PNG", compress_level=1)
