"""Draws a plain house ad: a few words, such as “Advertise here”, on a pale card."""

from PIL import Image, ImageDraw

from allocation.intake.pictures.lettering import composed, fitted_text, font_of

_PAPER, _FRAME, _INK = "#f5f8fc", "#b4c3d8", "#1f4e8c"
_LEAST_FONT, _LARGEST_FONT, _RADIUS = 11, 22, 6
_DENSITY = 2
_SAMPLES = 2  # for each pixel and direction, as Pillow draws no smooth corners


def is_legible(text: str, width: int, height: int) -> bool:
    """Whether the text can be read on a card of this size."""
    return fitted_text(composed(text), width, height)[0] >= _LEAST_FONT


def draw(text: str, width: int, height: int) -> Image.Image:
    """Draw a card of this size, with twice as many pixels each way."""
    scale = _DENSITY * _SAMPLES
    image = Image.new("RGBA", (scale * width, scale * height))
    pen = ImageDraw.Draw(image)
    edges = 0, 0, image.width - 1, image.height - 1
    pen.rounded_rectangle(edges, scale * _RADIUS, _PAPER, _FRAME, scale)
    size, lines = fitted_text(composed(text), width, height, _LARGEST_FONT)
    centre = image.width / 2, image.height / 2
    pen.multiline_text(centre, lines, _INK, font_of(scale * size), "mm", 0, "center")
    return image.reduce(_SAMPLES)
