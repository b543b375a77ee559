"""Sets a slot's ads in centred rows, with as few as possible moving from slot to slot.

Visitors do not see a hold, so it goes beside the rows if there is room. No ad changes its factor.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from allocation.books.ads import Appearance
from allocation.books.arranging.house import CLEARANCE, HousePlacer
from allocation.books.house_ad import Spot
from allocation.books.room import Position
from allocation.books.slots import Layout, Slots
from allocation.intake.pictures.facts import Size
from allocation.packing import Banner, Rect
from allocation.packing.finishing.centring import corners_in_rows
from allocation.packing.geometry.rows import free_rectangles, uncovered
from allocation.packing.problem.billing import mean_factor


class Tidied(NamedTuple):
    """A slot's layout, and the house ad's spot if it has one in the rows."""

    layout: Layout
    spot: Spot | None = None


class Tidier:
    """Finds a tidy layout for the ads of a slot."""

    def __init__(self, slots: Slots, placer: HousePlacer) -> None:
        self._slots, self._banner, self._placer = slots, slots.settings.banner, placer

    def tidy(self, layout: Layout, neighbours: Sequence[Layout], earlier: Layout) -> Tidied:
        """Return the tidy layout in which most ads lie as they do in the neighbouring slots.

        Of several, it is the one most like the slot's `earlier` layout, or else the dearest first.
        """
        if not (sold := self._slots.sold_of(layout)):
            return Tidied(layout)
        patterns: list[Layout] = [{}, *map(self._slots.sold_of, neighbours), earlier]
        orders = dict.fromkeys(self._order_following(pattern, sold) for pattern in patterns)
        choices = [found for order in orders if (found := self._in_rows(layout, order))]
        if not choices:
            packed = [
                *filter(None, (_in_rectangles_of(each, layout) for each in (*neighbours, earlier)))
            ]
            has_parts = self._banner.reserved or self._banner.zones
            packed += [self._centred_in_parts(layout)] if has_parts else []
            packed += [] if self._banner.reserved else [_shifted_to_middle(self._banner, layout)]
            choices = [Tidied(each) for each in packed if self._keeps_factors(layout, each)]

        def moves(choice: Tidied) -> tuple[int, int]:
            between_slots = sum(_count_moves(each, choice.layout) for each in neighbours)
            return between_slots, _count_moves(earlier, choice.layout)

        return min(choices, key=moves, default=Tidied(layout))

    def _order_following(self, pattern: Layout, sold: Layout) -> tuple[str, ...]:
        """Order a slot's ads as another layout has them, and the rest by price, dearest first.

        An ad that the other layout lacks takes the place of one of its size that has left.
        """
        new = sorted(_other_keys(sold, pattern), key=self._rate, reverse=True)
        order = []
        for key in _reading_order(pattern):
            if key in sold:
                order.append(key)
            elif heir := _take_of_size(new, sold, pattern[key].creative.size):
                order.append(heir)
        merged: list[str] = []
        for key in order:
            while new and self._rate(new[0]) > self._rate(key):
                merged.append(new.pop(0))
            merged.append(key)
        return (*merged, *new)

    def _rate(self, key: str) -> Fraction:
        """Return what an ad pays for one slot."""
        terms = self._slots.ad(key).booking.terms
        is_per_slot = self._slots.settings.is_priced_per_slot
        return Fraction(terms.price) / (1 if is_per_slot else max(1, terms.times))

    def _in_rows(self, layout: Layout, order: Sequence[str]) -> Tidied | None:
        choices = self._row_choices(layout, order)
        return next((each for each in choices if self._keeps_factors(layout, each.layout)), None)

    def _row_choices(self, layout: Layout, order: Sequence[str]) -> Iterator[Tidied]:
        """Yield rows that end with the house ad, then rows alone, then rows that end with holds."""
        sizes = [layout[key].creative.size for key in order]
        for size in (*self._placer.sizes_beside(sizes), None):
            row_sizes, least_gap = ([*sizes, size], CLEARANCE) if size else (sizes, 0)
            corners = corners_in_rows(self._banner, row_sizes, least_gap)
            if not corners or (size and not _ends_in_last_row(corners, row_sizes)):
                continue
            if whole := self._with_holds(_moved(layout, order, corners), layout):
                yield Tidied(whole, self._placer.spot_at(corners[-1], size) if size else None)
        if holds := _other_keys(layout, {*order}):
            sizes += [layout[key].creative.size for key in holds]
            if corners := corners_in_rows(self._banner, sizes):
                yield Tidied(_moved(layout, [*order, *holds], corners))

    def _with_holds(self, sold: Layout, layout: Layout) -> Layout | None:
        """Add a slot's holds to its sold ads, each as near as can be to where it was."""
        placed = dict(sold)
        for key in sorted(_other_keys(layout, sold), key=lambda key: -_area(layout[key])):
            x, y, hold = layout[key]
            corners = [
                (
                    min(max(x, free.x), free.x + free.width - hold.width),
                    min(max(y, free.y), free.y + free.height - hold.height),
                )
                for free in free_rectangles(self._banner, [each.rect for each in placed.values()])
                if free.width >= hold.width and free.height >= hold.height
            ]
            if not corners:
                return None
            nearest = min(corners, key=lambda corner: abs(corner[0] - x) + abs(corner[1] - y))
            placed[key] = Appearance(*nearest, hold)
        return placed

    def _centred_in_parts(self, layout: Layout) -> Layout:
        """Set rows in each zone, and in each area that zones and reserved areas leave."""
        banner, zones = self._banner, [Rect(*zone[:4]) for zone in self._banner.zones]
        waiting = _reading_order(layout)
        for part in [*zones, *uncovered(banner, banner.margin, [*banner.reserved, *zones])]:
            inside = [k for k in waiting if _common(layout[k].rect, part) == layout[k].rect]
            others = [each.rect for key, each in layout.items() if key not in inside]
            rooms = (_common(free, part) for free in free_rectangles(banner, others) if inside)
            room = max(rooms, key=lambda each: each.width * each.height, default=None)
            if not (room and room.width and room.height):
                continue
            sizes = [layout[key].creative.size for key in inside]
            corners = corners_in_rows(Banner(room.width, room.height, gap=banner.gap), sizes)
            moved = {
                **layout,
                **_moved(layout, inside, [(room.x + x, room.y + y) for x, y in corners]),
            }
            if self._keeps_factors(layout, moved):
                layout, waiting = moved, [key for key in waiting if key not in inside]
        return layout

    def _keeps_factors(self, before: Layout, after: Layout) -> bool:
        """Whether every ad keeps its factor. A higher one would give away a dearer zone."""

        def factor(ad: Appearance) -> Fraction:
            return mean_factor(self._banner, ad.creative.size, [ad[:2]], [1])

        return not self._banner.zones or all(factor(before[k]) == factor(after[k]) for k in before)


