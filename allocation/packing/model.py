"""What is to be packed: ads and a banner. Each checks itself when built."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral
from typing import NamedTuple

from allocation.money import Amount, to_money

MAX_LENGTH = 1_000_000  # keeps the kernels' sums of areas inside 64 bits
MAX_SLOTS = 366
MAX_ZONES = 50
MAX_FACTOR = 1000


class Rect(NamedTuple):
    """A rectangle in pixels, measured from the banner's top-left corner."""

    x: int
    y: int
    width: int
    height: int


class Zone(NamedTuple):
    """A rectangle whose pixels cost `factor` times the usual."""

    x: int
    y: int
    width: int
    height: int
    factor: Decimal


@dataclass(frozen=True, slots=True, init=False)
class Ad:
    """An ad that pays `price` if it is placed. A `required` ad must be placed.

    In a plan it appears in `times` of the slots from `first` to `last`, or in none, and `price` is
    for all of them. Ads of one `group` never share a banner.
    """

    id: int
    width: int
    height: int
    price: Decimal
    required: bool
    times: int
    first: int
    last: int | None  # None is the plan's end
    group: Hashable  # None, "" and 0 are no group

    def __init__(
        self,
        id: int,
        width: int,
        height: int,
        price: Amount,
        required: bool = False,
        *,
        times: int = 1,
        first: int = 1,
        last: int | None = None,
        group: Hashable = None,
    ) -> None:
        if (times, first, last) != (1, 1, None):
            times = _whole(times, f"The times of ad {id}", least=1)
            first = _whole(first, f"The first slot of ad {id}", least=1)
        if last is not None:
            what = f"With {times} times from slot {first}, the last slot of ad {id}"
            last = _whole(last, what, least=first + times - 1)
        _freeze(
            self,
            id=id,
            width=_whole(width, f"The width of ad {id}", least=1),
            height=_whole(height, f"The height of ad {id}", least=1),
            price=to_money(price, f"The price of ad {id}"),
            required=bool(required),
            times=times,
            first=first,
            last=last,
            group=group or None,
        )


@dataclass(frozen=True, slots=True, init=False)
class Banner:
    """The space to fill. Each uncovered pixel keeps earning its share of `price`.

    Ads stay `gap` pixels from each other and `margin` pixels from the edge. They may touch a
    `reserved` rectangle, but not cover it.

    An ad pays its price times the mean factor of the `zones` under it. A later zone lies over an
    earlier one, and elsewhere the factor is 1.
    """

    width: int
    height: int
    price: Decimal
    gap: int
    margin: int
    reserved: tuple[Rect, ...]
    zones: tuple[Zone, ...]

    def __init__(
        self,
        width: int,
        height: int,
        price: Amount = 0,
        *,
        gap: int = 0,
        margin: int = 0,
        reserved: Iterable[tuple[int, int, int, int]] = (),
        zones: Iterable[tuple[int, int, int, int, Amount]] = (),
    ) -> None:
        _freeze(
            self,
            width=_whole(width, "The banner's width", least=1),
            height=_whole(height, "The banner's height", least=1),
            price=to_money(price, "The banner's price"),
            gap=_whole(gap, "The gap", least=0),
            margin=_whole(margin, "The margin", least=0),
        )
        if 2 * margin >= min(width, height):
            raise ValueError(
                f"A margin of {margin} leaves no room on a {width}×{height} banner. Reduce it."
            )
        _freeze(
            self,
            reserved=tuple(self._inside(Rect(*rect), "reserved area") for rect in reserved),
            zones=tuple(map(self._zone, zones)),
        )
        if len(self.zones) > MAX_ZONES:
            raise ValueError(f"There are over {MAX_ZONES} zones. Join some.")

    @property
    def area(self) -> int:
        return self.width * self.height

    def _inside(self, rect: Rect, noun: str) -> Rect:
        checked = Rect(
            _whole(rect.x, f"A {noun}'s x", least=0),
            _whole(rect.y, f"A {noun}'s y", least=0),
            _whole(rect.width, f"A {noun}'s width", least=1),
            _whole(rect.height, f"A {noun}'s height", least=1),
        )
        if rect.x + rect.width > self.width or rect.y + rect.height > self.height:
            raise ValueError(
                f"The {noun} {','.join(map(str, rect))} reaches outside the "
                f"{self.width}×{self.height} banner. Move it or make it smaller."
            )
        return checked

    def _zone(self, zone: tuple[int, int, int, int, Amount]) -> Zone:
        if len(zone) != len(Zone._fields):
            raise ValueError(f"{zone!r} is no zone. Give (x, y, width, height, factor).")
        rect = self._inside(Rect(*zone[:4]), "zone")
        what = f"The factor of the zone {','.join(map(str, rect))}"
        if (factor := to_money(zone[4], what)) > MAX_FACTOR:
            raise ValueError(f"{what} is over {MAX_FACTOR:,}. Raise the ads' prices instead.")
        return Zone(*rect, factor)


def _whole(number: int, what: str, least: int) -> int:
    if not isinstance(number, int | Integral) or not least <= number <= MAX_LENGTH:
        raise ValueError(
            f"{what} must be a whole number from {least} to {MAX_LENGTH:,}, not {number!r}."
        )
    return int(number)


def _freeze(instance: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
