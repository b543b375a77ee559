"""The banner's pixels: the ground, a tile for each logo that needs one, and the ads."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from PIL import Image, ImageDraw

from allocation.intake import PictureLoader, View
from allocation.intake.pictures.facts import Colour, Size
from allocation.options import NEAR_BLACK, WHITE
from allocation.options.notation import parse_colour
from allocation.order import Order
from allocation.output.visibility import LIGHT, TILES, Ground, Ink, is_opaque
from allocation.packing.model import Rect
from allocation.packing.result import Placement

Page = Literal["light", "dark"]

_PAGES: dict[Page, Colour] = {"light": parse_colour(WHITE), "dark": parse_colour(NEAR_BLACK)}
_PADDING = 0.1  # of its shorter side, for a fitted logo whose tile is its own space
_RADIUS = 6
_MANY = 0.25
_FAINT = 0.07
_SAME_COLOUR = 4
# Among this many ads, judging each speck would take longer than all the drawing.
_CROWD, _SPECK_PIXELS = 500, 40 * 40


class Spot(NamedTuple):
    """Where an ad's picture went."""

    ad: int
    view: View
    corner: tuple[int, int]


class Drawing(NamedTuple):
    images: dict[int, Image.Image]  # by density, as are the next two
    grounds: dict[int, Image.Image | None]
    spots: dict[int, list[Spot]]
    vanishing: dict[int, list[Page]]  # by id: the pages on which a see-through ad is lost


def draw(
    order: Order, loader: PictureLoader, placements: Sequence[Placement], tiles: Mapping[int, Rect]
) -> Drawing:
    """`tiles` has room around a wall's logos. Any other ad's tile is its own space."""
    painter = _Painter(order, loader, tiles)
    painter.paint(painter.paint(placements, may_tile=True), may_tile=False)
    painter.add_tiles()
    return Drawing(
        {layer.density: layer.flat() for layer in painter.layers},
        {layer.density: layer.ground for layer in painter.layers},
        {layer.density: layer.spots for layer in painter.layers},
        painter.vanishing,
    )


