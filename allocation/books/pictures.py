"""A book's own copies of its pictures, and the banners that are drawn from them.

Each picture is stored once, as a PNG that is named by its content and its size, and never changes.
"""

import hashlib
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from PIL import Image

from allocation import storage
from allocation.books.ads import Appearance, Creative
from allocation.books.settings import Settings
from allocation.findings import Finding, InputError, TooMuchError, UnusableError
from allocation.intake import Limits, NamedFile, Picture, PictureLoader, View
from allocation.intake.pictures import single
from allocation.intake.pictures.facts import Box, Size
from allocation.intake.pictures.placeholder import placeholder_at, placeholder_for
from allocation.intake.pictures.resampling import fitted, resized
from allocation.models import Book
from allocation.order.sizing import SizedAd
from allocation.output.drawing.encoding import to_png
from allocation.output.drawing.painting import PAGES, Scene, draw
from allocation.output.drawing.visibility import LogoVisibility
from allocation.packing import Placement

_NAME = re.compile(r"[0-9a-f]{24}-(\d{1,7})x(\d{1,7})")
_DENSEST = 2  # no banner is drawn with more pixels for each of its own


def store(book: Book, pixels: Image.Image) -> str:
    """Store a picture in the book, and return its name."""
    content = to_png(pixels, fast=True)
    name = f"{hashlib.blake2b(content, digest_size=12).hexdigest()}-{pixels.width}x{pixels.height}"
    storage.save_once(_path(book, name), content)
    return name


def store_listed(book: Book, ads: Sequence[SizedAd], loader: PictureLoader) -> dict[int, str]:
    """Store the pictures of a list's ads, and return their names by id. A row may have none."""
    ads = [ad for ad in ads if not placeholder_at(ad.listed.picture.path)]
    views = [_view_to_store(ad.listed.picture, ad.box, ad.space) for ad in ads]
    return {ads[index].id: store(book, pixels) for index, pixels in loader.draw_all(views)}


def store_background(settings: Settings, background: Picture, loader: PictureLoader) -> str:
    """Store a background at the size at which the book draws it, and return its name."""
    density, banner = settings.options.density, settings.banner
    size = density * banner.width, density * banner.height
    return store(settings.book, loader.draw(View.whole(background)._replace(size=size)))


def store_file(settings: Settings, file: NamedFile, limits: Limits) -> tuple[str, Size]:
    """Check and store an uploaded picture, sharp enough for an ad of any size that can fit.

    Returns its name and its own size. Raises `InputError` if it cannot be used.
    """
    space = settings.banner.width, settings.banner.height
    try:
        with single.opened(file.name, file.read(), limits) as (picture, loader):
            pixels = loader.draw(_view_to_store(picture, (0, 0, *picture.size), space))
    except (UnusableError, TooMuchError) as error:
        raise InputError(
            [Finding("picture", None, "bad_picture", f"{file.name} {error}")]
        ) from None
    return store(settings.book, pixels), picture.size


def is_stored(book: Book, name: str) -> bool:
    """Whether the book has a picture of this name."""
    return bool(_NAME.fullmatch(name)) and storage.size(_path(book, name)) is not None


def size_of(name: str) -> Size:
    """Return the size of the stored picture that has this name."""
    match = _NAME.fullmatch(name)
    assert match
    return int(match[1]), int(match[2])


def read(book: Book, name: str) -> bytes:
    """Return a stored picture's PNG."""
    return storage.read(_path(book, name))


def vanishes_on_light_page(settings: Settings, name: str) -> bool:
    """Whether a stored picture is too pale for a light page, which shows through the banner."""
    if settings.options.backdrop or settings.book.background:
        return False  # it gets a tile where it needs one
    pixels = Image.open(io.BytesIO(read(settings.book, name)), formats=["PNG"]).convert("RGBA")
    return LogoVisibility(pixels).vanishes_on(PAGES["light"])


def draw_banner(settings: Settings, ads: Iterable[Appearance]) -> dict[int, Image.Image]:
    """Draw a banner with these ads at each of the book's densities, and return it by density.

    An ad whose picture has not come is drawn as its name.
    """
    ads, book, banner = list(ads), settings.book, settings.banner
    pictures = [_picture_of(ad.creative) for ad in ads]

    def view(id: int, space: Size) -> View:
        return View.whole(pictures[id])._replace(size=fitted(pictures[id].size, space))

    background = _stored_picture(book.background) if book.background else None
    scene = Scene(settings.options, (banner.width, banner.height), background, view)
    placements = [Placement(id, x, y, *ad.size) for id, (x, y, ad) in enumerate(ads)]
    return draw(scene, _Loader(book), placements, [], None).images


def banner_png(settings: Settings, ads: Iterable[Appearance]) -> bytes:
    """Draw a banner for one of our own pages, as a PNG at the book's highest density."""
    return to_png(draw_banner(settings, ads)[settings.options.density], fast=True)


class _Loader:
    """Draws views of a book's stored pictures, and of the names that stand in for missing ones."""

    def __init__(self, book: Book) -> None:
        self._book = book

    def draw(self, view: View) -> Image.Image:
        return self._scaled(self._decoded(view.picture), view)

    def draw_all(self, views: Sequence[View]) -> Iterator[tuple[int, Image.Image]]:
        picture, pixels = None, Image.Image()
        for index, view in enumerate(views):
            if view.picture != picture:  # an ad's views at each density follow each other
                picture, pixels = view.picture, self._decoded(view.picture)
            yield index, self._scaled(pixels, view)

    def _decoded(self, picture: Picture) -> Image.Image:
        placeholder = placeholder_at(picture.path)
        content = placeholder.read() if placeholder else read(self._book, str(picture.path))
        return Image.open(io.BytesIO(content), formats=["PNG"]).convert("RGBA")

    @staticmethod
    def _scaled(pixels: Image.Image, view: View) -> Image.Image:
        return resized(pixels, view.size, (0, 0, *pixels.size))


def _view_to_store(picture: Picture, box: Box, space: Size) -> View:
    """Return the view that keeps all the detail that an ad of this size can show."""
    shown = box[2] - box[0], box[3] - box[1]
    size = fitted(shown, (_DENSEST * space[0], _DENSEST * space[1]))
    if not picture.is_drawing and shown[0] <= size[0]:
        size = max(1, round(shown[0])), max(1, round(shown[1]))
    return View(picture, box, size)


def _picture_of(creative: Creative) -> Picture:
    if creative.picture:
        return _stored_picture(creative.picture)
    path = placeholder_for(creative.name or "New ad", *creative.size).path
    return Picture(path, *creative.size, is_drawing=False, frame=0, content=None, notes={})


def _stored_picture(name: str) -> Picture:
    return Picture(name, *size_of(name), is_drawing=False, frame=0, content=None, notes={})


def _path(book: Book, name: str) -> str:
    return f"{book.folder}/pictures/{name}.png"
