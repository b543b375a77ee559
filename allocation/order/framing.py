"""Which part of a picture is shown when its border is cut off."""

from collections import Counter
from collections.abc import Iterable

from allocation.intake import Picture
from allocation.intake.pictures.facts import Box, Colour

_BUTTONS = {(88, 31), (80, 15), (176, 62)}
_PALEST_PLATE = 235  # in each channel; anything paler is the white of the page
_PLATE_MARGIN = 0.25  # of the lettering's shorter side
_UNSEEN_MARGIN = 0.06  # of white on white, where a wide one would only make the logo look smaller
_LEAST_CARDS = 3
_LEAST_FILL = 0.5  # of a white card, by its lettering and margin; the rest is mere padding


class Framing:
    """Cuts off a clear border, but leaves a margin of a plate, and a card or a button whole.

    On a wall, a *card* is a picture on a colour, or one of several opaque ones of one size.
    Padded white ones would look too small beside logos that are cut, so they count only if all
    pictures have their size, or one on a colour has.
    """

    def __init__(
        self, pictures: Iterable[Picture], is_wall: bool, ground: Colour | None = None
    ) -> None:
        """`ground` is the colour behind the pictures, if that is one plain colour."""
        self._is_wall = is_wall
        is_on_white = is_wall and ground is not None and min(ground) > _PALEST_PLATE
        self._margin = _UNSEEN_MARGIN if is_on_white else _PLATE_MARGIN
        distinct = {picture.number: picture for picture in pictures} if is_wall else {}
        self._opaque_sizes = Counter(
            each.size for each in distinct.values() if not each.content or each.content.border
        )
        self._card_sizes = {each.size for each in distinct.values() if _is_on_a_plate(each)}
        self._card_sizes |= {size for size, n in self._opaque_sizes.items() if n == len(distinct)}

    def box(self, picture: Picture) -> Box:
        """Return the part of the picture to show."""
        whole, content = (0, 0, *picture.size), picture.content
        if not content:
            return whole
        if not content.border:
            return content.box
        is_plate = _is_on_a_plate(picture)
        if (self._is_wall and is_plate) or picture.size in _BUTTONS:
            return whole
        if not (is_plate or self._is_wall):
            return content.box
        left, top, right, bottom = content.box
        margin = max(2, round(self._margin * min(right - left, bottom - top)))
        right, bottom = min(picture.width, right + margin), min(picture.height, bottom + margin)
        left, top = max(0, left - margin), max(0, top - margin)
        is_padded = (right - left) * (bottom - top) < _LEAST_FILL * picture.width * picture.height
        is_card = self._opaque_sizes[picture.size] >= _LEAST_CARDS
        if is_card and (picture.size in self._card_sizes or not is_padded):
            return whole
        return left, top, right, bottom


def _is_on_a_plate(picture: Picture) -> bool:
    """Whether a picture has a plain border of another colour than white."""
    border = picture.content.border if picture.content else None
    return border is not None and min(border) <= _PALEST_PLATE
