"""What is to be packed: ads and a banner. Each checks itself when built."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral
from typing import NamedTuple

from allocation.packing.money import Amount, to_money

MAX_LENGTH = 1_000_000  # keeps the kernels' sums of areas inside 64 bits


class Rect(NamedTuple):
    """A rectangle in pixels, measured from the banner's top-left corner."""

    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True, slots=True, init=False)
class Ad:
    """An ad that pays `price` if it is placed. A `required` ad is already sold."""

    id: int
    width: int
    height: int
    price: Decimal
    required: bool

    def __init__(
        self, id: int, width: int, height: int, price: Amount, required: bool = False
    ) -> None:
        _freeze(
            self,
            id=id,
            width=_pixels(width, f"The width of ad {id}", least=1),
            height=_pixels(height, f"The height of ad {id}", least=1),
            price=to_money(price, f"The price of ad {id}"),
            required=bool(required),
        )


@dataclass(frozen=True, slots=True, init=False)
class Banner:
    """The space to fill. Each uncovered pixel keeps earning its share of `price`.

    Ads stay `gap` pixels from each other and `margin` pixels from the edge. They may touch a
    `reserved` rectangle, but not cover it.
    """

    width: int
    height: int
    price: Decimal
    gap: int
    margin: int
    reserved: tuple[Rect, ...]

    def __init__(
        self,
        width: int,
        height: int,
        price: Amount = 0,
        *,
        gap: int = 0,
        margin: int = 0,
        reserved: Iterable[tuple[int, int, int, int]] = (),
    ) -> None:
        _freeze(
            self,
            width=_pixels(width, "The banner's width", least=1),
            height=_pixels(height, "The banner's height", least=1),
            price=to_money(price, "The banner's price"),
            gap=_pixels(gap, "The gap", least=0),
            margin=_pixels(margin, "The margin", least=0),
        )
        if 2 * margin >= min(width, height):
            raise ValueError(
                f"A margin of {margin} leaves no room on a {width}×{height} banner. Reduce it."
            )
        _freeze(self, reserved=tuple(self._inside(Rect(*rect)) for rect in reserved))

    @property
    def area(self) -> int:
        return self.width * self.height

    def _inside(self, rect: Rect) -> Rect:
        checked = Rect(
            _pixels(rect.x, "A reserved area's x", least=0),
            _pixels(rect.y, "A reserved area's y", least=0),
            _pixels(rect.width, "A reserved area's width", least=1),
            _pixels(rect.height, "A reserved area's height", least=1),
        )
        if rect.x + rect.width > self.width or rect.y + rect.height > self.height:
            raise ValueError(
                f"The reserved area {','.join(map(str, rect))} reaches outside the "
                f"{self.width}×{self.height} banner. Move it or make it smaller."
            )
        return checked


def _pixels(length: int, what: str, least: int) -> int:
    if not isinstance(length, int | Integral) or not least <= length <= MAX_LENGTH:
        raise ValueError(
            f"{what} must be a whole number from {least} to {MAX_LENGTH:,}, not {length!r}."
        )
    return int(length)


def _freeze(instance: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
