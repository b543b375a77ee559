"""The public pictures of a book. Each is named when a script needs it, and drawn when asked for."""

import re
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress

from allocation import storage
from allocation.books import pictures
from allocation.books.ads import Appearance, Creative
from allocation.books.settings import Settings
from allocation.models import PublicPicture
from allocation.output.destinations.script import ENDINGS
from allocation.output.drawing.encoding import to_png
from allocation.output.names import digest

# What is drawn of each ad: x, y, width, height, its picture, and its name if it has no picture.
Recipe = list[tuple[int, int, int, int, str, str]]

_FILE_NAME = re.compile(r"([0-9a-f]{20})(.*)")
# Drawing takes much memory, and all visitors ask for a new slot's picture at the same moment.
_DRAWING_LOCK = threading.Lock()


def recipe_of(ads: Iterable[Appearance]) -> Recipe:
    """Return what shows of these ads in a picture, so that a new link makes no new picture."""
    return sorted((x, y, *ad.size, ad.picture, "" if ad.picture else ad.name) for x, y, ad in ads)


def name_of(settings: Settings, recipe: Recipe) -> str:
    """Return a picture's name, which is a digest of all that it is drawn from."""
    options = settings.options
    return digest([options.size, options.backdrop, settings.book.background, recipe])


def record(settings: Settings, recipes: Mapping[str, Recipe]) -> None:
    """Make these names public for as long as the book exists."""
    facts = {"book": settings.book, "backdrop": settings.options.backdrop}
    rows = (PublicPicture(name=name, ads=recipe, **facts) for name, recipe in recipes.items())
    PublicPicture.objects.bulk_create(rows, ignore_conflicts=True)


def read(key: str, file_name: str) -> bytes | None:
    """Return a picture of the book with this public key, or None if no script has named it."""
    if not (match := _FILE_NAME.fullmatch(file_name)) or match[2] not in ENDINGS:
        return None
    found = PublicPicture.objects.select_related("book")
    try:
        picture = found.get(book__public_key=key, book__is_open=True, name=match[1])
        index = ENDINGS.index(match[2])
        if index >= picture.book.options["density"]:
            return None
        if content := _stored(picture, index):
            return content
        with _DRAWING_LOCK:
            picture = found.get(pk=picture.pk)  # another request may have drawn it meanwhile
            return _stored(picture, index) or _draw_and_store(picture)[index]
    except PublicPicture.DoesNotExist:
        return None


def _stored(picture: PublicPicture, index: int) -> bytes | None:
    """Return one of a picture's files, unless it is missing or only partly written."""
    with suppress(FileNotFoundError):
        if picture.lengths:
            content = storage.read(_path(picture, index))
            return content if len(content) == picture.lengths[index] else None
    return None


def _draw_and_store(picture: PublicPicture) -> list[bytes]:
    """Draw and store a picture at each density, and return those files."""
    ads = (
        Appearance(x, y, Creative(name, "", "", stored, width, height))
        for x, y, width, height, stored, name in picture.ads
    )
    settings = Settings(picture.book)
    settings.options = settings.options.model_copy(update={"backdrop": picture.backdrop})
    images = pictures.draw_banner(settings, ads)
    files = [to_png(images[density]) for density in sorted(images)]
    for index, content in enumerate(files):
        storage.save_once(_path(picture, index), content)
    row = PublicPicture.objects.filter(pk=picture.pk, book__is_open=True)
    if not row.update(lengths=[len(content) for content in files]):
        storage.delete_folder(picture.book.folder)  # the book was deleted during the drawing
    return files


def _path(picture: PublicPicture, index: int) -> str:
    return f"{picture.book.folder}/public/{picture.name}{ENDINGS[index]}"
