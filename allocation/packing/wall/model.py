"""What goes into the layout of a wall, and what comes out."""

from decimal import Decimal
from typing import NamedTuple

from allocation.packing.model import Rect
from allocation.packing.result import Layout


class Logo(NamedTuple):
    """A logo to place. It has a shape and a price, but no size yet."""

    id: int
    aspect: float  # width / height
    price: Decimal
    tier: int = 0  # its index among the wall's tiers, if there are any
    payments: int = 1  # how often its price is paid, in the time over which logos are compared

    @property
    def worth(self) -> Decimal:
        """The amount by which the logo is sized and ordered."""
        return self.price * self.payments


class Tier(NamedTuple):
    """A rank of logos, which keep their order and have rows of their own."""

    heading: float = 0  # the width of its heading, in ems; 0 for none
    may_share_a_row: bool = False  # with its neighbours, if each has one logo and a heading


class Wall(NamedTuple):
    """A finished wall. Its layout's banner has the height that was worked out, if any was."""

    layout: Layout
    headings: dict[int, Rect]  # by tier
    font_size: int
    is_legible: bool
    has_mixed_rows: bool  # the height could not give each tier its own
    legible_height: int | None  # in either case, if the banner is wide enough: the height it needs


class WallTooSmallError(ValueError):
    """The logos do not fit at any scale. `legible_height` is as in `Wall`."""

    def __init__(self, legible_height: int | None) -> None:
        super().__init__(legible_height)
        self.legible_height = legible_height
