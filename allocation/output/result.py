"""The classes of result.json. Stored results are read back with them: new fields need defaults."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from pathlib import PurePosixPath
from typing import Literal, NamedTuple, Self
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, JsonValue, model_validator

from allocation.days import Periods, Span
from allocation.findings import Finding
from allocation.money import total
from allocation.options.notation import parse_time_zone
from allocation.packing.model import Rect, Zone
from allocation.selling.keeping.sales import Sale, key_of_older_result
from allocation.selling.ledger import Entry, Money

Reason = Literal[
    "too_large", "below_banner_price", "outbid", "excluded", "competitor", "outside_plan"
]

_SAME_AS_PRICE = Decimal(0)  # a sentinel, told by its identity: `pays` was not given
_REASONS: dict[Reason, str] = {
    "too_large": "Too large for the banner",
    "below_banner_price": "Pays less than the empty space earns",
    "outbid": "Outbid for space",
    "excluded": "Excluded by you",
    "competitor": "A competitor runs instead",
    "outside_plan": "Does not fit the plan",
}
Page = Literal["light", "dark"]


def reason_in_words(reason: Reason, keeps: bool) -> str:
    """Say why an ad was left out. Beside sold ads none is outbid, as no price wins their place."""
    return "No room left" if keeps and reason == "outbid" else _REASONS[reason]


# The ads are dataclasses, as 50,000 pydantic models would take three times the memory.
@dataclass(slots=True, kw_only=True)
class ReportedAd:
    """What a result says about every ad, whether it was placed or not."""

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
    times: int = 1
    competitors: str = ""
    has_id: bool | None = None  # whether its row has one; earlier releases did not record that


@dataclass(slots=True, kw_only=True)
class PlacedAd(ReportedAd):
    """An ad on one banner: its position in pixels from the top left, and what it pays there."""

    x: int
    y: int
    vanishes_on: tuple[Page, ...] = ()
    booking: str = ""  # its key
    pays: Money = _SAME_AS_PRICE  # for this appearance
    factor: Money = Decimal(1)  # the mean of the zones under it, over all its appearances

    def __post_init__(self) -> None:
        if self.pays is _SAME_AS_PRICE:
            self.pays = self.price


@dataclass(slots=True, kw_only=True)
class UnplacedAd(ReportedAd):
    """An ad that is on no banner, with the reason why it was left out."""

    reason: Reason
    detail: str = ""  # such as the period that is full
    days: tuple[date | None, date | None] | None = None  # the first and last that it asked for


class Slot(BaseModel):
    """One banner of a plan, with the ads on it. Slots are numbered from 1."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    number: int
    first: date | None = Field(default=None, alias="from", description="Only in a calendar.")
    last: date | None = Field(default=None, alias="until", description="That day included.")
    waste_rate: float
    placements: list[PlacedAd]


class LogoFile(BaseModel):
    """One of a wall's logos as its own picture, with the size at which wall.html shows it."""

    id: int
    file: str
    width: int
    height: int


class DrawnBanner(BaseModel):
    """Where a banner's pictures are and what drawing it found out, for a run that reuses them."""

    slot: int
    endings: list[str]  # of the names of that slot's pictures
    see_through: bool
    vanishing: dict[int, list[Page]]  # by the ad's index in reading order
    checksum: str  # of the banner's digest, its pictures and those findings


class Turns(BaseModel):
    """What would come of showing every ad that fits, in banners that take turns."""

    slots: int
    ads: int
    share: str = Field(description="Of the views, for each ad.")
    revenue: Money


class PlacedBooking(NamedTuple):
    """An ad's booking as it was placed: the slots that it appears in, and what it pays."""

    ad: PlacedAd  # its first appearance
    slots: list[int]
    pays: Decimal  # for all of them


