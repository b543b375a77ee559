"""Reads the result.json that a run keeps, and refuses a damaged one.

A result of an earlier release is upgraded here: its sales get keys, and what it had billed becomes
the opening entries of a ledger.
"""

import codecs
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BaseModel, Field, JsonValue, ValidationError, model_validator

from allocation.days import Periods, Span
from allocation.findings import Finding, InputError, Message, Option, quoted
from allocation.intake import Limits, NamedFile
from allocation.intake.limits import MEGABYTE
from allocation.money import difference, total
from allocation.options.notation import parse_start
from allocation.order.requests import Continuation
from allocation.packing.model import MAX_LENGTH, MAX_SLOTS, Rect
from allocation.selling.booking import Booking
from allocation.selling.charges import Charges
from allocation.selling.keeping.sales import Sale, key_from, key_of_older_result
from allocation.selling.ledger import Entry, Ledger

_MOST_DIGITS = 80
_MOST_APPEARANCES = 4_000_000  # of one booking: every day that has a date
_Length = Annotated[int, Field(ge=0, le=MAX_LENGTH)]
_Amount = Annotated[Decimal, Field(ge=0, max_digits=_MOST_DIGITS)]


@dataclass(slots=True, kw_only=True)
class EarlierAd:
    """What the earlier result says about an ad, whether it placed it or not."""

    id: int
    reference: str | None = None
    name: str = ""
    filename: str
    url: str
    width: _Length
    height: _Length
    price: _Amount
    has_id: bool | None = None  # whether its row had one; earlier releases did not record that
    # Only of an ad that was left out:
    reason: str = ""
    days: tuple[date | None, date | None] | None = None  # not recorded earlier either

    @property
    def title(self) -> str:
        """The ad's name, or else its file name, quoted for a message."""
        return quoted(self.name or self.filename)


@dataclass(slots=True, kw_only=True)
class _Placed(EarlierAd):
    """One appearance of an ad. The first release had no zones, and wrote no `pays`."""

    x: _Length
    y: _Length
    pays: _Amount | None = None
    factor: _Amount = Decimal(1)
    booking: str = ""


class _Slot(BaseModel):
    """One banner of the earlier result."""

    first: date | None = Field(default=None, alias="from")
    last: date | None = Field(default=None, alias="until")
    placements: list[_Placed]


class Appearance(NamedTuple):
    """A sold ad in one slot, counted from 1."""

    slot: int
    x: int
    y: int
    pays: Decimal


class EarlierSale(NamedTuple):
    """A sold booking, with its appearances in the earlier plan. An ended one has none."""

    sale: Sale
    appearances: list[Appearance]
    factor: Fraction
    has_dates: bool  # False if the result records no sales, and so not the dates of its row


