"""A small copy of a background, for the form to draw areas on."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from allocation.intake.archives.archive import Member
from allocation.intake.limits import Limits
from allocation.intake.pictures.examining import Examiner
from allocation.intake.pictures.facts import Picture, Size
from allocation.intake.pictures.loader import PictureLoader, View
from allocation.intake.pictures.picture_cache import PictureCache
from allocation.intake.pictures.resampling import fitted

_LARGEST = 1000, 1000


def preview(data: bytes, limits: Limits) -> tuple[Image.Image, Size] | None:
    """Return a background's pixels, scaled down if it is large, and its own size.

    Returns None if the file is not fit to be a background.
    """
    with TemporaryDirectory() as folder:
        with closing(Examiner(limits, Path(folder))) as examiner:
            [picture] = examiner.examine([Member(None, len(data), lambda: data)]).values()
        if not isinstance(picture, Picture):
            return None
        view = View.whole(picture)._replace(size=min(picture.size, fitted(picture.size, _LARGEST)))
        with closing(PictureCache.in_folder(Path(folder))) as picture_cache:
            return PictureLoader(picture_cache, lambda _: data).draw(view), picture.size