class _Layers:
    """The banner at one density. Without a ground, ads keep their own alpha."""

    def __init__(self, order: Order, loader: PictureLoader, density: int) -> None:
        self.density = density
        size = density * order.banner.width, density * order.banner.height
        self._ads = Image.new("RGBA", size)
        self.ground = None
        self.spots: list[Spot] = []
        if backdrop := order.options.backdrop:
            self.ground = Image.new("RGBA", size, parse_colour(backdrop))
        if background := order.inventory.background:
            picture = loader.draw(View.whole(background)._replace(size=size))
            self.ground = (
                Image.alpha_composite(self.ground, picture) if self.ground else picture.copy()
            )

    def corner(self, space: Placement, size: Size) -> tuple[int, int]:
        return (
            self.density * space.x + (self.density * space.width - size[0]) // 2,
            self.density * space.y + (self.density * space.height - size[1]) // 2,
        )

    def add_ad(self, space: Placement, view: View, pixels: Image.Image) -> None:
        self.spots.append(Spot(space.id, view, self.corner(space, pixels.size)))
        self._ads.paste(pixels, self.spots[-1].corner)

    def add_tile(self, room: Rect, colour: Colour) -> None:
        x, y, width, height = (self.density * length for length in room)
        tile = Image.new("RGBA", (width, height), colour)
        tile.putalpha(_rounded(width, height, min(self.density * _RADIUS, min(width, height) // 8)))
        self.ground = self.ground or Image.new("RGBA", self._ads.size)
        self.ground.alpha_composite(tile, (x, y))

    def flat(self) -> Image.Image:
        return Image.alpha_composite(self.ground, self._ads) if self.ground else self._ads


class _Painter:
    def __init__(self, order: Order, loader: PictureLoader, tiles: Mapping[int, Rect]) -> None:
        self._order, self._loader, self._tiles = order, loader, tiles
        self.layers = [_Layers(order, loader, 1 + n) for n in range(order.options.density)]
        self.vanishing: dict[int, list[Page]] = {}
        self._needed: dict[int, tuple[Rect, Colour]] = {}
        self._inks: dict[int, Ink] = {}  # of a wall's logos that bring no border

    def paint(self, spaces: Sequence[Placement], may_tile: bool) -> list[Placement]:
        """Returns the smaller spaces of ads that were left out, to be drawn inside their tile."""
        steps = [(space, layer) for space in spaces for layer in self.layers]
        views = [
            self._order.ads[space.id].view(
                (layer.density * space.width, layer.density * space.height)
            )
            for space, layer in steps
        ]
        inset: dict[int, Placement] = {}
        least = _SPECK_PIXELS if len(spaces) > _CROWD and not self._tiles else 0
        for index, pixels in self._loader.draw_all(views):
            space, layer = steps[index]
            is_judged = may_tile and layer.density == 1 and space.width * space.height >= least
            if is_judged and (colour := self._tile_colour(space, pixels)):
                self._needed[space.id] = self._tiles.get(space.id, Rect(*space[1:])), colour
                if space.id not in self._tiles and views[index].scale != 1:
                    inset[space.id] = _padded(space)
            if space.id not in inset:
                layer.add_ad(space, views[index], pixels)
        return list(inset.values())

    def add_tiles(self) -> None:
        tiles, white = (self._matching_tiles() | self._needed).values(), _PAGES["light"]
        # Beside a logo's own white border, an off-white tile would look soiled.
        light = white if any(_is_same(white, colour) for _, colour in tiles) else LIGHT
        for room, colour in tiles:
            for layer in self.layers:
                layer.add_tile(room, light if colour == LIGHT else colour)

    def _matching_tiles(self) -> dict[int, tuple[Rect, Colour]]:
        """Tiles for many logos of a wall are a patchwork. Tiles for all of them are a design."""
        colours = Counter(colour for _, colour in self._needed.values() if colour in TILES)
        backdrop = self._order.options.backdrop
        if not (self._tiles and backdrop) or colours.total() < _MANY * len(self._tiles):
            return {}
        usual, ground = colours.most_common(1)[0][0], parse_colour(backdrop)
        faint = _mixed(ground, usual, _FAINT)
        tiles: dict[int, tuple[Rect, Colour]] = {}
        for id, ink in self._inks.items():
            # A light tile suits any logo that shows on it. A dark one would dull most colours.
            for colour in (usual, faint) if usual == LIGHT else (faint, usual):
                if not ink.vanishes_on(colour):
                    tiles.setdefault(id, (self._tiles[id], colour))
        return tiles

    def _tile_colour(self, space: Placement, pixels: Image.Image) -> Colour | None:
        ground = self._ground_under(space, pixels.size)
        content = self._order.ads[space.id].listed.picture.content
        if space.id in self._tiles and content and content.border:  # trimming took its own away
            return None if _is_same(ground, content.border) else content.border
        ink = Ink(pixels)
        if space.id in self._tiles:
            self._inks[space.id] = ink
        if isinstance(ground, tuple) or (ground and is_opaque(ground)):
            return ink.tile_on(ground)
        if pages := [page for page in _PAGES if ink.vanishes_on(_over(ground, _PAGES[page]))]:
            self.vanishing[space.id] = pages
        return None

    def _ground_under(self, space: Placement, size: Size) -> Ground | None:
        if not self._order.inventory.background:
            backdrop = self._order.options.backdrop
            return parse_colour(backdrop) if backdrop else None
        layer = self.layers[0]
        left, top = layer.corner(space, size)
        return layer.ground and layer.ground.crop((left, top, left + size[0], top + size[1]))


def _over(ground: Image.Image | None, page: Colour) -> Ground:
    return Image.alpha_composite(Image.new("RGBA", ground.size, page), ground) if ground else page


def _mixed(one: Colour, other: Colour, share: float) -> Colour:
    red, green, blue = (round(a + share * (b - a)) for a, b in zip(one, other, strict=True))
    return red, green, blue


def _is_same(ground: Ground | None, colour: Iterable[int]) -> bool:
    if not isinstance(ground, tuple):
        return False
    return all(abs(one - other) <= _SAME_COLOUR for one, other in zip(ground, colour, strict=True))


def _padded(space: Placement) -> Placement:
    id, x, y, width, height = space
    padding = int(_PADDING * min(width, height))
    return Placement(id, x + padding, y + padding, width - 2 * padding, height - 2 * padding)


@lru_cache(maxsize=8)
def _rounded(width: int, height: int, radius: int) -> Image.Image:
    """Pillow draws no smooth edges, so the corners are drawn large and reduced."""
    mask = Image.new("L", (width, height), 255)
    if radius:
        disc = Image.new("L", (8 * radius, 8 * radius))
        ImageDraw.Draw(disc).ellipse((0, 0, 8 * radius - 1, 8 * radius - 1), 255)
        disc = disc.reduce(4)
        for left, x in ((0, 0), (radius, width - radius)):
            for top, y in ((0, 0), (radius, height - radius)):
                mask.paste(disc.crop((left, top, left + radius, top + radius)), (x, y))
    return mask
