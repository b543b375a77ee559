"""Every option, defined once. The form, the API, the command line and result.json follow."""

from decimal import Decimal
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field

from allocation.intake import Answers
from allocation.intake.lists.answers import parse_columns
from allocation.intake.lists.prices import MAX_PLACES, MAX_PRICE
from allocation.options.amounts import ONE_AMOUNT, typed_amount
from allocation.options.definition import Control, NotOnAWall, OptionSet, Repeatable, checked_by
from allocation.options.notation import (
    TIER_PRICES,
    ZONE_FACTORS,
    check_image_url,
    check_one_line,
    parse_banner_size,
    parse_colour,
    parse_rects,
    parse_size,
    parse_start,
    parse_tiers,
    parse_time_zone,
    parse_zones,
    typed_slots,
)
from allocation.packing import ALGORITHMS
from allocation.packing.algorithms import DEFAULT_ALGORITHM, find_algorithm
from allocation.packing.model import MAX_SLOTS
from allocation.packing.sorting import DEFAULT_SORT, parse_sort

WHITE, NEAR_BLACK = "#ffffff", "#121212"
BACKDROPS = {"": "None: see-through", WHITE: "White", NEAR_BLACK: "Near-black", "other": "Other…"}
_SIZINGS = {"price": "By price or tier", "equal": "All alike"}  # “listed” makes no wall
AUTOMATIC = "auto"  # the form settles it, once it has seen the pictures
_DENSITIES = {AUTOMATIC: "Double where it helps", "1": "Standard", "2": "Double"}
_PERIODS = {"day": "A day", "week": "A week", "month": "A month"}
_PRICED = {"": "As the list says", "booking": "The whole booking", "slot": "Each appearance"}
_EFFORTS = {
    "0.2": "Quick · a fifth of a second",
    "": "Standard · usually a second",
    "10": "Thorough · 10 seconds",
    "30": "Maximum · 30 seconds",
}


class Publishing(OptionSet):
    """How a finished banner is written out. These can change without packing it again."""

    image_url: Annotated[
        str,
        Field(max_length=2000, description="Where the snippets will find the picture."),
        checked_by(check_image_url),
    ] = "banner.png"
    new_tab: Annotated[bool, Field(description="Open the ads' links in a new tab.")] = False
    utm_source: Annotated[
        str,
        Field(
            max_length=200, description="Added to each web link that has none: your site's name."
        ),
        checked_by(check_one_line),
    ] = ""
    utm_campaign: Annotated[
        str,
        Field(max_length=200, description="Added to each web link that has none."),
        checked_by(check_one_line),
    ] = ""
    lighter: Annotated[
        bool, Field(description="Use a lossy picture in place of those over the weight limit.")
    ] = False
    decimal_comma: Annotated[
        bool, Field(description="Write invoice.csv for an Excel that uses decimal commas.")
    ] = False


