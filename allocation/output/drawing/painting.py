"""The drawing of a banner: the ground, a tile for each logo that needs one, and the ads.

The *ground* is all that lies behind the ads: the backdrop's colour and the background picture. A
*tile* is a rounded rectangle that is added to it, so that the logo on top can be seen. It fills
the ad's placement, so all that is painted for an ad is its link.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple, Protocol, Self

from PIL import Image, ImageDraw

from allocation.intake import Picture, View
from allocation.intake.pictures.facts import Colour, Size
from allocation.intake.pictures.loader import SourceKind, source_for
from allocation.options import NEAR_BLACK, WHITE, Options
from allocation.options.notation import parse_colour
from allocation.order import Order
from allocation.output.drawing.headings import Heading, write_headings
from allocation.output.drawing.visibility import Ground, LogoVisibility, is_opaque
from allocation.output.result import Page
from allocation.packing.result import Placement

_Key = tuple[int, Size]  # an ad's id, and the size at which it is drawn

PAGES: dict[Page, Colour] = {"light": parse_colour(WHITE), "dark": parse_colour(NEAR_BLACK)}
_PADDING = 0.1  # of its shorter side, for a resized logo on a tile
_TILE_RADIUS = 6
# With more ads than this, those under this area are not checked for visibility. Checking them all
# would take longer than the drawing.
_MANY_ADS, _TINY_AD_PIXELS = 500, 40 * 40


class Scene(NamedTuple):
    """What all banners of a plan or a book are drawn from."""

    options: Options
    size: Size
    background: Picture | None
    view: Callable[[int, Size], View]  # of the ad with an id, fitted into a space

    @classmethod
    def of(cls, order: Order) -> Self:
        size, background = (order.banner.width, order.banner.height), order.inventory.background
        return cls(order.options, size, background, lambda id, space: order.ads[id].view(space))


class Loader(Protocol):
    """A source of pictures' pixels, such as a `PictureLoader`."""

    def draw(self, view: View) -> Image.Image: ...

    def draw_all(self, views: Sequence[View]) -> Iterator[tuple[int, Image.Image]]: ...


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
    scene: Scene,
    loader: Loader,
    placements: Sequence[Placement],
    headings: Sequence[Heading],
    previous: Drawing | None,
) -> Drawing:
    """Draw one banner at each density that the options ask for."""
    painter = _Painter(scene, loader, previous.pixels if previous else {})
    inside_tiles = painter.paint(placements, may_tile=True)
    painter.paint(inside_tiles, may_tile=False)
    for layer in painter.layers if headings else ():
        write_headings(layer.own_ground(), headings, layer.density)
    return Drawing(
        {layer.density: layer.flat() for layer in painter.layers},
        {layer.density: layer.ground for layer in painter.layers},
        {layer.density: layer.drawn_ads for layer in painter.layers},
        painter.vanishing,
        painter.pixels,
    )


class _Layers:
    """The ground and the ads of a banner at one density. With no ground, ads keep their alpha."""

    def __init__(self, scene: Scene, loader: Loader, density: int) -> None:
        self.density = density
        size = density * scene.size[0], density * scene.size[1]
        self._ads = Image.new("RGBA", size)
        self.ground = None
        self.drawn_ads: list[DrawnAd] = []
        if backdrop := scene.options.backdrop:
            self.ground = Image.new("RGBA", size, parse_colour(backdrop))
        if background := scene.background:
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

    def add_tile(self, placement: Placement, colour: Colour) -> None:
        x, y, width, height = (self.density * length for length in placement[1:])
        self.own_ground().alpha_composite(tile(width, height, colour, self.density), (x, y))

    def own_ground(self) -> Image.Image:
        """Return the ground to paint on, which is clear at first if there was none."""
        self.ground = self.ground or Image.new("RGBA", self._ads.size)
        return self.ground

    def flat(self) -> Image.Image:
        """Return the finished picture, with the ads laid over the ground."""
        return Image.alpha_composite(self.ground, self._ads) if self.ground else self._ads


