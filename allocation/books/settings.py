"""A book's settings in the form that the code needs, and where today lies in its calendar."""

from collections.abc import Iterable
from datetime import UTC, date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from allocation import days
from allocation.books.house_ad import HouseAd
from allocation.days import Periods, Span, slots_in_words
from allocation.models import Book
from allocation.money import billing_places
from allocation.options import Options
from allocation.options.notation import (
    Tier,
    parse_rects,
    parse_size,
    parse_start,
    parse_tiers,
    parse_zones,
)
from allocation.packing import Banner
from allocation.selling.pricing import PriceRule

# The options that a book keeps. The others steer a run, or say how one list is read.
BOOK_OPTIONS = (
    *("size", "gap", "margin", "reserved", "zones", "backdrop", "density", "trim"),
    *("slots", "times", "start", "period", "time_zone"),
    *("tiers", "ad_size", "price_per", "banner_price", "rearrange"),
    *("new_tab", "utm_source", "utm_campaign", "decimal_comma"),
)
_MOST_RUNS_NAMED = 4


class Settings:
    """The settings of one book, as of today.

    A slot below `running` has ended, and never changes. One below `first_open` has begun, and is
    owed. In a book without dates, and before a calendar's start, both are 1.
    """

    def __init__(self, book: Book) -> None:
        self.book, self.options = book, Options(**book.options)
        start, period = self.options.start, self.options.period
        self.periods = Periods(parse_start(start), period, book.day_of_month) if start else None
        # A change of the time zone must not bring back a slot that has ended, or an expired hold.
        self.today = max(days.today(self.options.zone or UTC), book.latest_day)
        number = self.periods.number_of(self.today) if self.periods else 0
        self.running, self.first_open = max(1, number), max(1, number + 1)

    @cached_property
    def banner(self) -> Banner:
        """The banner, without its own price. Raises `ValueError` if its parts do not fit it."""
        return self.banner_at(Decimal(0))

    def banner_at(self, price: Decimal) -> Banner:
        """Return the banner with a price of its own, below which it takes no ad."""
        options = self.options
        return Banner(
            *parse_size(options.size),
            price,
            gap=options.gap,
            margin=options.margin,
            reserved=parse_rects(options.reserved),
            zones=parse_zones(options.zones),
        )

    @property
    def inner_size(self) -> tuple[int, int]:
        """The width and height of the banner without its margins."""
        banner = self.banner
        return banner.width - 2 * banner.margin, banner.height - 2 * banner.margin

    @cached_property
    def tiers(self) -> dict[str, Tier]:
        """The rate card, by each tier's `tier_key`."""
        return parse_tiers(self.options.tiers)

    @cached_property
    def house_ad(self) -> HouseAd:
        """The house ad, which is false if the book has none."""
        return HouseAd.model_validate(self.book.house_ad)

    @property
    def turns(self) -> range:
        """All slots of a book without dates."""
        return range(1, int(self.options.slots) + 1)

    @property
    def is_one_banner(self) -> bool:
        """Whether the book has a single slot, which pages need not name."""
        return not self.periods and len(self.turns) == 1

    @property
    def next_slot(self) -> int:
        """The first slot that can still run whole: today's on its first day, and else the next."""
        is_whole = self.periods and self.periods.first_day(self.running) == self.today
        return self.running if is_whole else self.first_open

    @property
    def slot_noun(self) -> str:
        """What a slot is called here: a day, a week, a month or a banner."""
        return self.options.period if self.periods else "banner"

    @property
    def is_priced_per_slot(self) -> bool:
        """Whether a price is for each slot of a booking, and not for all of them."""
        return self.options.price_per == "slot"

    def factor_shown(self, factor: Fraction) -> Decimal | None:
        """Return a booking's factor as a page shows it, which is only in a book that has zones."""
        return Decimal(factor.numerator) / factor.denominator if self.options.zones else None

    def price_rule(self, price: Decimal) -> PriceRule:
        """Return the rule by which a booking of this price is billed."""
        return PriceRule(self.is_priced_per_slot, billing_places([price]))

    def days_of(self, slots: range) -> Span | tuple[None, None]:
        """Return the first and the last day of some slots, if they have dates."""
        return self.periods.span(slots.start, slots.stop - 1) if self.periods else (None, None)

    def days_of_slot(self, slot: int) -> Span | tuple[None, None]:
        """Return the first and the last day of one slot, if it has dates."""
        return self.days_of(range(slot, slot + 1))

    def slots_between(self, first: date, last: date) -> range:
        """Return the slots that hold any of these days. In a book without dates, that is all."""
        if not self.periods:
            return self.turns
        return range(max(1, self.periods.number_of(first)), self.periods.number_of(last) + 1)

    def in_words(self, slots: Iterable[int]) -> str:
        """Name some slots, as in “4–17 Jan 2027” or “banners 1–3”."""
        if self.is_one_banner:
            return "the banner"
        return slots_in_words(sorted(slots), self.periods, _MOST_RUNS_NAMED)
