"""The sizes at which a house ad may appear, and its place in the space that is not sold."""

import math
from collections.abc import Sequence
from itertools import product

from allocation.books import pictures
from allocation.books.house_ad import HouseAd, Spot
from allocation.books.room import Position
from allocation.books.settings import Settings
from allocation.books.slots import Layout
from allocation.intake.pictures.facts import Size
from allocation.intake.pictures.resampling import fitted
from allocation.output.drawing import invitation
from allocation.packing import Rect
from allocation.packing.geometry.rows import free_rectangles, middle

CLEARANCE = 4  # from the sold ads, even if those have no gap
_LEAST_FIRST_SCALE = 0.5  # of a picture beside smaller ads
_SCALES = 1, 0.85, 0.7  # of that first size
_WIDTHS = 1, 0.75, 0.5, 1.5, 2, 3  # of a plain one, as multiples of a typical ad's
_LEAST_PLAIN = 96, 28
_LARGEST_PLAIN, _LARGEST_ON_BACKGROUND = (1000, 600), (300, 60)


class HousePlacer:
    """Finds spots for a house ad. For a book that has none, it finds none."""

    def __init__(self, settings: Settings, house_ad: HouseAd) -> None:
        self._settings, self._banner, self._ad = settings, settings.banner, house_ad
        self._drawn: dict[Size, str] = {}

    def spot_alone(self) -> Spot | None:
        """Return its spot in a slot without sold ads, which is the middle of the largest area."""
        if not (self._ad and (area := self._largest_area)):
            return None
        if self._ad.picture:
            size = self._own_size(area)
        else:
            most = _LARGEST_ON_BACKGROUND if self._settings.book.background else _LARGEST_PLAIN
            size = min(area.width, most[0]), min(area.height, most[1])
        return self.spot_at(middle(area, *size)[:2], size)

    def sizes_beside(self, sold: Sequence[Size]) -> list[Size]:
        """Return the sizes that suit it beside sold ads of these sizes, the best first.

        A picture shrinks towards the largest of them, and a plain one is like a typical one.
        """
        if not (self._ad and sold and (area := self._largest_area)):
            return []
        by_area = sorted(sold, key=math.prod)
        if self._ad.picture:
            width, height = self._own_size(area)
            first = math.sqrt(math.prod(by_area[-1]) / (width * height))
            scales = (min(1, max(_LEAST_FIRST_SCALE, first)) * scale for scale in _SCALES)
            return [(math.ceil(width * scale), math.ceil(height * scale)) for scale in scales]
        typical = by_area[(len(sold) - 1) // 2]
        width, height = map(min, map(max, typical, _LEAST_PLAIN), _LARGEST_PLAIN)
        heights = min(height, area.height), max(height // 2, _LEAST_PLAIN[1])
        sizes = dict.fromkeys((int(width * share), h) for h, share in product(heights, _WIDTHS))
        return [size for size in sizes if invitation.is_legible(self._ad.text, *size)]

    def spot_beside(self, sold: Layout) -> Spot | None:
        """Return its spot in the middle of the largest free rectangle that suits it, if any."""
        if not (sizes := self.sizes_beside([each.creative.size for each in sold.values()])):
            return None
        free = free_rectangles(self._banner, [each.rect for each in sold.values()], CLEARANCE)
        for (width, height), area in product(sizes, free):
            if width <= area.width and height <= area.height:
                return self.spot_at(middle(area, width, height)[:2], (width, height))
        return None

    def spot_at(self, corner: Position, size: Size) -> Spot:
        """Return a spot with its picture. A plain house ad is drawn and stored at this size."""
        if not self._ad.picture and size not in self._drawn:
            drawing = invitation.draw(self._ad.text, *size)
            self._drawn[size] = pictures.store(self._settings.book, drawing)
        return Spot(*corner, *size, self._ad.picture or self._drawn[size])

    @property
    def _largest_area(self) -> Rect | None:
        return next(iter(free_rectangles(self._banner, [])), None)

    def _own_size(self, area: Rect) -> Size:
        """Return its picture's size, reduced to fit an area if it must be."""
        own = pictures.size_of(self._ad.picture)
        return min(own, fitted(own, (area.width, area.height)), key=math.prod)
