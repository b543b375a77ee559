"""Checks pictures by decoding each once, and keeps what later steps need of them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from allocation.findings import TooMuchError, UnusableError
from allocation.intake.archives.archive import Member, read_member
from allocation.intake.limits import MEGAPIXEL, Limits
from allocation.intake.pictures import svg
from allocation.intake.pictures.decoding import Decoded, Raster
from allocation.intake.pictures.facts import Picture
from allocation.intake.pictures.parallel import Task, run_all
from allocation.intake.pictures.picture_cache import (
    Packed,
    PictureCache,
    PictureCacheWriter,
    miniature_of,
    packed,
)
from allocation.intake.pictures.trimming import content_of, is_empty

_COPY_PIXELS = MEGAPIXEL // 4  # a picture up to this size is as quickly decoded again
_DECODED_UNSHRUNK = MEGAPIXEL  # so that one that may be shown unscaled is trimmed to the pixel
_DECODED_BEFORE_COUNTING = 32 * MEGAPIXEL


class KnownPictures(NamedTuple):
    """The pictures, by path, that an earlier check of the same archive found good."""

    pictures: Mapping[str | None, Picture]
    picture_cache: PictureCache


class _Examined(NamedTuple):
    """A good picture's facts, with the pixels that are still to be written to the cache."""

    picture: Picture
    miniature: Image.Image
    copy: Packed | None


_Outcome = tuple[Member, _Examined | UnusableError]


class Examiner:
    """Checks pictures in parallel, and writes their picture cache to a folder. Close it after."""

    def __init__(self, limits: Limits, folder: Path, known: KnownPictures | None = None) -> None:
        self._limits, self._known = limits, known
        self._cache = PictureCacheWriter(folder)
        self._svg = svg.SvgRenderer()

    def examine(self, members: Iterable[Member]) -> dict[Member, Picture | UnusableError]:
        """Return each member's facts, or the error that makes it unusable.

        Raises `TooMuchError`, after little work, if there are too many pixels in all.
        """
        return {
            member: self._cache.add(*outcome) if isinstance(outcome, _Examined) else outcome
            for member, outcome in run_all(self._tasks(list(members)))
        }

    def _tasks(self, members: list[Member]) -> Iterator[Task[_Outcome]]:
        """Yield a task for each member, those known from an earlier check first.

        Past `_DECODED_BEFORE_COUNTING` pixels, decoding waits until all headers are read, so that
        an upload over the limit is refused early.
        """
        known = self._known.pictures if self._known else {}
        old = {member: known[member.path] for member in members if member.path in known}
        total, later = 0, []
        for member, picture in sorted(old.items(), key=lambda item: item[1].number):
            total += 0 if picture.is_drawing else picture.width * picture.height
            yield Task(0, partial(_attempt, member, partial(self._from_earlier_check, picture)))
        for member in (member for member in members if member not in old):
            area, task = self._task(member)
            total += area
            if total > self._limits.total_megapixels * MEGAPIXEL:
                raise TooMuchError(
                    f"The pictures are over the limit of {self._limits.total_megapixels:,} "
                    "megapixels in all. Use fewer or smaller ones."
                )
            if total <= _DECODED_BEFORE_COUNTING:
                yield task
            else:
                later.append(member)
        for member in later:
            yield self._task(member)[1]

    def _task(self, member: Member) -> tuple[int, Task[_Outcome]]:
        """Return the number of pixels that a member's header states, and the task to decode it."""
        try:
            data = read_member(member, self._limits)
            if svg.is_svg(data):
                work = partial(self._examine_drawing, member, data)
                return 0, Task(svg.MEMORY, partial(_attempt, member, work))
            raster = Raster(data)
            is_shown_whole = member.path is None
            if excess := self._limits.too_many_pixels(
                *raster.size, raster.is_costly or is_shown_whole
            ):
                raise UnusableError("limit", f"is too large: {excess} Scale it down.")
        except UnusableError as error:
            refusal = member, error.detached()
            return 0, Task(0, lambda: refusal)
        work = partial(_examine_raster, member, raster)
        return raster.area, Task(raster.memory, partial(_attempt, member, work))

    def _from_earlier_check(self, picture: Picture) -> _Examined:
        assert self._known
        picture_cache = self._known.picture_cache
        copy = picture_cache.packed_copy(picture.copy) if picture.copy else None
        return _Examined(picture, picture_cache.miniature(picture), copy)

    def _examine_drawing(self, member: Member, data: bytes) -> _Examined:
        decoded = self._svg.preview(data)
        examined = _examine_pixels(member, decoded, is_drawing=True)
        return examined._replace(copy=packed(decoded.pixels))

    def close(self) -> None:
        """Write the last miniatures, which completes the cache."""
        self._cache.flush()


def _examine_raster(member: Member, raster: Raster) -> _Examined:
    """Decode and examine a bitmap. A reduced copy is kept of a large one that is no JPEG."""
    shrink = math.ceil(math.sqrt(raster.area / _COPY_PIXELS))
    decoding_shrink = shrink if raster.area > _DECODED_UNSHRUNK else 1
    decoded = raster.decode(decoding_shrink)
    examined = _examine_pixels(member, decoded, is_drawing=False)
    if shrink == 1 or raster.format == "JPEG":  # which decodes at a reduced size
        return examined
    return examined._replace(copy=packed(decoded.pixels.reduce(shrink // decoding_shrink)))


def _examine_pixels(member: Member, decoded: Decoded, is_drawing: bool) -> _Examined:
    """Return a decoded picture's facts and miniature, with a note if it is empty."""
    pixels, size, notes, frame = decoded
    if member.path is not None and is_empty(pixels):
        notes["empty_picture"] = (
            "is empty: it shows nothing at all. Ask the advertiser for another file."
        )
    picture = Picture(member.path, *size, is_drawing, frame, content_of(pixels, size), notes)
    return _Examined(picture, miniature_of(pixels), None)


def _attempt(member: Member, work: Callable[[], _Examined]) -> _Outcome:
    """Run `work`, and return the member with its result or its error."""
    try:
        return member, work()
    except UnusableError as error:
        return member, error.detached()