def _other_keys(layout: Layout, known: Container[str]) -> list[str]:
    """Return the keys of a layout that are not `known`, sorted by the ads' names and links."""
    return sorted((key for key in layout if key not in known), key=lambda key: layout[key].creative)


def _reading_order(layout: Layout) -> list[str]:
    """Return the keys row by row. The middles of a row's ads differ by a pixel at most."""
    middles = {key: each.y + each.creative.height // 2 for key, each in layout.items()}
    rows: list[list[str]] = []
    for key in sorted(middles, key=middles.__getitem__):
        if not rows or middles[key] > middles[rows[-1][0]] + 1:
            rows.append([])
        rows[-1].append(key)
    return [key for row in rows for key in sorted(row, key=lambda each: layout[each].x)]


def _shifted_to_middle(banner: Banner, layout: Layout) -> Layout:
    """Move all ads by the same distance, so that equally much is free on opposite sides."""
    rects = [each.rect for each in layout.values()]
    right, bottom = max(r.x + r.width for r in rects), max(r.y + r.height for r in rects)
    across = (banner.width - right - min(r.x for r in rects)) // 2
    down = (banner.height - bottom - min(r.y for r in rects)) // 2
    return {key: Appearance(x + across, y + down, ad) for key, (x, y, ad) in layout.items()}


def _common(one: Rect, other: Rect) -> Rect:
    """Return the intersection of two rectangles, which may have no width or height."""
    x, y = max(one.x, other.x), max(one.y, other.y)
    right = min(one.x + one.width, other.x + other.width)
    bottom = min(one.y + one.height, other.y + other.height)
    return Rect(x, y, max(0, right - x), max(0, bottom - y))


def _ends_in_last_row(corners: Sequence[Position], sizes: Sequence[Size]) -> bool:
    """Whether the last rectangle is in the lowest row, although rows may put the tallest first."""
    middles = [y + height // 2 for (_, y), (_, height) in zip(corners, sizes, strict=True)]
    return middles[-1] + 1 >= max(middles)


def _in_rectangles_of(pattern: Layout, layout: Layout) -> Layout | None:
    """Return a slot's ads in the rectangles of another layout, if that has the same sizes."""
    if _sizes(pattern) != _sizes(layout):
        return None
    staying = {
        k for k in layout if k in pattern and pattern[k].creative.size == layout[k].creative.size
    }
    new = _other_keys(layout, staying)
    keys = [
        k if k in staying else _take_of_size(new, layout, pattern[k].creative.size) for k in pattern
    ]
    return _moved(layout, keys, [each[:2] for each in pattern.values()])


def _take_of_size(keys: list[str], layout: Layout, size: Size) -> str:
    """Remove and return the first of these keys whose ad has this size, or return ""."""
    if found := next((key for key in keys if layout[key].creative.size == size), ""):
        keys.remove(found)
    return found


def _moved(layout: Layout, keys: Sequence[str], corners: Sequence[Position]) -> Layout:
    """Return these ads of a layout at these corners. A further corner is ignored."""
    placed = zip(keys, corners, strict=False)
    return {key: Appearance(*corner, layout[key].creative) for key, corner in placed}


def _count_moves(one: Layout, other: Layout) -> int:
    return sum(one[key][:2] != other[key][:2] for key in one.keys() & other.keys())


def _sizes(layout: Layout) -> Counter[Size]:
    return Counter(each.creative.size for each in layout.values())


def _area(ad: Appearance) -> int:
    return ad.creative.width * ad.creative.height
