"""A checked picture's pixels at a wanted size, from the cheapest source that is good enough."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

from PIL import Image

from allocation.findings import TooMuchError, UnusableError
from allocation.intake.pictures import svg
from allocation.intake.pictures.decoding import Raster
from allocation.intake.pictures.facts import Box, Picture, Size
from allocation.intake.pictures.parallel import Task, run_all
from allocation.intake.pictures.picture_cache import PictureCache, fits_a_miniature
from allocation.intake.pictures.resampling import HEADROOM, resized


class View(NamedTuple):
    """The part `box` of a picture, in its own pixels, drawn at `size`."""

    picture: Picture
    box: Box
    size: Size

    @classmethod
    def whole(cls, picture: Picture) -> "View":
        """Return the view of all of a picture at its own size."""
        return cls(picture, (0, 0, *picture.size), picture.size)

    @property
    def scale(self) -> float:
        """Return the drawn pixels per pixel of the picture, along the axis that has more."""
        left, top, right, bottom = self.box
        return max(self.size[0] / (right - left), self.size[1] / (bottom - top))


_Source = Callable[[View], Image.Image]
# A number stands for the original file, decoded that many times smaller.
SourceKind = Literal["miniature", "copy", "drawing"] | int


def source_for(views: Sequence[View]) -> SourceKind:
    """Choose the cheapest source that is sharp enough for all these views of one picture."""
    picture, copy = views[0].picture, views[0].picture.copy
    if picture.is_drawing and copy:
        is_whole = copy.size == picture.size and all(view == View.whole(picture) for view in views)
        return "copy" if is_whole else "drawing"
    if fits_a_miniature(picture.size):
        return "miniature"
    scale = max(view.scale for view in views)
    return "copy" if copy and copy.size[0] / picture.width >= HEADROOM * scale else _shrink(scale)


class PictureLoader:
    """Draws views of checked pictures, from the picture cache or else from the original file."""

    def __init__(self, picture_cache: PictureCache, original: Callable[[Picture], bytes]) -> None:
        self._cache, self._original = picture_cache, original
        self._svg = svg.SvgRenderer()
        self.blurred: list[Picture] = []  # drawings that had to be made from their copy

    def draw(self, view: View) -> Image.Image:
        """Return the RGBA pixels of one view."""
        [(_, pixels)] = self.draw_all([view])
        return pixels

    def draw_all(self, views: Sequence[View]) -> Iterator[tuple[int, Image.Image]]:
        """Yield each view's index and RGBA pixels, in any order. No picture is decoded twice."""
        by_picture: dict[int, dict[int, View]] = defaultdict(dict)
        for index, view in enumerate(views):
            by_picture[view.picture.number][index] = view
        for drawn in run_all(self._task(by_picture[number]) for number in sorted(by_picture)):
            yield from drawn

    def play(self, view: View) -> tuple[int, Iterator[tuple[Image.Image, int]]]:
        """Return how often an animation runs (0 is for ever), and its frames and milliseconds."""
        raster = Raster(self._original(view.picture))
        frames = raster.frames(_shrink(view.scale))
        return raster.plays, (
            (_crop_and_resize(pixels, view), duration) for pixels, duration in frames
        )

    def digest_of(self, picture: Picture) -> str:
        """Return a digest of every source from which a view of this picture may be drawn."""
        digest = hashlib.sha256(repr((picture.size, picture.frame)).encode())
        if source_for([View.whole(picture)]) == "miniature":
            digest.update(self._cache.miniature(picture).tobytes())
        else:
            digest.update(self._original(picture))
        if picture.copy:  # an SVG's also shows if the renderer or the machine's fonts have changed
            digest.update(self._cache.packed_copy(picture.copy).data)
        return digest.hexdigest()

    def _task(self, views: dict[int, View]) -> Task[list[tuple[int, Image.Image]]]:
        """Return the task that draws these views of one picture, each distinct view once."""
        memory, open_source = self._source(list(views.values()))

        def run() -> list[tuple[int, Image.Image]]:
            source = open_source()
            distinct = {(view.box, view.size): view for view in views.values()}
            drawn = {key: source(view) for key, view in distinct.items()}
            return [(index, drawn[view.box, view.size]) for index, view in views.items()]

        return Task(memory, run)

    def _source(self, views: list[View]) -> tuple[int, Callable[[], _Source]]:
        """Prepare the source for these views of one picture.

        Returns the memory that it takes, and a function that opens it, which another thread may
        call.
        """
        picture, kind = views[0].picture, source_for(views)
        if kind == "drawing":
            data = self._original(picture)
            return svg.MEMORY, lambda: partial(self._from_drawing, data)
        if kind == "miniature":
            miniature = self._cache.miniature(picture)
            return 0, lambda: partial(_crop_and_resize, miniature)
        if kind == "copy":
            copy = picture.copy
            assert copy
            memory = 0 if picture.is_drawing else 4 * copy.size[0] * copy.size[1]
            return memory, lambda: partial(_crop_and_resize, self._cache.copy(copy))
        raster = Raster(self._original(picture))
        return raster.memory, lambda: partial(
            _crop_and_resize, raster.decode(kind, picture.frame).pixels
        )

    def _from_drawing(self, data: bytes, view: View) -> Image.Image:
        """Render a view of an SVG. If that fails, scale its cached copy and add it to `blurred`."""
        try:
            return self._svg.draw(data, view.box, view.size)
        except (UnusableError, TooMuchError):  # it passed the check, so it must not fail the job
            assert view.picture.copy
            self.blurred.append(view.picture)
            return _crop_and_resize(self._cache.copy(view.picture.copy), view)


def _shrink(scale: float) -> int:
    """Return how many times smaller a picture may be decoded, to be shown at this scale."""
    return max(1, int(1 / (HEADROOM * scale)))


def _crop_and_resize(pixels: Image.Image, view: View) -> Image.Image:
    """Return a view's pixels, taken from `pixels`, which show the whole picture at any scale."""
    if pixels.size == view.size == view.picture.size and view.box == (0, 0, *view.size):
        return pixels
    (width, height), (left, top, right, bottom) = view.picture.size, view.box
    box = (
        left * pixels.width / width,
        top * pixels.height / height,
        right * pixels.width / width,
        bottom * pixels.height / height,
    )
    block = int(pixels.width / width / (HEADROOM * view.scale))
    if block > 1:
        pixels = pixels.reduce(block)
        box = box[0] / block, box[1] / block, box[2] / block, box[3] / block
    return resized(pixels, view.size, box)
