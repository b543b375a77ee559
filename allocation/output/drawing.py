"""The drawing of a banner: the ground, a tile for each logo that needs one, and the ads.

The *ground* is all that lies behind the ads: the backdrop's colour and the background picture. A
*tile* is a rounded rectangle that is added to it, so that the logo on top can be seen.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Literal, NamedTuple

from PIL import Image, ImageDraw

from allocation.intake import PictureLoader, View
from allocation.intake.pictures.facts import Colour, Size
from allocation.options import NEAR_BLACK, WHITE
from allocation.options.notation import parse_colour
from allocation.order import Order
from allocation.output.visibility import LIGHT, TILES, Ground, LogoVisibility, is_opaque
from allocation.packing.model import Rect
from allocation.packing.result import Placement

Page = Literal["light", "dark"]
_Key = tuple[int, Size]  # an ad's id, and the size at which it is drawn

_PAGES: dict[Page, Colour] = {"light": parse_colour(WHITE), "dark": parse_colour(NEAR_BLACK)}
_PADDING = 0.1  # of its shorter side, for a fitted logo whose tile is its own space
_TILE_RADIUS = 6
_TILE_ALL_SHARE = 0.25  # once this share of a wall's logos needs a tile, the others get one too
_FAINT_TILE_MIX = (
    0.07  # how far a faint tile's colour lies from the backdrop towards the usual tile
)
_COLOUR_TOLERANCE = 4  # in each channel
# With more ads than this, those under this area are not checked for visibility. Checking them all
# would take longer than the drawing.
_MANY_ADS, _TINY_AD_PIXELS = 500, 40 * 40


class DrawnAd(NamedTuple):
    """An ad as it was drawn: the view of its picture, and that view's top-left corner."""

    ad: int  # its id
    view: View
    corner: tuple[int, int]


class Drawing(NamedTuple):
    """One drawn banner, with what the animation and the notices need to know about it."""

    images: dict[int, Image.Image]  # by density, as are the next two
    grounds: dict[int, Image.Image | None]
    drawn_ads: dict[int, list[DrawnAd]]
    vanishing: dict[int, list[Page]]  # by id: the pages on which a see-through ad is lost
    pixels: dict[_Key, Image.Image]  # in a plan, for the next banner, which has most of these ads


def draw(
    order: Order,
    loader: PictureLoader,
    placements: Sequence[Placement],
    tiles: Mapping[int, Rect],
    previous: Drawing | None,
) -> Drawing:
    """Draw one banner at each density that the order asks for.

    `tiles` holds, by id, the room around each logo of a wall. Any other ad's tile is its own space.
    """
    painter = _Painter(order, loader, tiles, previous.pixels if previous else {})
    inside_tiles = painter.paint(placements, may_tile=True)
    painter.paint(inside_tiles, may_tile=False)
    painter.add_tiles()
    return Drawing(
        {layer.density: layer.flat() for layer in painter.layers},
        {layer.density: layer.ground for layer in painter.layers},
        {layer.density: layer.drawn_ads for layer in painter.layers},
        painter.vanishing,
        painter.pixels,
    )