class Options(Publishing):
    """The settings of one allocation. An option that is left out or empty takes its default."""

    size: Annotated[
        str,
        Field(description="Width x height in pixels. A wall also takes 830xauto."),
        checked_by(parse_banner_size),
    ] = "728x90"
    sizing: Annotated[
        Literal["listed", "equal", "price"],
        Field(
            description=(
                "price makes a wall sized by price or tier, and equal one with all logos alike."
            )
        ),
        Control("How large are the logos?", choices=_SIZINGS, at_a_glance=True, basic=True),
    ] = "listed"
    ad_size: Annotated[
        str,
        Field(description="The space of each ad that the list gives no size, as in 120x60."),
        checked_by(parse_size),
        NotOnAWall(),
        Control("Space for each ad", "Its picture is fitted into it.", placeholder="120x60"),
    ] = ""
    columns: Annotated[
        str,
        Field(description="Which column is which: price=Order Line Total;filename=Logo."),
        checked_by(parse_columns),
        Repeatable(),
        Control("Columns"),
    ] = ""
    tiers: Annotated[
        str,
        Field(
            description="A price and size for rows that give none: Gold=500@300x100;Silver=200. "
            "For a wall, the names are enough, highest first: Gold;Silver."
        ),
        checked_by(parse_tiers),
        TIER_PRICES,
        Repeatable(),
        Control(
            "Tiers",
            "Each tier’s price and size. For a wall, their order will do: Gold;Silver.",
            "Gold=500@300x100;Silver=200",
        ),
    ] = ""
    headings: Annotated[
        bool,
        Field(description="A wall writes each tier's name above its logos."),
        Control("Write each tier’s name above its logos", basic=True),
    ] = False
    trim: Annotated[
        bool,
        Field(
            description=(
                "Cut each picture's empty or plain border first. A wall does so by itself."
            )
        ),
        Control("Cut off empty borders"),
    ] = False
    backdrop: Annotated[
        str,
        Field(description="A colour to paint behind the ads, as in #ffffff."),
        checked_by(parse_colour),
        Control(
            "Backdrop",
            "The colour behind the ads. A logo that would vanish on it gets a light or dark tile.",
            choices=BACKDROPS,
        ),
    ] = ""
    density: Annotated[
        int,
        Field(
            ge=1,
            le=2,
            description="2 also writes a sharper banner@2x.png, and halves pictures named @2x.",
        ),
        Control("Sharpness", "For phones and high-density screens.", choices=_DENSITIES),
    ] = 1
    animate: Annotated[
        bool,
        Field(description="Also write banner-animated.webp, in which animated ads move."),
        Control("Let animated ads move, for five seconds"),
    ] = False
    slots: Annotated[
        int | Literal["all"],
        Field(description=f"How many banners, up to {MAX_SLOTS}; or all: the fewest for every ad."),
        BeforeValidator(typed_slots),
        NotOnAWall(),
        Control("Number of banners", "If empty, as many as it takes to show every ad.", basic=True),
    ] = 1
    times: Annotated[
        int,
        Field(
            ge=1,
            le=MAX_SLOTS,
            description="In how many banners an ad appears, unless its row says so.",
        ),
        NotOnAWall(),
        Control("Banners for each ad", "Unless its row has “times” or dates."),
    ] = 1
    start: Annotated[
        str,
        Field(description="The first banner's date. Without it, banners take turns by page view."),
        checked_by(parse_start),
        NotOnAWall(),
        Control("First day", "If empty, the present day, week or month.", "YYYY-MM-DD", basic=True),
    ] = ""
    period: Annotated[
        Literal["day", "week", "month"],
        Field(description="How long each banner of a calendar runs: day, week or month."),
        NotOnAWall(),
        Control("Each banner runs for", choices=_PERIODS, basic=True),
    ] = "week"
    time_zone: Annotated[
        str,
        Field(description="A name such as Europe/Berlin. A calendar's days begin and end in it."),
        checked_by(parse_time_zone),
        Control("Time zone", "Where a banner’s days begin and end.", "Europe/Berlin"),
    ] = ""
    date_order: Annotated[
        Literal["", "day-first", "month-first"],
        Field(description="day-first or month-first: how to read a date such as 03/04/2027."),
    ] = ""
    decimal_mark: Annotated[
        Literal["", "point", "comma"],
        Field(
            description="point or comma: the mark before the cents, if the list leaves that open."
        ),
    ] = ""
    lists: Annotated[
        str,
        Field(
            description="Which lists of a JSON, YAML or TOML file hold the ads, by their keys: "
            "2027.gold;2027.silver, or 2027 for all below it. Of a workbook, the sheet's name."
        ),
        Repeatable(),
    ] = ""
    price_per: Annotated[
        Literal["", "booking", "slot"],
        Field(
            description="booking, or slot if a price is for each appearance. Without it, a price "
            "is for the booking, unless its heading is like “Price per week”."
        ),
        NotOnAWall(but="booking"),
        Control(
            "A price is for",
            "The whole booking, unless the price’s heading says “per week” or the like.",
            choices=_PRICED,
        ),
    ] = ""
    banner_price: Annotated[
        Decimal,
        Field(description="What the whole banner earns without ads."),
        Field(ge=0, lt=MAX_PRICE, decimal_places=MAX_PLACES),
        BeforeValidator(typed_amount),
        ONE_AMOUNT,
        NotOnAWall(),
        Control("Banner’s own price", "What it earns with no ads on it."),
    ] = Decimal(0)
    algorithm: Annotated[
        str,
        Field(description=f"One of {', '.join(ALGORITHMS)}."),
        Field(json_schema_extra={"enum": list(ALGORITHMS)}),
        checked_by(find_algorithm),
        NotOnAWall(),
        Control(
            "Algorithm",
            "“Best” searches. The others place the ads in a sort order that you choose.",
            choices={name: entry.label for name, entry in ALGORITHMS.items()},
            basic=True,
        ),
    ] = DEFAULT_ALGORITHM
    sort: Annotated[
        str,
        Field(
            description="The order in which a simple algorithm takes the ads, if you choose one. "
            "Sort by price (per pixel), width, height, area, flatness or proportionality."
        ),
        NotOnAWall(),
        checked_by(parse_sort),
    ] = DEFAULT_SORT
    time_limit: Annotated[
        float | None,
        Field(description="Seconds to search. Without it, the search does a fixed amount of work."),
        Field(gt=0, allow_inf_nan=False),
        BeforeValidator(typed_amount),
        ONE_AMOUNT,
        NotOnAWall(),
        Control("Effort", choices=_EFFORTS, basic=True),
    ] = None
    seed: Annotated[
        int,
        Field(ge=0, lt=2**53, description="With another number, best may find another layout."),
        NotOnAWall(),
        Control("Seed", "With another number, best may find another layout."),
    ] = 0
    gap: Annotated[
        int,
        Field(ge=0, le=1000, description="Pixels between ads."),
        BeforeValidator(typed_amount),
        ONE_AMOUNT,
        Control("Gap between ads", "In pixels."),
    ] = 0
    margin: Annotated[
        int,
        Field(ge=0, le=1000, description="Pixels kept free along the edge."),
        BeforeValidator(typed_amount),
        ONE_AMOUNT,
        Control("Margin at the edge", "In pixels."),
    ] = 0
    reserved: Annotated[
        str,
        Field(description="Areas that no ad may cover: x,y,width,height;x,y,width,height."),
        checked_by(parse_rects),
        Repeatable(),
        Control(
            "Reserved areas",
            "Kept free, such as a logo: x,y,width,height. Separate areas with a semicolon.",
            placeholder="0,0,120,90",
        ),
    ] = ""
    zones: Annotated[
        str,
        Field(
            description="Areas where an ad pays its price times a factor: x,y,width,height,1.5;…"
        ),
        checked_by(parse_zones),
        ZONE_FACTORS,
        Repeatable(),
        NotOnAWall(),
        Control(
            "Price zones",
            "Dearer or cheaper areas: x,y,width,height,factor. Later ones lie on top.",
            placeholder="0,0,200,90,1.5",
        ),
    ] = ""
    require: Annotated[
        str,
        Field(description="Ads that must be placed, by id, name or picture, as in 3,Kip."),
        Repeatable(),
        NotOnAWall(),
        Control("Required ads", "Ids, names or pictures, as in 3,Kip."),
    ] = ""
    exclude: Annotated[
        str,
        Field(description="Ads to leave out, by id, name or picture."),
        Repeatable(),
        Control("Excluded ads", "Ids, names or pictures, as in 4,moa.png."),
    ] = ""
    rearrange: Annotated[
        bool,
        Field(description="With keep: sold ads may move within their banners. Their bills stay."),
        NotOnAWall(),
        Control("Let sold ads move, to make room"),
    ] = False
    amend: Annotated[
        bool,
        Field(
            description="With keep: a sold row with its own id may change its last day, times or "
            "price. The difference is due."
        ),
        NotOnAWall(),
        Control("Let sold rows change their last day, times or price"),
    ] = False
    skip_bad_rows: Annotated[
        bool, Field(description="Go on without the rows that have a problem, and list them.")
    ] = False

    @property
    def answers(self) -> Answers:
        """The options that decide how the list is read."""
        mark = {"point": ".", "comma": ","}.get(self.decimal_mark, "")
        return Answers(parse_columns(self.columns), mark, self.is_wall, self.lists)

    @property
    def zone(self) -> ZoneInfo | None:
        """The time zone, if one is given."""
        return parse_time_zone(self.time_zone) if self.time_zone else None

    @property
    def is_wall(self) -> bool:
        """Whether the run makes a wall, which shows every ad at a size that we choose."""
        return self.sizing != "listed"

    @property
    def is_plan(self) -> bool:
        """Whether the run makes banners that take turns or a calendar, and not a single banner."""
        return self.slots != 1 or bool(self.start)

    @property
    def banner_size(self) -> tuple[int, int | None]:
        """The width and height that `size` gives; None for auto. A background overrules them."""
        return parse_banner_size(self.size)
