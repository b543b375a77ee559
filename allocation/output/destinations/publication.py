"""One banner of a result, with all that a destination needs to write it out."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple
from urllib.parse import parse_qs, quote, urlencode

from allocation.intake.lists.links import is_web_address
from allocation.options import Publishing
from allocation.output import names
from allocation.output.destinations.addresses import Addresses
from allocation.output.drawing.weights import Limit, limit_for
from allocation.output.result import PlacedAd, Result

PICTURE_TEXT = "Our sponsors"
Destination = Literal["website", "newsletter", "readme", "server"]
_MEDIA_LIBRARY = "/wp-content/uploads/"  # WordPress's, which has no folders


class Link(NamedTuple):
    """A placed ad with the address that a click on it opens."""

    ad: PlacedAd
    url: str  # with its campaign parameters; empty if the ad has none

    @property
    def name(self) -> str:
        """The ad's name, or else its alternative text, on one line."""
        return " ".join((self.ad.name or self.ad.alt).split())


@dataclass(frozen=True)
class Publication:
    """One slot of a result, with the publishing options and a way to read its pictures."""

    result: Result
    options: Publishing
    read: Callable[[str], bytes]  # a picture, by its name
    slot: int | None = None  # None is the first, under names without a number
    has_fingerprinted_names: bool = False  # as the result page's downloads have
    # The addresses that a user gave on the result page, by destination and slot. In place of
    # `image_url`, each is that of the very picture which one snippet shows.
    hosted: Mapping[tuple[Destination, int | None], str] = field(default_factory=dict)
    is_hosted: bool = False  # its `image_url` is one of those

    def to(self, destination: Destination) -> "Publication":
        """Return this banner with the address that its picture has at a destination.

        On a website, all slots of a plan lie side by side.
        """
        slot = (self.slot or 1) if self.result.is_plan and destination != "website" else None
        if not (url := self.hosted.get((destination, slot))):
            return self
        if url.endswith("/"):
            url += self.file_name(names.picture_name(None))
        options = self.options.model_copy(update={"image_url": url})
        is_one_picture = not (self.result.is_plan and destination == "website")
        return replace(self, options=options, is_hosted=is_one_picture)

    @cached_property
    def links(self) -> list[Link]:
        """The links of this banner's ads. An ad without a URL has none."""
        return [self.link(ad) for ad in self._placements if ad.url]

    @property
    def _placements(self) -> list[PlacedAd]:
        number = self.slot or 1
        return self.result.slots[number - 1].placements

    @property
    def credits(self) -> list[Link]:
        """The sponsors to name below the banner: each once, the dearest first, linked or not."""
        ads = sorted(self._placements, key=lambda ad: -ad.pays)
        return list({(link.name, link.url): link for link in map(self.link, ads)}.values())

    def link(self, ad: PlacedAd) -> Link:
        """Return the ad's link, with the campaign parameters that the options give."""
        return Link(ad, with_campaign(ad.url, self.options))

    @property
    def map_name(self) -> str:
        """The name of this banner's imagemap, which differs from slot to slot."""
        return f"{self.result.map_name}-{self.slot}" if self.slot else self.result.map_name

    def picture(self, *endings: str) -> str | None:
        """Return the name of this banner's picture with the first of these endings that it has."""
        wanted = (names.picture_name(self.slot, ending) for ending in endings)
        return next((name for name in wanted if name in self.result.pictures), None)

    @property
    def still(self) -> str:
        """The name of the banner's PNG at standard density."""
        return names.picture_name(self.slot)

    @property
    def light(self) -> str | None:
        """The name of the lossy picture, if one was made because the PNG is too heavy."""
        return self.picture(*(names.LIGHT + ending for ending in names.LIGHT_FORMATS.values()))

    @property
    def shown(self) -> str:
        """The name of the picture that a page or a mail loads."""
        light = self.light if self.options.lighter else None
        return light or self.still

    @property
    def limit(self) -> Limit | None:
        """The weight limit for a banner of this size, if there is one."""
        return limit_for((self.result.width, self.result.height))

    def extra(self, ending: str) -> str | None:
        """Return the name of the double-density picture or the animation with this ending.

        The result is None if the banner has no such picture, or if `lighter` leaves it out as too
        heavy.
        """
        name = self.picture(ending)
        if not (name and self.options.lighter and self.limit):
            return name
        is_heavy = self.light or self.result.pictures[name] > self.limit.bytes
        return None if is_heavy else name

    def sharpest_that_fits(self, weight: Callable[["Publication", str], int]) -> str:
        """Return the sharpest still picture with which a file keeps to the limit.

        If none does, it is the lightest. The lossy one counts only if `lighter` asks for it.
        """
        names_by_sharpness = self.picture(names.DOUBLED), self.still, self.shown
        *sharper, lightest = dict.fromkeys(filter(None, names_by_sharpness))
        most = self.limit.bytes if self.limit else math.inf
        return next((name for name in sharper if weight(self, name) <= most), lightest)

    def file_name(self, name: str) -> str:
        """Return the name under which the user gets one of the pictures."""
        fingerprint = self.result.fingerprint
        return names.fingerprinted(name, fingerprint) if self.has_fingerprinted_names else name

    @cached_property
    def addresses(self) -> Addresses:
        """The addresses of the pictures, as they follow from the option `image_url`."""
        result, default = self.result, names.picture_name(None)
        has_light = any(names.LIGHT in name for name in result.pictures)
        may_name_light = self.options.lighter and has_light
        given = self.options.image_url, result.fingerprint, result.is_plan, may_name_light
        addresses = Addresses(*given, expects_fingerprint=self.is_hosted)
        if self.options.image_url == default or self._names_a_logo:
            # The picture lies beside the page or the logos, as it was downloaded.
            return Addresses(addresses.folder + self.file_name(default), *given[1:])
        return addresses

    @cached_property
    def _names_a_logo(self) -> bool:
        """Whether `image_url` is the address of one of a wall's logos, and not of its picture."""
        name = names.unnumbered(names.split_address(self.options.image_url)[1])
        return any(logo.file == names.LOGO_FOLDER + name for logo in self.result.logos)

    def address(self, name: str) -> str:
        """Return where a snippet finds the picture of this name."""
        addresses = self.addresses
        if addresses.expects_fingerprint and not addresses.has_our_name:
            return addresses.as_given
        is_main = name == self.shown and not self.slot
        return addresses.of_main_picture(name) if is_main else addresses.of_sibling(name)

    def logo_address(self, file: str) -> str:
        """Return where wall.html finds a logo.

        That is in the folder logos/ beside the wall's picture. But if the address is a logo's own,
        or lies in a media library, all logos lie beside it.
        """
        folder = self.addresses.folder
        if self._names_a_logo or (self.is_hosted and _MEDIA_LIBRARY in folder):
            file = file.removeprefix(names.LOGO_FOLDER)
        return folder + file

    def beside_the_page(self) -> "Publication":
        """Return this banner with its pictures in the folder of the page that shows it."""
        options = self.options.model_copy(update={"image_url": names.picture_name(None)})
        return replace(self, options=options, is_hosted=False)


def with_campaign(url: str, options: Publishing) -> str:
    """Add to a web address those of the options' campaign parameters that it does not have yet.

    What it already holds is kept byte for byte, because a click tracker may be signed.
    """
    given = {"utm_source": options.utm_source, "utm_campaign": options.utm_campaign}
    parameters = {name: value for name, value in given.items() if value}
    if not (parameters and is_web_address(url)):
        return url
    address, mark, fragment = url.partition("#")
    path, _, query = address.partition("?")
    if is_web_address(query):  # a tracker's landing page, whose path they would become part of
        return url
    own = {name.lower() for name in parse_qs(query, keep_blank_values=True)}
    added = urlencode(
        {name: parameters[name] for name in parameters if name not in own}, quote_via=quote
    )
    joint = "&" if query and not query.endswith("&") else ""
    return f"{path}?{query}{joint}{added}{mark}{fragment}" if added else url