class _Painter:
    """The painter of one banner at all its densities, which also decides on the logos' tiles."""

    def __init__(self, scene: Scene, loader: Loader, known: Mapping[_Key, Image.Image]) -> None:
        self._scene, self._loader, self._known = scene, loader, known
        densities = range(1, scene.options.density + 1)
        self.layers = [_Layers(scene, loader, density) for density in densities]
        self.vanishing: dict[int, list[Page]] = {}
        self.pixels: dict[_Key, Image.Image] = {}

    def paint(self, placements: Sequence[Placement], may_tile: bool) -> list[Placement]:
        """Paint the ads and, if `may_tile`, the tiles that they need.

        A resized ad on a tile is not painted yet, as it needs some padding. Return the smaller
        placements of those ads, for a second call.
        """
        is_wall = self._scene.options.is_wall
        steps = [(placement, layer) for placement in placements for layer in self.layers]
        views = [
            self._scene.view(
                placement.id, (layer.density * placement.width, layer.density * placement.height)
            )
            for placement, layer in steps
        ]
        inset: dict[int, Placement] = {}
        skips_tiny_ads = len(placements) > _MANY_ADS and not is_wall
        least_area = _TINY_AD_PIXELS if skips_tiny_ads else 0
        for index, pixels in self._pixels_of([placement.id for placement, _ in steps], views):
            placement, layer = steps[index]
            area = placement.width * placement.height
            is_checked = may_tile and layer.density == 1 and area >= least_area
            if is_checked and (colour := self._tile_colour(placement, pixels)):
                for each in self.layers:
                    each.add_tile(placement, colour)
                if is_wall or views[index].scale != 1:
                    inset[placement.id] = _padded(placement)
            if placement.id not in inset:
                layer.add_ad(placement, views[index], pixels)
        return list(inset.values())

    def _pixels_of(self, ids: list[int], views: list[View]) -> Iterator[tuple[int, Image.Image]]:
        """Yield each view's index and pixels, and draw only those that the last banner lacked."""
        keys = [(id, view.size) for id, view in zip(ids, views, strict=True)]
        known = [(index, self._known[key]) for index, key in enumerate(keys) if key in self._known]
        new = [index for index, key in enumerate(keys) if key not in self._known]
        batches = _batches(new, ids, views) if self._scene.options.is_plan else [new]
        drawn = (
            (batch[n], pixels)
            for batch in batches
            for n, pixels in self._loader.draw_all([views[index] for index in batch])
        )
        for index, pixels in chain(known, drawn):
            if self._scene.options.is_plan:
                self.pixels[keys[index]] = pixels
            yield index, pixels

    def _tile_colour(self, placement: Placement, pixels: Image.Image) -> Colour | None:
        """Return the colour of the tile that an ad needs, or None if it gets none.

        On a see-through ground, note the pages on which the ad would vanish instead.
        """
        ground = self._ground_under(placement, pixels.size)
        visibility = LogoVisibility(pixels)
        if isinstance(ground, tuple) or (ground and is_opaque(ground)):
            return visibility.tile_on(ground)
        pages = [page for page in PAGES if visibility.vanishes_on(_over(ground, PAGES[page]))]
        if pages:
            self.vanishing[placement.id] = pages
        return None

    def _ground_under(self, placement: Placement, size: Size) -> Ground | None:
        """Return the colour or the piece of background behind an ad's picture, if there is any."""
        if not self._scene.background:
            backdrop = self._scene.options.backdrop
            return parse_colour(backdrop) if backdrop else None
        layer = self.layers[0]
        assert layer.ground, "a background is part of the ground"
        left, top = layer.corner(placement, size)
        return layer.ground.crop((left, top, left + size[0], top + size[1]))


def _batches(indexes: list[int], ids: list[int], views: list[View]) -> list[list[int]]:
    """Split the views' indexes into batches, in each of which a picture needs only one source.

    The loader draws all views of a picture from one source. Without this, an ad's pixels would
    depend on its neighbours in whichever banner was drawn first, and no banner could be reused.
    """
    of_ad: dict[int, list[int]] = defaultdict(list)
    for index in indexes:
        of_ad[ids[index]].append(index)
    ranks: dict[int, dict[SourceKind, int]] = defaultdict(dict)  # by the picture's number
    batches: dict[int, list[int]] = defaultdict(list)
    for own in of_ad.values():
        rank = ranks[views[own[0]].picture.number]
        batches[rank.setdefault(source_for([views[index] for index in own]), len(rank))] += own
    return list(batches.values())


def _over(ground: Image.Image | None, page: Colour) -> Ground:
    """Return a see-through ground, or none, as it looks on a page of this colour."""
    return Image.alpha_composite(Image.new("RGBA", ground.size, page), ground) if ground else page


def tile(width: int, height: int, colour: Colour, density: int) -> Image.Image:
    """Return a rectangle of this colour with rounded corners."""
    image = Image.new("RGBA", (width, height), colour)
    radius = min(density * _TILE_RADIUS, min(width, height) // 8)
    image.putalpha(_rounded_mask(width, height, radius))
    return image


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
