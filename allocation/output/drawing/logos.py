"""Each of a wall's logos as a small picture of its own, for a page on which they flow."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from PIL import Image

from allocation.intake import PictureLoader
from allocation.intake.pictures.facts import Colour, Size
from allocation.options.notation import parse_colour, tier_key
from allocation.order import Order
from allocation.output.drawing.encoding import to_png
from allocation.output.drawing.painting import PAGES, tile
from allocation.output.drawing.visibility import LogoVisibility, is_opaque
from allocation.output.names import logo_name
from allocation.output.result import LogoFile
from allocation.packing.result import Placement

_DENSITY = 2
_MARGIN, _PADDING = 6, 0.14  # around a logo, in pixels; inside a tile, of its shorter side
_LEAST_SIDE = 28  # with its margin, so that a finger can hit it
_WIDEST = 300  # what a phone shows
_LEAST_SHRINK = 0.7  # of all logos alike, for the sake of the widest


def logo_files(
    order: Order, loader: PictureLoader, placements: Sequence[Placement]
) -> tuple[list[LogoFile], dict[str, bytes]]:
    """Return each logo's file in reading order, and the files' contents by name."""
    sizes = list(_sizes(order, placements))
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


def _sizes(order: Order, placements: Sequence[Placement]) -> Iterator[Size]:
    """Yield each logo's size, so that none is wider than a phone or smaller than a cheaper one.

    The placements are in reading order, which has the dearest first. A logo that is too wide takes
    its equals down with it, and the cheaper ones as far as they must go to stay below it.
    """

    def rank(placement: Placement) -> object:
        ad = order.ads[placement.id]
        if order.options.sizing == "equal":
            return None
        is_by_price = order.has_prices and not order.ranks.overrules_prices
        return ad.price * order.payments(ad) if is_by_price else tier_key(ad.listed.tier)

    widest = max((each.width for each in placements), default=1)
    # The largest area is `ceiling` times the square root of a logo's area on the wall. That halves
    # the differences between the cheaper logos, which keeps the cheapest legible.
    shrink_of_all, ceiling = max(_LEAST_SHRINK, min(1, _WIDEST / widest)), math.inf
    for _, group in groupby(placements, key=rank):
        equals = [(ad.width, ad.height, math.sqrt(ad.width * ad.height)) for ad in group]
        ceiling = min(ceiling, *((_WIDEST / width) ** 2 * side for width, _, side in equals))
        for width, height, side in equals:
            shrink = min(shrink_of_all, math.sqrt(ceiling / side))
            yield max(1, round(shrink * width)), max(1, round(shrink * height))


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
    if not any(map(visibility.tile_on, pages)):
        return None
    return visibility.tile_on(pages[0]) or pages[0]


def _centre(canvas: Image.Image, pixels: Image.Image) -> None:
    corner = (canvas.width - pixels.width) // 2, (canvas.height - pixels.height) // 2
    canvas.alpha_composite(pixels, corner)