class Result(BaseModel):
    """The outcome of an allocation: where the ads went, what they earn, and which were left out."""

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
    zones: list[Zone] = []
    sizing: str = "listed"
    density: int = 1
    options: dict[str, JsonValue] = Field(default={}, description="Every option of this run.")
    revenue: Money = Field(description="What the placed ads pay, plus what uncovered pixels earn.")
    upper_bound: Money = Field(description="No layout earns more than this.")
    proven_optimal: bool
    allocated_value: Money
    uploaded_value: Money
    due: Money = Field(
        default=Decimal(0), description="What this run adds to earlier bills; below 0 for a credit."
    )
    keeps: bool = Field(default=False, description="Whether it kept an earlier result.")
    waste_pixels: int
    waste_rate: float = Field(description="The uncovered share of the banner, from 0 to 1.")
    seconds: float = Field(description="The time that the algorithm took.")
    comparison: dict[str, Money | None] = Field(
        description="Each algorithm's revenue; null if it left a required ad out."
    )
    map_name: str
    fingerprint: str = Field(default="", description="Changes whenever a picture or a link does.")
    see_through: bool = Field(default=False, description="Whether the page shows through it.")
    can_be_sharper: bool = Field(default=False, description="Whether density 2 would help.")
    moves: bool = Field(default=False, description="Whether its animation has anything that moves.")
    pictures: dict[str, int] = Field(default={}, description="Each picture file's size in bytes.")
    drawn: dict[str, DrawnBanner] = Field(
        default={}, description="Internal: the banners, by a digest of what each is drawn from."
    )
    logos: list[LogoFile] = Field(default=[], description="A wall's logos, in reading order.")
    has_prices: bool = Field(default=True, description="False for a wall whose list has none.")
    is_sized_by_tier: bool = Field(default=False, description="Internal: ranks overrule prices.")
    placements: list[PlacedAd] = Field(description="Of the first slot.")
    slots: list[Slot] = Field(default=[], description="Each banner, with its dates and placements.")
    turns: Turns | None = Field(default=None, description="What slots=all would bring.")
    unplaced: list[UnplacedAd]
    sales: list[Sale] = Field(default=[], description="Each sold booking, for the next run.")
    entries: list[Entry] = Field(default=[], description="The whole ledger, oldest first.")
    key: str = Field(default="", description="Names this result in the ancestors of later ones.")
    ancestors: list[str] = Field(default=[], description="The keys of the results it goes on from.")
    replaced: str = Field(default="", description="The key of a result that was saved as not kept.")
    notices: list[Finding]
    skipped: list[Finding] = Field(description="The problems of rows left out by skip_bad_rows.")

    @model_validator(mode="after")
    def _one_banner_is_one_slot(self) -> Self:
        """Fill in the only slot of a single banner, which is stored without `slots`."""
        if not self.slots:
            self.slots = [Slot(number=1, waste_rate=self.waste_rate, placements=self.placements)]
        return self

    @model_validator(mode="after")
    def _complete_an_older_result(self) -> Self:
        """Fill in `due` and `key`, which earlier releases did not store."""
        if not self.keeps:
            self.due = self.allocated_value
        self.key = self.key or key_of_older_result(self.map_name, self.seconds)
        return self

    def stored(self) -> bytes:
        """Return the JSON to store. A single banner's omits `slots`, which would repeat its ads."""
        return self.model_dump_json(exclude=None if self.is_plan else {"slots"}).encode()

    @cached_property
    def bookings(self) -> dict[int, PlacedBooking]:
        """Each placed ad's appearances, by its id."""
        appearances: dict[int, dict[int, PlacedAd]] = {}  # by id and slot
        for slot in self.slots:
            for ad in slot.placements:
                appearances.setdefault(ad.id, {})[slot.number] = ad
        return {
            id: PlacedBooking(each[min(each)], list(each), total(ad.pays for ad in each.values()))
            for id, each in appearances.items()
        }

    @cached_property
    def sale_of(self) -> dict[int, Sale]:
        """The sale of each ad that has one, by the ad's id."""
        return {sale.id: sale for sale in self.sales if sale.is_listed}

    @property
    def booked(self) -> list[PlacedAd]:
        """Each placed ad once, as its first appearance."""
        return [each.ad for each in self.bookings.values()] if self.is_plan else self.placements

    @property
    def ads(self) -> list[PlacedAd | UnplacedAd]:
        """Every ad once: the placed ones, and then those that were left out."""
        return [*self.booked, *self.unplaced]

    def title_of(self, ad: ReportedAd) -> str:
        """Return what to call an ad. Its picture's name is added if others share the ad's name."""
        name = ad.name or ad.alt
        if ad.filename and name in self._shared_names:
            return f"{name} ({PurePosixPath(ad.filename).stem})"
        return name

    @cached_property
    def _shared_names(self) -> set[str]:
        """The names that ads with different pictures have, such as the host of their links."""
        pictures = {(ad.name or ad.alt, ad.filename) for ad in self.ads}
        return {name for name, count in Counter(name for name, _ in pictures).items() if count > 1}

    @cached_property
    def spans(self) -> list[Span]:
        """Each slot's dates; none unless this is a calendar."""
        return [Span(slot.first, slot.last) for slot in self.slots if slot.first and slot.last]

    @cached_property
    def periods(self) -> Periods | None:
        """Its calendar, if it is one."""
        period = str(self.options.get("period"))
        return Periods.beginning_with(self.spans[0], period) if self.spans else None

    @property
    def zone(self) -> ZoneInfo | None:
        """The time zone of its calendar, if it has one."""
        name = self.options.get("time_zone")
        return parse_time_zone(str(name)) if name else None

    @property
    def is_plan(self) -> bool:
        """Whether this is a plan: several banners, a calendar, or the answer to `slots=all`."""
        return len(self.slots) > 1 or bool(self.spans) or self.options.get("slots") == "all"

    @property
    def pixels(self) -> int:
        """The area of all its banners together."""
        return self.width * self.height * len(self.slots)

    @property
    def is_wall(self) -> bool:
        """Whether this is a wall, which shows every ad at a size that we chose."""
        return self.sizing != "listed"

    @property
    def too_large(self) -> list[UnplacedAd]:
        """The ads that were left out because they do not fit the banner."""
        return [ad for ad in self.unplaced if ad.reason == "too_large"]
