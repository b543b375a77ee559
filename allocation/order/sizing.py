"""Each listed ad's price, the part of its picture to show, and its space on a banner."""

import re
from decimal import Decimal
from typing import NamedTuple

from allocation.intake import Inventory, ListedAd, Picture, View
from allocation.intake.pictures.facts import Box, Size
from allocation.intake.pictures.placeholder import placeholder_at
from allocation.intake.pictures.resampling import fitted
from allocation.options import WHITE, Options
from allocation.options.notation import Tier, parse_colour, parse_size, parse_tiers, tier_key
from allocation.order.framing import Framing
from allocation.order.link_texts import link_texts
from allocation.packing.model import MAX_LENGTH

_DOUBLED = re.compile(r"@2x\.\w+$", re.IGNORECASE)
_NO_TIER = Tier(None, None)


class SizedAd(NamedTuple):
    """A listed ad whose price and size are settled."""

    listed: ListedAd
    price: Decimal
    required: bool
    box: Box  # the part of its picture that is shown
    space: Size  # what it takes up on a banner
    is_fitted: bool  # its space was given, and did not follow from its picture
    text: str  # the alternative text of its link, which a screen reader reads out

    @property
    def id(self) -> int:
        return self.listed.id

    @property
    def shown_size(self) -> tuple[float, float]:
        """The width and height of the part of the picture that is shown, before any resizing."""
        return self.box[2] - self.box[0], self.box[3] - self.box[1]

    def view(self, space: Size) -> View:
        """Return the shown part of the picture, fitted into `space` with its proportions kept."""
        return View(self.listed.picture, self.box, fitted(self.shown_size, space))


class Sizer:
    """The options that decide prices and sizes, ready to be applied to each listed ad."""

    def __init__(
        self,
        options: Options,
        required: set[int],
        inventory: Inventory,
        tiers: dict[str, Tier] | None = None,  # in place of the option's
    ) -> None:
        self.tiers = tiers or parse_tiers(options.tiers)
        self._default = parse_size(options.ad_size) if options.ad_size else None
        self._required, self._known_ads = required, options.answers.known_ads
        trims = options.trim or options.is_wall
        # Without a backdrop the page shows through, and most pages are white.
        ground = None if inventory.background else parse_colour(options.backdrop or WHITE)
        self._framing = Framing(inventory.pictures, options.is_wall, ground) if trims else None
        prices = (self.tier_of(ad).price if ad.price is None else ad.price for ad in inventory.ads)
        self.has_prices = not options.is_wall or any(price is not None for price in prices)
        self._density, self._texts = options.density, link_texts(inventory.ads)

    def tier_of(self, ad: ListedAd) -> Tier:
        """Return the ad's tier, or one without price and size if `tiers` does not have it."""
        return self.tiers.get(tier_key(ad.tier), _NO_TIER) if ad.tier else _NO_TIER

    def sized(self, ad: ListedAd) -> SizedAd | None:
        """Settle the ad's price and space. Return None if neither its row nor its tier has a price.

        The space is the first that is given of the row's size, the tier's size and `ad_size`.
        Without any, it is the size of the picture.
        """
        tier, picture = self.tier_of(ad), ad.picture
        price = tier.price if ad.price is None else ad.price
        if price is None and self.has_prices:
            return None
        price = Decimal(0) if price is None else price
        box = self._framing.box(picture) if self._framing else (0, 0, *picture.size)
        width, height = box[2] - box[0], box[3] - box[1]
        given = _size_in_row(ad, width, height) or tier.size or self._default
        if not given and placeholder_at(picture.path):  # its picture is one that a book has
            given = self._known_ads.get(ad.name.casefold())
        if not given and self._density == 2 and is_doubled(ad.filename):
            width, height = width / 2, height / 2
        space = given or (_pixels(width), _pixels(height))
        required = ad.required or ad.id in self._required
        return SizedAd(ad, price, required, box, space, bool(given), self._texts[ad.id])

    def banner_size(self, background: Picture, name: str) -> Size:
        """Return the size that a background sets: its own, or half of an @2x one at density 2."""
        divisor = 2 if self._density == 2 and is_doubled(name) else 1
        return _pixels(background.width / divisor), _pixels(background.height / divisor)


def _size_in_row(ad: ListedAd, width: float, height: float) -> Size | None:
    """Return the size that the ad's row gives, if any.

    If it gives only one side, the other keeps the proportions of `width` and `height`.
    """
    if ad.width and ad.height:
        return ad.width, ad.height
    if ad.width:
        return ad.width, _pixels(height * (ad.width / width))
    if ad.height:
        return _pixels(width * (ad.height / height)), ad.height
    return None


def is_doubled(filename: str) -> bool:
    """Whether the file's name marks it as made for double density, as logo@2x.png does."""
    return bool(_DOUBLED.search(filename))


def _pixels(length: float) -> int:
    """Round a length to whole pixels, from 1 to `MAX_LENGTH`."""
    return max(1, min(MAX_LENGTH, int(length + 0.5)))
