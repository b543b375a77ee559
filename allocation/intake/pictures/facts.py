"""What checking a picture has learned. It is kept, so that no later step has to look again."""

from typing import NamedTuple

Size = tuple[int, int]


class Copy(NamedTuple):
    """Where the kept copy of a picture is, among the bytes of all copies."""

    start: int
    length: int
    size: Size


class Picture(NamedTuple):
    path: str | None  # in the archive; None for the background
    width: int
    height: int
    is_drawing: bool  # an SVG, which is sharp at any size
    notes: dict[str, str]  # by kind; each continues a sentence that starts with the file's name
    number: int = 0  # of its miniature
    copy: Copy | None = None

    @property
    def size(self) -> Size:
        return self.width, self.height
