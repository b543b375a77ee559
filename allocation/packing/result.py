"""The outcome of an allocation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from allocation.findings import Message, Option
from allocation.packing.model import Ad, Banner

Reason = Literal["too_large", "below_banner_price", "outbid", "competitor", "outside_plan"]


class Placement(NamedTuple):
    """Where an ad lies on a banner: its top-left corner and its size, in pixels."""

    id: int
    x: int
    y: int
    width: int
    height: int


class Unplaced(NamedTuple):
    """An ad that was left out, and why."""

    id: int
    reason: Reason


class Bill(NamedTuple):
    """What an ad pays for its whole booking. `bills` holds these by id, if the banner has zones."""

    factor: Decimal  # the mean under the ad, to six places
    amount: Decimal


class _Bounded:
    """The upper bound of a layout or a plan."""

    revenue: Decimal
    _find_bound: Callable[[], Decimal]

    @cached_property
    def upper_bound(self) -> Decimal:
        """The most that as many banners can earn. It is found on first use, which takes time."""
        return self._find_bound()

    @property
    def proven_optimal(self) -> bool:
        return self.revenue >= self.upper_bound


@dataclass(frozen=True)
class Layout(_Bounded):
    """Where the ads go, in sort order, and what the banner then earns."""

    banner: Banner
    algorithm: str
    placements: tuple[Placement, ...]
    unplaced: tuple[Unplaced, ...]
    allocated_value: Decimal
    revenue: Decimal
    _find_bound: Callable[[], Decimal] = field(repr=False, compare=False)
    bills: Mapping[int, Bill] = field(default_factory=dict, repr=False, compare=False)

    @property
    def waste_pixels(self) -> int:
        return self.banner.area - sum(ad.width * ad.height for ad in self.placements)

    @property
    def waste_rate(self) -> float:
        return self.waste_pixels / self.banner.area

    def __str__(self) -> str:
        return (
            f"{len(self.placements)} of {len(self.placements) + len(self.unplaced)} ads on "
            f"{self.banner.width}×{self.banner.height}: revenue {self.revenue}, "
            f"waste {self.waste_rate:.2%}"
        )


class Obstruction(NamedTuple):
    """The slots of a rejected ad's window that could not take it, counted from 1."""

    full: tuple[int, ...]
    with_competitor: tuple[int, ...]


@dataclass(frozen=True)
class Plan(_Bounded):
    """A layout for each slot. In a layout's figures, each appearance pays an equal share."""

    layouts: tuple[Layout, ...]
    unplaced: tuple[Unplaced, ...]
    allocated_value: Decimal
    revenue: Decimal
    obstructions: Mapping[int, Obstruction] = field(repr=False)  # by id; none for a single banner
    _find_bound: Callable[[], Decimal] = field(repr=False, compare=False)
    bills: Mapping[int, Bill] = field(default_factory=dict, repr=False, compare=False)
    # By id: how many sold ads would have to move for an ad that was left out.
    moves_needed: Mapping[int, int] = field(default_factory=dict, repr=False, compare=False)
    # The ids of ads that were left out and surely have no room, however the sold ads are arranged
    # and whatever else is left out. For any other ad, room may exist that was not found.
    proven_without_room: frozenset[int] = field(default=frozenset(), repr=False, compare=False)

    @classmethod
    def of(cls, layout: Layout) -> "Plan":
        """Return the plan that consists of this one banner."""
        figures = layout.unplaced, layout.allocated_value, layout.revenue
        return cls((layout,), *figures, {}, lambda: layout.upper_bound)

    @property
    def waste_pixels(self) -> int:
        return sum(layout.waste_pixels for layout in self.layouts)

    @property
    def waste_rate(self) -> float:
        return self.waste_pixels / sum(layout.banner.area for layout in self.layouts)

    def __str__(self) -> str:
        booked = len({ad.id for layout in self.layouts for ad in layout.placements})
        return (
            f"{booked} of {booked + len(self.unplaced)} ads in {len(self.layouts)} slots: "
            f"revenue {self.revenue}, waste {self.waste_rate:.2%}"
        )


class QuoteRequest(NamedTuple):
    """The question at what price the ad `id` would have got on a finished banner."""

    ads: Sequence[Ad]
    banner: Banner
    placements: Sequence[Placement]
    id: int
    places: int = 2  # the decimals of the list's bills


class QuotedPrice(NamedTuple):
    """A price at which an ad gets on, and the layout that backs it."""

    price: Decimal  # never below the ad's own
    layout: Layout  # holds the ad at that price, and earns at least as much as the banner did


class RequiredAdsError(ValueError):
    """The required ads `ids` found no place. If `proven`, no layout holds all required ads."""

    def __init__(self, ids: tuple[int, ...], proven: bool, beside_sold: bool = False) -> None:
        super().__init__(ids, proven)
        self.beside_sold = beside_sold
        self.ids = ids
        self.proven = proven

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> str:
        """The cause and the remedy, which may refer to an option."""
        left_out = f"Left without a place: ad {', '.join(map(str, self.ids))}."
        if self.beside_sold:
            return Message(
                f"The ads that are sold leave no room for all required ones. {left_out} ",
                "Cancel one, require fewer ads, or turn on ",
                Option("rearrange"),
                ".",
            )
        if self.proven:
            return (
                f"It is proven that the required ads cannot all fit. {left_out} "
                "Use a larger banner, a smaller gap or margin, or require fewer ads. "
                "Competitors never share a banner."
            )
        return (
            f"A layout with all required ads was not found, though one may exist. {left_out} "
            "Try the algorithm “best” with more time, a larger banner, or fewer required ads."
        )
