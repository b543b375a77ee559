"""One slot of a book as a result of one banner, which is what the destinations are written from."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from allocation.books.ads import Appearance
from allocation.books.publishing import banners
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.output import names
from allocation.output.destinations.script import ENDINGS
from allocation.output.result import PlacedAd, Result

_NO_AMOUNT = Decimal(0)


class PublishedSlot(NamedTuple):
    """What visitors see in one slot. It holds no price, hold, note or key."""

    result: Result
    pictures: dict[str, bytes]  # by their names in the result
    public_name: str  # of its picture at standard density, among the book's public files


def publish_slot(settings: Settings, slot: int) -> PublishedSlot | None:
    """Make a slot's picture public for as long as the book exists, and return the slot.

    The result is None if the slot shows nothing. Raises `FileNotFoundError` if the book is deleted
    meanwhile.
    """
    if not (ads := sorted(Slots(settings).shown_in(slot), key=lambda each: (each.y, each.x))):
        return None
    recipe = banners.recipe_of(ads)
    name, pictures = banners.name_of(settings, recipe), {}
    banners.record(settings, {name: recipe})
    endings = zip(ENDINGS[: settings.options.density], (names.STILL, names.DOUBLED), strict=False)
    for public, ours in endings:
        if not (content := banners.read(settings.book.public_key, name + public)):
            raise FileNotFoundError(name + public)
        pictures[names.picture_name(None, ours)] = content
    return PublishedSlot(_result(settings, ads, pictures, name), pictures, name + ENDINGS[0])


def _result(
    settings: Settings, ads: Sequence[Appearance], pictures: dict[str, bytes], picture_name: str
) -> Result:
    """Return a result with these ads and pictures, in which every amount and figure is zero."""
    options, banner = settings.options, settings.banner
    links = repr([(x, y, ad.url) for x, y, ad in ads])
    fingerprint = names.fingerprint_of([picture_name.encode(), links.encode()])
    return Result(
        width=banner.width,
        height=banner.height,
        gap=options.gap,
        margin=options.margin,
        density=options.density,
        map_name=f"banner-{fingerprint}",
        fingerprint=fingerprint,
        pictures={name: len(content) for name, content in pictures.items()},
        placements=[_placed(id, each) for id, each in enumerate(ads, 1)],
        has_prices=False,
        algorithm="",
        sort="",
        seed=0,
        banner_price=_NO_AMOUNT,
        revenue=_NO_AMOUNT,
        upper_bound=_NO_AMOUNT,
        allocated_value=_NO_AMOUNT,
        uploaded_value=_NO_AMOUNT,
        proven_optimal=False,
        waste_pixels=0,
        waste_rate=0,
        seconds=0,
        comparison={},
        reserved=[],
        unplaced=[],
        notices=[],
        skipped=[],
    )


def _placed(id: int, appearance: Appearance) -> PlacedAd:
    x, y, ad = appearance
    return PlacedAd(
        id=id,
        x=x,
        y=y,
        width=ad.width,
        height=ad.height,
        name=ad.name,
        url=ad.url,
        alt=ad.alt or ad.name,
        filename="",
        price=_NO_AMOUNT,
        required=False,
    )
