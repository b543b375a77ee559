"""One banner of a result, with all that a destination needs to write it out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from urllib.parse import parse_qs, quote, urlencode

from allocation.intake.lists.links import is_web_address
from allocation.options import Publishing
from allocation.output import names
from allocation.output.destinations.addresses import Addresses
from allocation.output.result import PlacedAd, Result
from allocation.output.weights import Limit, limit_for

PICTURE_TEXT = "Our sponsors"


class Link(NamedTuple):
    ad: PlacedAd
    url: str  # with its campaign parameters; empty if the ad has none

    @property
    def name(self) -> str:
        return " ".join((self.ad.name or self.ad.alt).split())


@dataclass(frozen=True)
class Publication:
    result: Result
    options: Publishing
    read: Callable[[str], bytes]  # a picture, by its name
    slot: int | None = None  # None is the first, under names without a number
    has_fingerprinted_names: bool = False  # as the result page's downloads have

    @cached_property
    def links(self) -> list[Link]:
        ads = self.result.slots[(self.slot or 1) - 1].placements
        return [self.link(ad) for ad in ads if ad.url]

    @property
    def credits(self) -> list[Link]:
        """Each sponsor once, the dearest first, even one without a link."""
        ads = sorted(self.result.slots[(self.slot or 1) - 1].placements, key=lambda ad: -ad.pays)
        return list({(link.name, link.url): link for link in map(self.link, ads)}.values())

    def link(self, ad: PlacedAd) -> Link:
        return Link(ad, _tagged(ad.url, self._tags) if self._tags else ad.url)

    @cached_property
    def _tags(self) -> dict[str, str]:
        return self.options.model_dump(
            include={"utm_source", "utm_campaign"}, exclude_defaults=True
        )

    @property
    def map_name(self) -> str:
        return f"{self.result.map_name}-{self.slot}" if self.slot else self.result.map_name

    def picture(self, *endings: str) -> str | None:
        """The name of the first of these that the banner has."""
        wanted = (names.picture_name(self.slot, ending) for ending in endings)
        return next((name for name in wanted if name in self.result.pictures), None)

    @property
    def still(self) -> str:
        return names.picture_name(self.slot)

    @property
    def light(self) -> str | None:
        return self.picture(*(names.LIGHT + ending for ending in names.LIGHT_FORMATS.values()))

    @property
    def shown(self) -> str:
        """The picture that a page or a mail loads."""
        return (self.options.lighter and self.light) or self.still

    @property
    def limit(self) -> Limit | None:
        return limit_for((self.result.width, self.result.height))

    def extra(self, ending: str) -> str | None:
        """The sharper picture or an animation, unless `lighter` leaves it out."""
        name = self.picture(ending)
        if not (name and self.options.lighter and self.limit):
            return name
        is_heavy = self.light or self.result.pictures[name] > self.limit.bytes
        return None if is_heavy else name

    def sharpest_that_fits(self, weight: Callable[["Publication", str], int]) -> str:
        """Return the sharpest still picture with which a file keeps to the limit.

        If none does, it is the lightest. The lossy one counts only if `lighter` asks for it.
        """
        pictures = [name for name in (self.picture(names.DOUBLED), self.still, self.shown) if name]
        most = self.limit.bytes if self.limit else math.inf
        return next((name for name in pictures if weight(self, name) <= most), pictures[-1])

    def file_name(self, name: str) -> str:
        """Return the name under which the user gets one of the pictures."""
        fingerprint = self.result.fingerprint
        return names.fingerprinted(name, fingerprint) if self.has_fingerprinted_names else name

    @cached_property
    def addresses(self) -> Addresses:
        url, result = self.options.image_url, self.result
        if url == names.picture_name(None):  # the default: beside the page, as it was downloaded
            url = self.file_name(url)
        has_light = any(names.LIGHT in name for name in result.pictures)
        return Addresses(
            url, result.fingerprint, result.is_plan, self.options.lighter and has_light
        )

    def address(self, name: str) -> str:
        """Return where a snippet finds the picture of this name."""
        is_main = name == self.shown and not self.slot
        return self.addresses.of_main_picture(name) if is_main else self.addresses.of_sibling(name)

    def beside_the_page(self) -> "Publication":
        """Return this banner with its pictures in the folder of the page that shows it."""
        options = self.options.model_copy(update={"image_url": names.picture_name(None)})
        return replace(self, options=options)


def _tagged(url: str, tags: dict[str, str]) -> str:
    """What the link holds is kept byte for byte: a click tracker may be signed."""
    if not is_web_address(url):
        return url
    address, mark, fragment = url.partition("#")
    path, _, query = address.partition("?")
    if is_web_address(query):  # a tracker's landing page, whose path they would become part of
        return url
    own = {name.lower() for name in parse_qs(query, keep_blank_values=True)}
    added = urlencode({name: tags[name] for name in tags if name not in own}, quote_via=quote)
    joint = "&" if query and not query.endswith("&") else ""
    return f"{path}?{query}{joint}{added}{mark}{fragment}" if added else url
