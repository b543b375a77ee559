"""result.json. Stored results are read back through these classes, so new fields need defaults."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, Field, JsonValue, PlainSerializer

from allocation.intake import Problem
from allocation.packing import Rect

Money = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", str)]
Reason = Literal["too_large", "below_banner_price", "outbid", "excluded"]

REASONS: dict[Reason, str] = {
    "too_large": "Too large for the banner",
    "below_banner_price": "Pays less than the banner’s own pixels",
    "outbid": "Outbid for space",
    "excluded": "Excluded by you",
}


@dataclass(slots=True, kw_only=True)
class ReportedAd:
    """A plain class, as 50,000 models would take three times the memory."""

    id: int
    filename: str
    width: int
    height: int
    price: Money
    url: str
    alt: str
    required: bool
    tier: str = ""
    name: str = ""
    reference: str | None = None  # its id in the list, if that is text


@dataclass(slots=True, kw_only=True)
class PlacedAd(ReportedAd):
    x: int
    y: int
    vanishes_on: tuple[Literal["light", "dark"], ...] = ()


@dataclass(slots=True, kw_only=True)
class UnplacedAd(ReportedAd):
    reason: Reason


class Result(BaseModel):
    format: int = Field(default=1, description="The version of this format.")
    width: int
    height: int
    algorithm: str
    sort: str
    seed: int
    banner_price: Money
    gap: int
    margin: int
    reserved: list[Rect]
    sizing: str = "listed"
    density: int = 1
    options: dict[str, JsonValue] = Field(default={}, description="Every option of this run.")
    revenue: Money = Field(description="The placed ads' prices plus what uncovered pixels earn.")
    upper_bound: Money = Field(description="No layout earns more than this.")
    proven_optimal: bool
    allocated_value: Money
    uploaded_value: Money
    waste_pixels: int
    waste_rate: float = Field(description="The uncovered share of the banner, from 0 to 1.")
    seconds: float = Field(description="The time that the algorithm took.")
    comparison: dict[str, Money | None] = Field(
        description="Each algorithm's revenue; null if it left a required ad out."
    )
    map_name: str
    see_through: bool = Field(default=False, description="Whether the page shows through it.")
    can_be_sharper: bool = Field(default=False, description="Whether density 2 would help.")
    placements: list[PlacedAd]
    unplaced: list[UnplacedAd]
    notices: list[Problem]
    skipped: list[Problem] = Field(description="The problems of rows left out by skip_bad_rows.")

    @property
    def ads(self) -> list[PlacedAd | UnplacedAd]:
        return [*self.placements, *self.unplaced]

    @property
    def is_wall(self) -> bool:
        return self.sizing != "listed"

    @property
    def too_large(self) -> list[UnplacedAd]:
        return [ad for ad in self.unplaced if ad.reason == "too_large"]
