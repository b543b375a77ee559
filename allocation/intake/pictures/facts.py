"""What checking a picture has learned. It is kept, so that no later step has to look again."""

from typing import NamedTuple

Size = tuple[int, int]
Box = tuple[float, float, float, float]  # left, top, right, bottom
Colour = tuple[int, int, int]


class Copy(NamedTuple):
    """Where the kept copy of a picture is, among the bytes of all copies."""

    start: int
    length: int
    size: Size


class Content(NamedTuple):
    """What is left of a picture without its empty or plain border."""

    box: Box
    border: Colour | None  # if it is plain, and not clear


class Picture(NamedTuple):
    """The facts about a checked picture, and where the picture cache holds its pixels."""

    path: str | None  # in the archive; None for the background
    width: int
    height: int
    is_drawing: bool  # an SVG, which is sharp at any size
    frame: int  # of an animation: the one that is shown
    content: Content | None  # None if there is nothing to trim
    notes: dict[str, str]  # by kind; each continues a sentence that starts with the file's name
    number: int = 0  # of its miniature
    copy: Copy | None = None

    @property
    def size(self) -> Size:
        return self.width, self.height
