"""The outcome of an allocation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from allocation.packing.model import Banner

Reason = Literal["too_large", "below_banner_price", "outbid"]


class Placement(NamedTuple):
    id: int
    x: int
    y: int
    width: int
    height: int


class Unplaced(NamedTuple):
    id: int
    reason: Reason


@dataclass(frozen=True)
class Layout:
    """Where the ads go, in sort order, and what the banner then earns."""

    banner: Banner
    algorithm: str
    placements: tuple[Placement, ...]
    unplaced: tuple[Unplaced, ...]
    allocated_value: Decimal
    revenue: Decimal
    _find_bound: Callable[[], Decimal] = field(repr=False, compare=False)

    @cached_property
    def upper_bound(self) -> Decimal:
        """No layout earns more. Found on first use, as it can cost more than a heuristic."""
        return self._find_bound()

    @property
    def proven_optimal(self) -> bool:
        return self.revenue >= self.upper_bound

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


class RequiredAdsError(ValueError):
    """The required ads `ids` found no place. If `proven`, no layout holds all required ads."""

    def __init__(self, ids: tuple[int, ...], proven: bool) -> None:
        super().__init__(ids, proven)
        self.ids = ids
        self.proven = proven

    def __str__(self) -> str:
        left_out = f"Left without a place: ad {', '.join(map(str, self.ids))}."
        if self.proven:
            return (
                f"It is proven that the required ads cannot all fit. {left_out} "
                "Use a larger banner, a smaller gap or margin, or require fewer ads."
            )
        return (
            f"A layout with all required ads was not found, though one may exist. {left_out} "
            "Try the algorithm “best” with more time, a larger banner, or fewer required ads."
        )