class Earlier(BaseModel):
    """The parts of a result.json that a later run needs."""

    file: str = ""
    format: Literal[1]
    width: _Length
    height: _Length
    gap: _Length
    margin: _Length
    reserved: list[Rect]
    sizing: str = "listed"
    options: dict[str, JsonValue] = {}
    allocated_value: _Amount
    placements: list[_Placed]
    slots: Annotated[list[_Slot], Field(max_length=MAX_SLOTS)] = []
    unplaced: list[EarlierAd]
    sales: list[Sale] = []
    map_name: str = ""
    seconds: float = 0
    key: str = ""
    ancestors: list[str] = []
    entries: list[Entry] = []

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        """Check that the parts agree, as they do in any file that was not edited."""
        self.slots = self.slots or [_Slot(placements=self.placements)]
        if not self.has_ledger:
            self._give_keys()
        pays = (each.pays for sold in self.sold for each in sold.appearances)
        if total(pays) != self.allocated_value:
            raise ValueError("its bills do not add up")
        if self.spans and self.spans != self.periods.spans(len(self.slots)):
            raise ValueError("its dates do not follow each other")
        for sale, appearances, *_ in self.sold:
            _check_sale(sale, [each.slot for each in appearances], len(self.slots))
        records_sales = "rearrange" in self.options  # which came with them
        if self.spans and records_sales and not all(map(self._ends_as_dated, self.sold)):
            raise ValueError("its sales do not agree with their dates")
        if self.has_ledger:
            self._check_ledger()
        return self

    @property
    def has_ledger(self) -> bool:
        """Whether it was written with a ledger, which came with the option `amend`."""
        return {"rearrange", "amend"} <= self.options.keys()

    def _give_keys(self) -> None:
        """Give an earlier release's result and its sales their keys, the same on every reading."""
        self.key, self.ancestors = key_of_older_result(self.map_name, self.seconds), []
        for number, sale in enumerate(self.sales or (each.sale for each in self.sold)):
            sale.key = key_from(self.key, number)

    def _check_ledger(self) -> None:
        if not all(_is_possible_amount(entry.amount) for entry in self.entries):
            raise ValueError("its ledger holds an impossible amount")
        ledger, sales = Ledger(self.entries), [each.sale for each in self.sold]
        has_own_keys = len({sale.key for sale in sales} - {""}) == len(sales)
        if not has_own_keys or any(ledger.balance(sale.key) != sale.billed for sale in sales):
            raise ValueError("its ledger does not agree with its sales")

    def ledger(self, today: date) -> list[Entry]:
        """Return its entries. Without a ledger, what each sale was billed is an opening entry."""
        if self.has_ledger:
            return self.entries
        return [
            Entry(
                booking=sale.key,
                name=sale.name or sale.filename,
                revision=0,
                day=today,
                slots="",
                amount=sale.billed,
                reason="opening",
            )
            for sale in self.sales or (each.sale for each in self.sold)
            if sale.billed
        ]

    def booking_of(self, sold: EarlierSale, passed: int) -> Booking:
        """Return a sale as a booking, in the slots of a plan that starts `passed` slots later."""
        sale, end = sold.sale, len(self.slots)
        in_plan = Charges.of((each.slot, each.pays) for each in sold.appearances)
        later = Charges.spread(sale.unbilled, [range(end + 1, end + 1 + sale.later)])
        return Booking(
            sale.key,
            sale.name or sale.filename,
            sale.terms,
            (in_plan + later).renumbered(-passed),
            sold.factor,
            lump_sum=difference(sale.billed, in_plan.total),
            billed_until=end - passed,
        )

    @property
    def continuation(self) -> Continuation:
        """What the next run needs to know of this one in order to read its list."""
        has_repeats = any(each.sale.times > 1 for each in self.sold)
        if not self.spans:
            return Continuation(has_repeats=has_repeats)
        return Continuation(self.spans[-1].last, self.periods.day_of_month, has_repeats)

    def _ends_as_dated(self, sold: EarlierSale) -> bool:
        sale, slots = sold.sale, len(self.slots)
        if not (sale.is_continuous and sale.last_day and sold.appearances):
            return sold.has_dates
        last = self.periods.whole_slots(None, sale.last_day, slots).stop - 1
        return sale.later == max(0, last - slots)

    @cached_property
    def spans(self) -> list[Span]:
        """Each slot's dates; none unless it is a calendar."""
        return [Span(slot.first, slot.last) for slot in self.slots if slot.first and slot.last]

    @property
    def period(self) -> str:
        return str(self.options.get("period"))

    @cached_property
    def periods(self) -> Periods:
        """Its calendar, which it must have."""
        if self.period not in ("day", "week", "month") or self.spans[0].last == date.max:
            raise ValueError("its calendar has no period")
        parse_start(str(self.spans[0].first))  # refuses a year that no calendar can start in
        return Periods.beginning_with(self.spans[0], self.period)

    @cached_property
    def sold(self) -> list[EarlierSale]:
        """Every booking that is sold and not cancelled, those that have ended too."""
        appearances: dict[int, list[Appearance]] = defaultdict(list)
        ads = {}
        for number, slot in enumerate(self.slots, 1):
            for ad in slot.placements:
                pays = ad.price if ad.pays is None else ad.pays
                appearances[ad.id].append(Appearance(number, ad.x, ad.y, pays))
                ads[ad.id] = ad
        if not self.sales:
            return [
                EarlierSale(
                    _sale_of(ad, appearances[id]), appearances[id], Fraction(ad.factor), False
                )
                for id, ad in sorted(ads.items())
            ]
        sold = []
        for sale in self.sales:
            if sale.is_listed and sale.change != "cancelled":
                factor = Fraction(ads.pop(sale.id).factor if sale.id in ads else 1)
                if sale.factor and sale.factor[0] >= 0 and sale.factor[1] > 0:
                    factor = Fraction(*sale.factor)
                sold.append(EarlierSale(sale, appearances.pop(sale.id, []), factor, True))
        if ads:
            raise ValueError("it has ads that are missing from its sales")
        return sold

    @cached_property
    def rejected(self) -> list[EarlierAd]:
        """The ads that it left out, and that are not sold."""
        sold = {each.sale.id for each in self.sold}
        return [ad for ad in self.unplaced if ad.id not in sold]

    @property
    def references(self) -> dict[int, str]:
        """The text ids of its ads, by the numbers that their rows had."""
        ads: list[Sale | EarlierAd] = [*(each.sale for each in self.sold), *self.rejected]
        return {ad.id: ad.reference for ad in ads if ad.reference}

    @cached_property
    def with_own_ids(self) -> set[int]:
        """The ids of its ads whose rows had an id, and not only a number by their place.

        For an earlier release, ids that could all be such numbers are taken for them.
        """
        ads = {ad.id: ad for slot in self.slots for ad in slot.placements}
        listed: list[EarlierAd] = [*ads.values(), *self.unplaced]
        may_be_numbered = all(not ad.reference and ad.id <= len(listed) for ad in listed)
        return {ad.id for ad in listed if (not may_be_numbered if ad.has_id is None else ad.has_id)}


