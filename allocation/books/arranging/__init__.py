"""Lays out the slots that a change has touched. All other slots stay as they are, to the pixel.

tidying.py  sets a slot's ads in centred rows, like those of the slots next to it
house.py    the sizes at which the house ad may appear, and its place in the free space
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby

from allocation.books import rows
from allocation.books.ads import BookedAd
from allocation.books.arranging.house import HousePlacer
from allocation.books.arranging.tidying import Tidier
from allocation.books.house_ad import HouseAd, Spot
from allocation.books.room import Position
from allocation.books.slots import Layout, Slots
from allocation.models import ChangeRow


def arrange(slots: Slots) -> None:
    """Tidy each slot that the edits alter, if the book's ads may move, and place the house ad.

    A new house ad, or its removal, alters every slot that has a booking.
    """
    settings, placer = slots.settings, HousePlacer(slots.settings, slots.house_ad)
    has_other_house_ad = slots.house_ad != settings.house_ad
    touched = (
        rows.booked_slots(settings.book, settings.running)
        if has_other_house_ad
        else _touched(slots)
    )
    waiting, tidier = set(touched), Tidier(slots, placer)
    slots.read([n + step for n in touched for step in (-1, 0, 1) if n + step >= 1])
    done: dict[int, Layout] = {}
    spots: dict[int, Spot | None] = {}
    for run in _runs_of_same_ads(slots, touched):
        layout, spot = slots[run[0]], None
        if settings.options.rearrange:
            before, after = run[0] - 1, run[-1] + 1
            neighbours = [done.get(before) or slots[before]] if before else []
            neighbours += [] if after in waiting else [slots[after]]
            layout, spot = tidier.tidy(layout, neighbours, _before_edits(slots, run[0]))
        done |= dict.fromkeys(run, layout)
        spots |= dict.fromkeys(run, spot or placer.spot_beside(slots.sold_of(layout)))
    _move_ads(slots, done)
    if has_other_house_ad:
        slots.house_ad = slots.house_ad.model_copy(update={"alone": placer.spot_alone()})
    _move_house_ad(slots, spots)


def restore_house_ad(slots: Slots, undone: ChangeRow) -> None:
    """Put the house ad back as it was before a change, whose edits have been undone.

    A slot that has begun since keeps its ads, so the old spot there may be taken.
    """
    if undone.house_ad is None:
        return
    running, earlier = slots.settings.running, HouseAd.model_validate(undone.house_ad)
    slots.house_ad = earlier
    if slots.settings.first_open > undone.first_open:
        now = slots.settings.house_ad
        spot = now.beside.get(running)
        if (now.text, now.picture) != (earlier.text, earlier.picture):
            spot = HousePlacer(slots.settings, earlier).spot_beside(slots.sold_in(running))
        _move_house_ad(slots, {running: spot})


def _touched(slots: Slots) -> list[int]:
    """Return the slots in which a sold ad comes, goes or changes its rectangle, or a hold goes.

    A new hold alone changes nothing for visitors.
    """
    numbers: set[int] = set()
    for key, ad in slots.edited.items():
        before, after = _rectangles(slots.stored.get(key)), _rectangles(ad)
        is_held = ad.booking.status == "held"
        numbers.update(slot for slot, *_ in (before - after if is_held else before ^ after))
    return sorted(slot for slot in numbers if slot >= slots.settings.running)


def _rectangles(ad: BookedAd | None) -> set[tuple[int, bool, int, int, int, int]]:
    """Return each appearance's slot, whether it is held, and its rectangle."""
    if not ad:
        return set()
    is_held = ad.booking.status == "held"
    return {(slot, is_held, x, y, *shown.size) for slot, (x, y, shown) in ad.appearances.items()}


def _before_edits(slots: Slots, number: int) -> Layout:
    """Return the sold ads of a slot as they are stored."""
    ads = (ad for ad in slots.stored.values() if ad.booking.status != "held")
    return {ad.key: ad.appearances[number] for ad in ads if number in ad.appearances}


def _runs_of_same_ads(slots: Slots, numbers: list[int]) -> Iterator[list[int]]:
    """Yield runs of consecutive slots that can have one layout.

    Where positions are fixed or have a price, those must be the same too.
    """
    options = slots.settings.options
    may_take_any_place = options.rearrange and not options.zones

    def run_key(indexed: tuple[int, int]) -> object:
        index, number = indexed
        layout = slots[number]
        return number - index, {
            k: each.creative for k, each in layout.items()
        } if may_take_any_place else layout

    for _, run in groupby(enumerate(numbers), run_key):
        yield [number for _, number in run]


def _move_ads(slots: Slots, layouts: Mapping[int, Layout]) -> None:
    moves = defaultdict[str, dict[int, Position]](dict)
    for number, layout in layouts.items():
        for key, (x, y, _) in layout.items():
            if slots[number][key][:2] != (x, y):
                moves[key][number] = x, y
    for key, positions in moves.items():
        slots.put(slots.ad(key).moved(positions))


def _move_house_ad(slots: Slots, spots: Mapping[int, Spot | None]) -> None:
    """Give the house ad these spots, and forget those of the slots that have ended."""
    merged = {**slots.house_ad.beside, **spots}.items()
    beside = {number: spot for number, spot in merged if spot and number >= slots.settings.running}
    slots.house_ad = slots.house_ad.model_copy(update={"beside": beside})
