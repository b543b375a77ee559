"""The reuse of banners that an earlier run drew, each named by a digest of what it is drawn from.

The earlier result only says where to look. A banner is taken if its files, as they are now, still
have the checksum that was recorded with them. Otherwise it is drawn again.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL
from PIL import features

import allocation
from allocation.intake import PictureLoader
from allocation.output.drawing.painting import Scene
from allocation.output.names import PICTURE, digest, fingerprint_of, picture_name
from allocation.output.result import DrawnBanner, Page
from allocation.packing.result import Placement

_CODE = "intake/pictures", "output/drawing"
_CODECS = "zlib", "zlib_ng", "jpg", "libjpeg_turbo", "webp", "avif", "littlecms2"


class Look(NamedTuple):
    """What drawing a banner has found out about it."""

    see_through: bool
    # By the ad's index in `in_reading_order`, as its id may be another one in the next run.
    vanishing: dict[int, list[Page]]


class EarlierBanners(NamedTuple):
    """The banners that an earlier result recorded, and a way to read the files beside it."""

    drawn: Mapping[str, DrawnBanner]  # by digest
    read: Callable[[str], bytes]  # a picture by its name; empty if it cannot be read

    def find(self, name: str) -> tuple[Look, dict[str, bytes]] | None:
        """Return the look and the files of the banner with this digest, if they are unchanged."""
        if not (banner := self.drawn.get(name)):
            return None
        names = {ending: picture_name(banner.slot, ending) for ending in banner.endings}
        if not all(map(PICTURE.fullmatch, names.values())):
            return None
        look = Look(banner.see_through, banner.vanishing)
        files = {ending: self.read(file_name) for ending, file_name in names.items()}
        return (look, files) if record_of(name, banner.slot, look, files) == banner else None


def record_of(name: str, slot: int, look: Look, files: Mapping[str, bytes]) -> DrawnBanner:
    """Return what a result stores about the banner with this digest, whose files a slot has."""
    contents = {ending: digest(content) for ending, content in sorted(files.items())}
    checksum = digest([name, look, contents])
    return DrawnBanner(slot=slot, endings=[*contents], checksum=checksum, **look._asdict())


def in_reading_order(placements: Iterable[Placement]) -> list[Placement]:
    """Sort a banner's ads from the top left, an order that does not depend on their ids."""
    return sorted(placements, key=lambda each: (each.y, each.x))


def banner_digests(
    scene: Scene, loader: PictureLoader, banners: Sequence[Sequence[Placement]], is_fast: bool
) -> list[str]:
    """Return for each banner a digest of all that its files are drawn and encoded from."""
    options, background = scene.options, scene.background
    common = (
        _program_digest(),
        (scene.size, options.density, options.backdrop, options.is_wall, is_fast),
        background and loader.digest_of(background),
    )
    spaces = {ad.id: (ad.width, ad.height) for placements in banners for ad in placements}
    views = {id: scene.view(id, space) for id, space in spaces.items()}
    pictures = {view.picture.number: view.picture for view in views.values()}
    # The picture cache is quick only in the order of the numbers.
    contents = {number: loader.digest_of(pictures[number]) for number in sorted(pictures)}
    shown = {
        id: digest([contents[view.picture.number], view.box, view.size])
        for id, view in views.items()
    }
    return [
        digest([common, [(shown[id], *place) for id, *place in in_reading_order(placements)]])
        for placements in banners
    ]


def _program_digest() -> str:
    """Return a digest of the code and the libraries that draw and encode a banner."""
    libraries = PIL.__version__, np.__version__, *map(features.version, _CODECS)
    return digest([allocation.__version__, _code_digest(), libraries])


@cache
def _code_digest() -> str:
    """Return a digest of the drawing code, which changes between releases too."""
    root = Path(allocation.__file__).parent
    sources = sorted(path for folder in _CODE for path in (root / folder).rglob("*.py"))
    return fingerprint_of(path.read_bytes() for path in sources)
