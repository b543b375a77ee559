"""From a listed ad and the options to its price, the part of its picture to show, and its space."""

import re
from decimal import Decimal
from pathlib import PurePosixPath
from typing import NamedTuple

from allocation.intake import ListedAd, Picture, View
from allocation.intake.lists.links import host_of
from allocation.intake.pictures.facts import Box, Size
from allocation.intake.pictures.resampling import fitted
from allocation.options import Options
from allocation.options.notation import Tier, parse_size, parse_tiers, tier_key
from allocation.packing.model import MAX_LENGTH

_DOUBLED = re.compile(r"@2x\.\w+$", re.IGNORECASE)
_NO_TIER = Tier(None, None)


class SizedAd(NamedTuple):
    listed: ListedAd
    price: Decimal
    required: bool
    box: Box  # the part of its picture that is shown
    space: Size
    is_fitted: bool  # its space was given, and did not follow from its picture

    @property
    def id(self) -> int:
        return self.listed.id

    @property
    def text(self) -> str:
        """What its link is read out as."""
        ad = self.listed
        return ad.alt or ad.name or host_of(ad.url) or PurePosixPath(ad.filename).stem

    @property
    def shown_size(self) -> tuple[float, float]:
        return self.box[2] - self.box[0], self.box[3] - self.box[1]

    def view(self, space: Size) -> View:
        return View(self.listed.picture, self.box, fitted(self.shown_size, space))


class Sizer:
    def __init__(self, options: Options, required: set[int]) -> None:
        self.tiers = parse_tiers(options.tiers)
        self._default = parse_size(options.ad_size) if options.ad_size else None
        self._required = required
        self._trims = options.trim or options.is_wall
        self._density = options.density

    def tier_of(self, ad: ListedAd) -> Tier:
        return self.tiers.get(tier_key(ad.tier), _NO_TIER) if ad.tier else _NO_TIER

    def sized(self, ad: ListedAd) -> SizedAd | None:
        """None if neither the row nor its tier has a price."""
        tier, picture = self.tier_of(ad), ad.picture
        if (price := tier.price if ad.price is None else ad.price) is None:
            return None
        box = picture.content.box if self._trims and picture.content else (0, 0, *picture.size)
        width, height = box[2] - box[0], box[3] - box[1]
        given = tier.size or self._default
        if ad.width or ad.height:
            scale = ad.width / width if ad.width else (ad.height or 0) / height
            given = ad.width or _pixels(width * scale), ad.height or _pixels(height * scale)
        if not given and self._density == 2 and is_doubled(ad.filename):
            width, height = width / 2, height / 2
        space = given or (_pixels(width), _pixels(height))
        return SizedAd(ad, price, ad.required or ad.id in self._required, box, space, bool(given))

    def banner_size(self, background: Picture, name: str) -> Size:
        divisor = 2 if self._density == 2 and is_doubled(name) else 1
        return _pixels(background.width / divisor), _pixels(background.height / divisor)


def is_doubled(filename: str) -> bool:
    return bool(_DOUBLED.search(filename))


def _pixels(length: float) -> int:
    return min(MAX_LENGTH, int(length + 0.5)) or 1
