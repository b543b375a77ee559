"""How many more ads of each size on the rate card fit into a slot.

Counting takes the solver, so a worker does it. A count is stored under a digest of the layout and
the size. So it is never out of date, and a change has only its own slots counted again.
"""

import hashlib
from collections.abc import Callable

from allocation.books.room import ANY_PRICE, as_sold
from allocation.books.slots import Layout, Slots
from allocation.books.solver import Solver
from allocation.intake.pictures.facts import Size
from allocation.models import RoomCount
from allocation.packing import Ad
from allocation.packing.sold import SoldSpace

MOST_COUNTED = 50
_SECONDS_FOR_A_COUNT = 0.1


def known_counts(slots: Slots, window: range) -> dict[tuple[int, Size], int | None]:
    """Return the count for each slot and size, or None where it is still to be worked out.

    It is what a brief search has placed, up to `MOST_COUNTED`, so at least as many fit.
    """
    slots.read(window)
    sizes = dict.fromkeys(tier.size for tier in slots.settings.tiers.values() if tier.size)
    digests = {(slot, size): _digest(slots, slot, size) for slot in window for size in sizes}
    stored = slots.settings.book.room_counts.filter(digest__in={*digests.values()})
    counts = dict(stored.values_list("digest", "count"))
    return {cell: counts.get(digest) for cell, digest in digests.items()}


def count_missing(
    slots: Slots, window: range, solver: Solver, should_stop: Callable[[], bool]
) -> None:
    """Work out and store the counts that are missing, until `should_stop` says so after one."""
    missing = (cell for cell, count in known_counts(slots, window).items() if count is None)
    by_digest = {_digest(slots, slot, size): (slot, size) for slot, size in missing}
    for digest, (slot, size) in by_digest.items():
        count = _count(slots, slots[slot], size, solver)
        row = RoomCount(book=slots.settings.book, digest=digest, count=count)
        RoomCount.objects.bulk_create([row], ignore_conflicts=True)
        if should_stop():
            return


def _count(slots: Slots, layout: Layout, size: Size, solver: Solver) -> int:
    settings, sold = slots.settings, as_sold(layout)
    free = settings.banner.area - sum(ad.width * ad.height for ad in sold)
    ads = [Ad(-n, *size, ANY_PRICE) for n in range(min(MOST_COUNTED, free // (size[0] * size[1])))]
    if not ads:
        return 0
    space = SoldSpace(sold, settings.options.rearrange, newcomers=frozenset(ad.id for ad in ads))
    plan = solver.solve(space, ads, settings.banner, time_limit=_SECONDS_FOR_A_COUNT)
    return len(ads) - len(plan.unplaced)


def _digest(slots: Slots, slot: int, size: Size) -> str:
    places = sorted((x, y, *ad.size) for x, y, ad in slots[slot].values())
    facts = places, size, slots.settings.options.rearrange
    return hashlib.blake2b(repr(facts).encode(), digest_size=16).hexdigest()
