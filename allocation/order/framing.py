"""Which part of a picture is shown when its border is cut off."""

from collections import Counter
from collections.abc import Iterable

from allocation.intake import Picture
from allocation.intake.pictures.facts import Box

_BUTTONS = {(88, 31), (80, 15), (176, 62)}
_PALEST_PLATE = 235  # in each channel; anything paler is the white of the page
_PLATE_MARGIN = 0.25  # of the lettering's shorter side
_LEAST_CARDS = 3


class Framing:
    """Cuts off a clear border, but leaves a margin of a plate, and a card or a button whole.

    On a wall, a *card* is a picture on a colour, or one of several opaque ones of one size.
    """

    def __init__(self, pictures: Iterable[Picture], is_wall: bool) -> None:
        self._is_wall = is_wall
        distinct = {picture.number: picture for picture in pictures} if is_wall else {}
        self._opaque_sizes = Counter(
            each.size for each in distinct.values() if not each.content or each.content.border
        )

    def box(self, picture: Picture) -> Box:
        """Return the part of the picture to show."""
        whole, content = (0, 0, *picture.size), picture.content
        if not content:
            return whole
        if not content.border:
            return content.box
        is_plate = min(content.border) <= _PALEST_PLATE
        is_card = self._is_wall and (is_plate or self._opaque_sizes[picture.size] >= _LEAST_CARDS)
        if is_card or picture.size in _BUTTONS:
            return whole
        if not (is_plate or self._is_wall):
            return content.box
        left, top, right, bottom = content.box
        margin = max(2, round(_PLATE_MARGIN * min(right - left, bottom - top)))
        right, bottom = min(picture.width, right + margin), min(picture.height, bottom + margin)
        return max(0, left - margin), max(0, top - margin), right, bottom
