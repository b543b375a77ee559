"""Says why an ad has no room, and finds the nearest dates and the largest size that have."""

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator

from django.db.models import Max

from allocation.books.outcome import Alternative
from allocation.books.room import Room, RoomFinder, Wanted
from allocation.findings import in_words, quoted
from allocation.intake.pictures.facts import Size
from allocation.options.notation import named_tiers

_SECONDS_FOR_A_LAYOUT = 0.1
_SECONDS_FOR_A_KIND = 2  # after which the search for dates, or that for a size, gives its best
_MOST_SHIFT = 366  # slots
_LEAST_SIDE = 10  # pixels; a thinner ad is no offer


def why_not(finder: RoomFinder, room: Room) -> str:
    """Explain a refusal. It says “no room” only where that is proven."""
    settings, wanted, sentences = finder.settings, room.wanted, []
    size = "{}×{}".format(*wanted.creative.size)
    width, height = settings.inner_size
    if wanted.creative.width > width or wanted.creative.height > height:
        return f"There is no room: {size} is larger than the banner, which holds {width}×{height}."
    _try_the_rest(finder, room)
    slots = {
        kind: [slot for slot, obstacle in room.obstacles.items() if obstacle == kind]
        for kind in ("competitor", "full", "not_found")
    }
    if slots["competitor"]:
        rivals = (finder.competitors_in(finder.slots[n], wanted) for n in slots["competitor"])
        names = in_words([*dict.fromkeys(quoted(name) for found in rivals for name in found)])
        sentences.append(f"A competitor is in {settings.in_words(slots['competitor'])}: {names}.")
    if slots["full"]:
        how = (
            "however the ads are arranged" if settings.options.rearrange else "as ads may not move"
        )
        sentences.append(
            f"There is no room for {size} in {settings.in_words(slots['full'])}, {how}."
        )
    if not room.is_proven_lacking:
        where = settings.in_words(slots["not_found"])
        sentences.append(f"In {where}, an arrangement with {size} may exist, but none was found.")
    if wanted.times < len(wanted.window):
        sentences.append(f"That leaves fewer than the {wanted.times} that it needs.")
    return " ".join(sentences)


def other_dates(
    finder: RoomFinder, wanted: Wanted, window: range, earliest: int
) -> list[Alternative]:
    """Offer the nearest dates that have room for a new ad, from the slot `earliest` on."""
    dates = nearest_dates(finder, wanted, window, earliest)
    return [terms_of(finder, wanted.creative.size, dates)] if dates else []


def other_sizes(finder: RoomFinder, wanted: Wanted, window: range) -> list[Alternative]:
    """Offer the largest tier that has room in these slots, and any larger size that has."""
    found, wanted = [], wanted._replace(window=window)
    if tier := _largest_tier(finder, wanted):
        found.append({"tier": tier[0], **terms_of(finder, tier[1], window)})
    size = _largest_size(finder, wanted)
    if size and not (tier and math.prod(tier[1]) >= math.prod(size)):
        found.append(terms_of(finder, size, window))
    return found


def terms_of(finder: RoomFinder, size: Size, window: range) -> Alternative:
    """Return a size and some slots as a proposal's fields."""
    first, last = finder.settings.days_of(window)
    return {"size": "{}x{}".format(*size)} | (
        {"from": str(first), "until": str(last)} if first else {}
    )


def nearest_dates(finder: RoomFinder, wanted: Wanted, window: range, earliest: int) -> range | None:
    """Return the nearest slots of the same number that have room, the later of two as near."""
    settings, deadline = finder.settings, time.monotonic() + _SECONDS_FOR_A_KIND
    if not settings.periods:
        return None
    last_sold = settings.book.bookings.aggregate(last=Max("last_slot"))["last"] or 0
    start = max(last_sold + 1, earliest, window.start)
    unsold = range(start, start + len(window))
    if not _has_room(finder, wanted._replace(window=unsold)):
        return None
    full: set[int] = set()
    for start in _outwards_from(window.start, earliest):
        candidate = range(start, start + len(window))
        if time.monotonic() > deadline:
            break
        if len(full.intersection(candidate)) <= len(window) - wanted.times:
            room = finder.find(wanted._replace(window=candidate), _SECONDS_FOR_A_LAYOUT)
            if room.is_enough:
                return candidate
            full |= room.obstacles.keys()
    return unsold


def longest_extension(finder: RoomFinder, wanted: Wanted) -> int:
    """Return in how many of the first slots of its window an ad has room."""
    window = wanted.window

    def lacks_room(count: int) -> bool:
        return not _has_room(finder, wanted._replace(window=window[:count], times=count))

    return bisect_left(range(1, len(window)), True, key=lacks_room)


def _try_the_rest(finder: RoomFinder, room: Room) -> None:
    """Add the other slots that are surely full, as a search ends at the first that decides it."""
    deadline = time.monotonic() + _SECONDS_FOR_A_KIND
    for slot in sorted({*room.wanted.window} - room.fits.keys() - room.obstacles.keys()):
        if time.monotonic() > deadline:
            return
        found = finder.find(room.wanted._replace(window=[slot], times=1), _SECONDS_FOR_A_LAYOUT)
        if found.is_proven_lacking:
            room.obstacles.update(found.obstacles)


def _outwards_from(slot: int, first: int) -> Iterator[int]:
    """Yield the slots from `first` on, ordered by their distance from `slot`."""
    slot = max(slot, first)
    yield slot
    for distance in range(1, _MOST_SHIFT + 1):
        yield from (each for each in (slot + distance, slot - distance) if each >= first)


def _has_room(finder: RoomFinder, wanted: Wanted, size: Size | None = None) -> bool:
    if size:
        wanted = wanted._replace(creative=wanted.creative._replace(width=size[0], height=size[1]))
    return finder.find(wanted, _SECONDS_FOR_A_LAYOUT).is_enough


def _largest_tier(finder: RoomFinder, wanted: Wanted) -> tuple[str, Size] | None:
    """Return the name and size of the largest tier that has room, and is not the larger ad."""
    settings, area = finder.settings, math.prod(wanted.creative.size)
    named = named_tiers(settings.options.tiers).items()
    tiers = [
        (name, tier.size) for name, tier in named if tier.size and math.prod(tier.size) <= area
    ]
    tiers.sort(key=lambda tier: math.prod(tier[1]), reverse=True)
    return next((tier for tier in tiers if _has_room(finder, wanted, tier[1])), None)


def _largest_size(finder: RoomFinder, wanted: Wanted) -> Size | None:
    """Return the largest size with room, of those that are narrower, lower or scaled down."""
    (width, height), deadline = wanted.creative.size, time.monotonic() + _SECONDS_FOR_A_KIND
    shapes: list[tuple[int, Callable[[int], Size]]] = [
        (width, lambda side: (side, height)),
        (height, lambda side: (width, side)),
        (width, lambda side: (side, max(1, side * height // width))),
    ]

    def lacks_room(size: Size) -> bool:
        return time.monotonic() > deadline or not _has_room(finder, wanted, size)

    best: Size | None = None
    least_side = min(_LEAST_SIDE, width, height)
    for side, shape in shapes:
        least_area = math.prod(best) + 1 if best else 0
        sizes = [
            size
            for size in map(shape, range(1, side))
            if math.prod(size) >= least_area and min(size) >= least_side
        ]
        if sizes and not lacks_room(sizes[0]):
            best = sizes[bisect_left(sizes, True, lo=1, key=lacks_room) - 1]
    return best