def _sale_of(ad: _Placed, appearances: list[Appearance]) -> Sale:
    """Return the record that a result lacks, from its placements."""
    return Sale(
        key=ad.booking,
        id=ad.id,
        reference=ad.reference,
        name=ad.name,
        filename=ad.filename,
        url=ad.url,
        width=ad.width,
        height=ad.height,
        price=ad.price,
        times=len(appearances),
        due=total(each.pays for each in appearances),
    )


def _is_possible_amount(amount: Decimal) -> bool:
    return len(amount.as_tuple().digits) + abs(amount.adjusted()) < _MOST_DIGITS


def _check_sale(sale: Sale, slots: list[int], last_slot: int) -> None:
    amounts = sale.price, sale.billed_before, sale.due, sale.unbilled
    is_possible = (
        all(map(_is_possible_amount, amounts))
        and sale.unbilled >= 0
        and 0 <= sale.later <= _MOST_APPEARANCES
        and 0 < min(sale.width, sale.height) <= max(sale.width, sale.height) <= MAX_LENGTH
    )
    is_cut_off = sale.later and last_slot not in slots
    if not is_possible or is_cut_off or len(set(slots)) < len(slots):
        raise ValueError(f"what it says of {sale.title} is impossible")


def read_earlier(file: NamedFile, limits: Limits) -> Earlier:
    """Read a result.json. Raises `InputError` if it is too large, damaged, foreign or a wall's."""

    def refusal(message: str, kind: str = "bad_keep") -> InputError:
        return InputError([Finding(file.name, None, kind, message)])

    if file.size() > limits.keep_mb * MEGABYTE:
        message = f"This is over the limit of {limits.keep_mb} MB for a result to keep."
        raise refusal(f"{message} Give the result.json of a smaller plan.", "limit")
    try:
        earlier = Earlier.model_validate_json(file.read().removeprefix(codecs.BOM_UTF8))
    except ValidationError as error:
        raise refusal(f"{_fault(error)} Give a result.json just as it was written.") from None
    if earlier.sizing != "listed":
        raise refusal(
            Message("This is a wall, which sells no places. Leave out ", Option("keep"), ".")
        )
    earlier.file = file.name
    return earlier


def _fault(error: ValidationError) -> str:
    first = error.errors(include_input=False)[0]
    if first["type"] == "json_invalid":
        return "This is not a result.json, or it is cut short."
    if first["type"] == "literal_error" and first["loc"] == ("format",):
        return "This is in a format that this release of Ad Allocator does not know."
    if first["loc"] == ("format",) or (first["type"] == "model_type" and not first["loc"]):
        return "This is not a result of Ad Allocator."
    if first["loc"]:
        return f"This result is damaged, at {quoted('.'.join(map(str, first['loc'])))}."
    return f"This result is damaged: {first['msg'].removeprefix('Value error, ').rstrip('.')}."
