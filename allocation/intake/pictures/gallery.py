"""A checked picture's pixels at a wanted size, from the cheapest source that is good enough."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PIL import Image

from allocation.intake.limits import Limits
from allocation.intake.pictures import svg
from allocation.intake.pictures.decoding import Raster
from allocation.intake.pictures.facts import Picture, Size
from allocation.intake.pictures.parallel import Task, run_all
from allocation.intake.pictures.resampling import HEADROOM, Box, resized
from allocation.intake.pictures.shelf import Shelf, fits_a_miniature
from allocation.intake.problems import TooMuchError, UnusableError


class View(NamedTuple):
    """The part `box` of a picture, in its own pixels, drawn at `size`."""

    picture: Picture
    box: Box
    size: Size

    @classmethod
    def whole(cls, picture: Picture) -> "View":
        return cls(picture, (0, 0, *picture.size), picture.size)

    @property
    def scale(self) -> float:
        left, top, right, bottom = self.box
        return max(self.size[0] / (right - left), self.size[1] / (bottom - top))


class Gallery:
    def __init__(self, shelf: Shelf, original: Callable[[Picture], bytes], limits: Limits) -> None:
        self._shelf, self._original, self._limits = shelf, original, limits
        self._svg = svg.SvgRenderer()
        self.blurred: list[Picture] = []  # drawings that had to be made from their copy

    def draw(self, view: View) -> Image.Image:
        [(_, pixels)] = self.draw_all([view])
        return pixels

    def draw_all(self, views: Sequence[View]) -> Iterator[tuple[int, Image.Image]]:
        """Each view's index with its RGBA pixels, in any order."""
        alike = defaultdict(list)  # rows may share a picture
        for index, view in enumerate(views):
            alike[view.picture.number, view.box, view.size].append(index)
        groups = (alike[key] for key in sorted(alike))
        for indexes, pixels in run_all(self._task(group, views[group[0]]) for group in groups):
            yield from ((index, pixels) for index in indexes)

    def _task(self, indexes: list[int], view: View) -> Task[tuple[list[int], Image.Image]]:
        memory, source = self._source(view)
        return Task(memory, lambda: (indexes, source()))

    def _source(self, view: View) -> tuple[int, Callable[[], Image.Image]]:
        picture, copy = view.picture, view.picture.copy
        if picture.is_drawing:
            if copy and copy.size == picture.size and view == View.whole(picture):
                return 0, partial(self._from_copy, view)
            return svg.MEMORY, partial(self._from_drawing, view, self._original(picture))
        if fits_a_miniature(picture.size):
            return 0, partial(_cut, self._shelf.miniature(picture), view)
        if copy and copy.size[0] / picture.width >= HEADROOM * view.scale:
            return 4 * copy.size[0] * copy.size[1], partial(self._from_copy, view)
        raster = Raster(self._original(picture), self._limits)
        shrink = max(1, int(1 / (HEADROOM * view.scale)))
        return raster.memory, lambda: _cut(raster.decode(shrink).pixels, view)

    def _from_copy(self, view: View) -> Image.Image:
        assert view.picture.copy
        return _cut(self._shelf.copy(view.picture.copy), view)

    def _from_drawing(self, view: View, data: bytes) -> Image.Image:
        try:
            return self._svg.draw(data, view.box, view.size)
        except (UnusableError, TooMuchError):  # it passed the check, so it must not fail the job
            self.blurred.append(view.picture)
            return self._from_copy(view)

    def close(self) -> None:
        self._svg.close()


def _cut(pixels: Image.Image, view: View) -> Image.Image:
    """`pixels` show the whole picture, at any scale."""
    if pixels.size == view.size == view.picture.size and view.box == (0, 0, *view.size):
        return pixels
    (width, height), (left, top, right, bottom) = view.picture.size, view.box
    box = (
        left * pixels.width / width,
        top * pixels.height / height,
        right * pixels.width / width,
        bottom * pixels.height / height,
    )
    return resized(pixels, view.size, box)