class _Layers:
    """The ground and the ads of a banner at one density. With no ground, ads keep their alpha."""

    def __init__(self, order: Order, loader: PictureLoader, density: int) -> None:
        self.density = density
        size = density * order.banner.width, density * order.banner.height
        self._ads = Image.new("RGBA", size)
        self.ground = None
        self.drawn_ads: list[DrawnAd] = []
        if backdrop := order.options.backdrop:
            self.ground = Image.new("RGBA", size, parse_colour(backdrop))
        if background := order.inventory.background:
            picture = loader.draw(View.whole(background)._replace(size=size))
            self.ground = (
                Image.alpha_composite(self.ground, picture) if self.ground else picture.copy()
            )

    def corner(self, placement: Placement, size: Size) -> tuple[int, int]:
        """Return the top-left corner that centres a picture of this size in its placement."""
        return (
            self.density * placement.x + (self.density * placement.width - size[0]) // 2,
            self.density * placement.y + (self.density * placement.height - size[1]) // 2,
        )

    def add_ad(self, placement: Placement, view: View, pixels: Image.Image) -> None:
        self.drawn_ads.append(DrawnAd(placement.id, view, self.corner(placement, pixels.size)))
        self._ads.paste(pixels, self.drawn_ads[-1].corner)

    def add_tile(self, room: Rect, colour: Colour) -> None:
        x, y, width, height = (self.density * length for length in room)
        tile = Image.new("RGBA", (width, height), colour)
        radius = min(self.density * _TILE_RADIUS, min(width, height) // 8)
        tile.putalpha(_rounded_mask(width, height, radius))
        self.ground = self.ground or Image.new("RGBA", self._ads.size)
        self.ground.alpha_composite(tile, (x, y))

    def flat(self) -> Image.Image:
        """Return the finished picture, with the ads laid over the ground."""
        return Image.alpha_composite(self.ground, self._ads) if self.ground else self._ads


class _Painter:
    """The painter of one banner at all its densities, which also decides on the logos' tiles."""

    def __init__(
        self,
        order: Order,
        loader: PictureLoader,
        tiles: Mapping[int, Rect],
        known: Mapping[_Key, Image.Image],
    ) -> None:
        self._known = known
        self.pixels: dict[_Key, Image.Image] = {}
        self._order, self._loader, self._tiles = order, loader, tiles
        densities = range(1, order.options.density + 1)
        self.layers = [_Layers(order, loader, density) for density in densities]
        self.vanishing: dict[int, list[Page]] = {}
        self._needed_tiles: dict[int, tuple[Rect, Colour]] = {}
        self._visibilities: dict[int, LogoVisibility] = {}  # of a wall's logos that bring no border

    def paint(self, placements: Sequence[Placement], may_tile: bool) -> list[Placement]:
        """Paint the ads and, if `may_tile`, note the tiles that they need.

        A resized ad whose tile is its own space is not painted yet, as it needs some padding.
        Return the smaller placements of those ads, for a second call.
        """
        steps = [(placement, layer) for placement in placements for layer in self.layers]
        views = [
            self._order.ads[placement.id].view(
                (layer.density * placement.width, layer.density * placement.height)
            )
            for placement, layer in steps
        ]
        inset: dict[int, Placement] = {}
        skips_tiny_ads = len(placements) > _MANY_ADS and not self._tiles
        least_area = _TINY_AD_PIXELS if skips_tiny_ads else 0
        for index, pixels in self._pixels_of([placement.id for placement, _ in steps], views):
            placement, layer = steps[index]
            area = placement.width * placement.height
            is_checked = may_tile and layer.density == 1 and area >= least_area
            if is_checked and (colour := self._tile_colour(placement, pixels)):
                own_space = Rect(placement.x, placement.y, placement.width, placement.height)
                self._needed_tiles[placement.id] = self._tiles.get(placement.id, own_space), colour
                if placement.id not in self._tiles and views[index].scale != 1:
                    inset[placement.id] = _padded(placement)
            if placement.id not in inset:
                layer.add_ad(placement, views[index], pixels)
        return list(inset.values())

    def _pixels_of(self, ids: list[int], views: list[View]) -> Iterator[tuple[int, Image.Image]]:
        """Yield each view's index and pixels, and draw only those that the last banner lacked."""
        keys = [(id, view.size) for id, view in zip(ids, views, strict=True)]
        known = [(index, self._known[key]) for index, key in enumerate(keys) if key in self._known]
        new = [index for index, key in enumerate(keys) if key not in self._known]
        drawn = ((new[n], pixels) for n, pixels in self._loader.draw_all([views[n] for n in new]))
        for index, pixels in chain(known, drawn):
            if self._order.options.is_plan:
                self.pixels[keys[index]] = pixels
            yield index, pixels

    def add_tiles(self) -> None:
        """Paint every tile on the ground, at each density."""
        tiles = (self._matching_tiles() | self._needed_tiles).values()
        white = _PAGES["light"]
        # Beside a logo's own white border, an off-white tile would look soiled.
        light = white if any(_is_same(white, colour) for _, colour in tiles) else LIGHT
        for room, colour in tiles:
            for layer in self.layers:
                layer.add_tile(room, light if colour == LIGHT else colour)

    def _matching_tiles(self) -> dict[int, tuple[Rect, Colour]]:
        """Return tiles for a wall's other logos too, if many of its logos need one.

        A wall on which only some logos have tiles would look like patchwork.
        """
        colours = Counter(colour for _, colour in self._needed_tiles.values() if colour in TILES)
        backdrop = self._order.options.backdrop
        if not (self._tiles and backdrop) or colours.total() < _TILE_ALL_SHARE * len(self._tiles):
            return {}
        usual, ground = colours.most_common(1)[0][0], parse_colour(backdrop)
        faint = _mixed(ground, usual, _FAINT_TILE_MIX)
        tiles: dict[int, tuple[Rect, Colour]] = {}
        # A light tile suits any logo that shows on it. A dark one would dull most colours.
        by_preference = (usual, faint) if usual == LIGHT else (faint, usual)
        for id, visibility in self._visibilities.items():
            for colour in by_preference:
                if not visibility.vanishes_on(colour):
                    tiles.setdefault(id, (self._tiles[id], colour))
        return tiles

    def _tile_colour(self, placement: Placement, pixels: Image.Image) -> Colour | None:
        """Return the colour of the tile that an ad needs, or None if it gets none.

        On a see-through ground, note the pages on which the ad would vanish instead.
        """
        ground = self._ground_under(placement, pixels.size)
        content = self._order.ads[placement.id].listed.picture.content
        if placement.id in self._tiles and content and content.border:
            # A wall trims off the logo's plain border, so a tile of that colour stands in for it.
            return None if _is_same(ground, content.border) else content.border
        visibility = LogoVisibility(pixels)
        if placement.id in self._tiles:
            self._visibilities[placement.id] = visibility
        if isinstance(ground, tuple) or (ground and is_opaque(ground)):
            return visibility.tile_on(ground)
        pages = [page for page in _PAGES if visibility.vanishes_on(_over(ground, _PAGES[page]))]
        if pages:
            self.vanishing[placement.id] = pages
        return None

    def _ground_under(self, placement: Placement, size: Size) -> Ground | None:
        """Return the colour or the piece of background behind an ad's picture, if there is any."""
        if not self._order.inventory.background:
            backdrop = self._order.options.backdrop
            return parse_colour(backdrop) if backdrop else None
        layer = self.layers[0]
        if not layer.ground:
            return None
        left, top = layer.corner(placement, size)
        return layer.ground.crop((left, top, left + size[0], top + size[1]))


def _over(ground: Image.Image | None, page: Colour) -> Ground:
    """Return a see-through ground, or none, as it looks on a page of this colour."""
    return Image.alpha_composite(Image.new("RGBA", ground.size, page), ground) if ground else page


def _mixed(one: Colour, other: Colour, share: float) -> Colour:
    """Return the colour that lies `share` of the way from `one` to `other`."""
    red, green, blue = (round(a + share * (b - a)) for a, b in zip(one, other, strict=True))
    return red, green, blue


def _is_same(ground: Ground | None, colour: Iterable[int]) -> bool:
    """Whether the ground is one plain colour that can hardly be told from `colour`."""
    if not isinstance(ground, tuple):
        return False
    return all(
        abs(one - other) <= _COLOUR_TOLERANCE for one, other in zip(ground, colour, strict=True)
    )


def _padded(placement: Placement) -> Placement:
    """Return the placement shrunk by `_PADDING` on every side."""
    id, x, y, width, height = placement
    padding = int(_PADDING * min(width, height))
    return Placement(id, x + padding, y + padding, width - 2 * padding, height - 2 * padding)


@lru_cache(maxsize=8)
def _rounded_mask(width: int, height: int, radius: int) -> Image.Image:
    """Return the alpha mask of a rectangle with rounded corners.

    Pillow draws no smooth edges, so the corners are drawn large and reduced.
    """
    mask = Image.new("L", (width, height), 255)
    if radius:
        disc = Image.new("L", (8 * radius, 8 * radius))
        ImageDraw.Draw(disc).ellipse((0, 0, 8 * radius - 1, 8 * radius - 1), 255)
        disc = disc.reduce(4)
        for left, x in ((0, 0), (radius, width - radius)):
            for top, y in ((0, 0), (radius, height - radius)):
                mask.paste(disc.crop((left, top, left + radius, top + radius)), (x, y))
    return mask
