"""Each of a wall's logos as a small picture of its own, for a page on which they flow."""

from collections.abc import Sequence

from PIL import Image

from allocation.intake import PictureLoader
from allocation.intake.pictures.facts import Colour
from allocation.options.notation import parse_colour
from allocation.order import Order
from allocation.output.drawing import PAGES, tile
from allocation.output.encoding import to_png
from allocation.output.names import logo_name
from allocation.output.result import LogoFile
from allocation.output.visibility import LogoVisibility, is_opaque
from allocation.packing.result import Placement

_DENSITY = 2
_MARGIN, _PADDING = 6, 0.14  # around a logo, in pixels; inside a tile, of its shorter side
_LEAST_SIDE = 28  # with its margin, so that a finger can hit it
_WIDEST = 300  # what a phone shows
_LEAST_SHRINK = 0.7  # of all logos for the sake of the widest, which then shrinks further alone


def logo_files(
    order: Order, loader: PictureLoader, placements: Sequence[Placement]
) -> tuple[list[LogoFile], dict[str, bytes]]:
    """Return each logo's file in reading order, and the files' contents by name."""
    alike = max(
        _LEAST_SHRINK, min(1, _WIDEST / max((each.width for each in placements), default=1))
    )
    shrinks = (min(alike, _WIDEST / ad.width) for ad in placements)
    sizes = [
        (max(1, round(shrink * ad.width)), max(1, round(shrink * ad.height)))
        for ad, shrink in zip(placements, shrinks, strict=True)
    ]
    views = [
        order.ads[ad.id].view((_DENSITY * width, _DENSITY * height))
        for ad, (width, height) in zip(placements, sizes, strict=True)
    ]
    logos, files = {}, {}
    for index, pixels in loader.draw_all(views):
        width, height = (max(_LEAST_SIDE, side + 2 * _MARGIN) for side in sizes[index])
        canvas = Image.new("RGBA", (_DENSITY * width, _DENSITY * height))
        _centre(canvas, _readable(pixels, order.options.backdrop))
        content = to_png(canvas, fast=True)
        name = logo_name(content)
        logos[index] = LogoFile(id=placements[index].id, file=name, width=width, height=height)
        files[name] = content
    return [logos[index] for index in sorted(logos)], files


def _readable(pixels: Image.Image, backdrop: str) -> Image.Image:
    """Return the logo at its size, on a tile unless it can be read on any page as it is."""
    if not (colour := _tile_colour(pixels, backdrop)):
        return pixels
    padding = 2 * round(_PADDING * min(pixels.size))
    scale = min(1 - padding / side for side in pixels.size)
    size = max(1, round(scale * pixels.width)), max(1, round(scale * pixels.height))
    plate = tile(*pixels.size, colour, _DENSITY)
    _centre(plate, pixels.resize(size, Image.Resampling.LANCZOS))
    return plate


def _tile_colour(pixels: Image.Image, backdrop: str) -> Colour | None:
    if is_opaque(pixels):
        return None
    visibility, pages = LogoVisibility(pixels), [*PAGES.values()]
    if backdrop:
        return visibility.tile_on(parse_colour(backdrop)) or parse_colour(backdrop)
    if not any(map(visibility.vanishes_on, pages)):
        return None
    return visibility.tile_on(pages[0]) or pages[0]


def _centre(canvas: Image.Image, pixels: Image.Image) -> None:
    corner = (canvas.width - pixels.width) // 2, (canvas.height - pixels.height) // 2
    canvas.alpha_composite(pixels, corner)
