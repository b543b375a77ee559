"""Checks and decodes a picture that comes by itself, outside any upload."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from allocation.findings import UnusableError
from allocation.intake.archives.archive import Member
from allocation.intake.limits import Limits
from allocation.intake.pictures.examining import Examiner
from allocation.intake.pictures.facts import Picture, Size
from allocation.intake.pictures.loader import PictureLoader, View
from allocation.intake.pictures.picture_cache import PictureCache
from allocation.intake.pictures.resampling import fitted

_LARGEST = 1000, 1000


@contextmanager
def opened(
    path: str | None, data: bytes, limits: Limits
) -> Iterator[tuple[Picture, PictureLoader]]:
    """Yield a picture's facts, and a loader that draws it. A background has no `path`.

    Raises `UnusableError` if the file is not fit to be shown.
    """
    with TemporaryDirectory() as folder:
        with closing(Examiner(limits, Path(folder))) as examiner:
            [picture] = examiner.examine([Member(path, len(data), lambda: data)]).values()
        if isinstance(picture, UnusableError):
            raise picture
        with closing(PictureCache.in_folder(Path(folder))) as picture_cache:
            yield picture, PictureLoader(picture_cache, lambda _: data)


def preview(data: bytes, limits: Limits) -> tuple[Image.Image, Size] | None:
    """Return a background's pixels, scaled down if it is large, and its own size.

    Returns None if the file is not fit to be a background.
    """
    with suppress(UnusableError), opened(None, data, limits) as (picture, loader):
        view = View.whole(picture)._replace(size=min(picture.size, fitted(picture.size, _LARGEST)))
        return loader.draw(view), picture.size
    return None
