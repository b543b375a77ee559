"""All pictures of an upload, each checked by decoding it, within a fixed memory budget."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from PIL import Image

from allocation.intake.archives.archive import Member, read_member
from allocation.intake.limits import MEGAPIXEL, Limits
from allocation.intake.pictures.decoding import decode, open_picture
from allocation.intake.pictures.svg import SvgRenderer, is_svg
from allocation.intake.problems import UnusableError

_KEPT_PIXELS = 32 * MEGAPIXEL  # pictures past this are decoded again when they are drawn


class Picture(NamedTuple):
    width: int
    height: int
    load: Callable[[], Image.Image]  # RGBA
    notes: dict[str, str]  # by kind; each continues a sentence that starts with the file's name


class PictureReader:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._svg = SvgRenderer(limits)

    def read(self, member: Member) -> Picture:
        return self._decode(*self._open(member))

    def read_all(self, members: Iterable[Member]) -> dict[Member, Picture | UnusableError]:
        """Raises, having decoded no more than the budget, if there are too many pixels in all."""
        pictures: dict[Member, Picture | UnusableError] = {}
        later, pixels = [], 0
        for member in members:
            try:
                image, notes = self._open(member)
                pixels += image.width * image.height
                if pixels <= _KEPT_PIXELS:
                    pictures[member] = self._decode(image, notes)
                else:
                    later.append(member)
            except UnusableError as error:
                pictures[member] = _detached(error)
            if pixels > self._limits.total_megapixels * MEGAPIXEL:
                raise UnusableError(
                    "limit",
                    f"The pictures are over the limit of {self._limits.total_megapixels:,} "
                    "megapixels in all. Use fewer or smaller ones.",
                )
        return pictures | {member: self._check_only(member) for member in later}

    def _check_only(self, member: Member) -> Picture | UnusableError:
        try:
            return self.read(member)._replace(load=lambda: self.read(member).load())
        except UnusableError as error:
            return _detached(error)

    def _open(self, member: Member) -> tuple[Image.Image, dict[str, str]]:
        data, notes = read_member(member, self._limits), {}
        if is_svg(data):
            data, incomplete = self._svg.render(data)
            if incomplete:
                notes["svg_reference"] = "names other files, which were left out. Embed them."
        return open_picture(data, self._limits), notes

    @staticmethod
    def _decode(image: Image.Image, notes: dict[str, str]) -> Picture:
        pixels, animated = decode(image)
        if animated:
            notes["animation"] = "is an animation or has several pages. Its first frame is used."
        return Picture(*pixels.size, lambda: pixels, notes)

    def close(self) -> None:
        self._svg.close()


def _detached(error: UnusableError) -> UnusableError:
    """A copy without the traceback, which holds the file's bytes."""
    return UnusableError(error.kind, error.message)
