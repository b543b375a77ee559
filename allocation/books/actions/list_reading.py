"""Reads a list of requests by a book's calendar and rate card, and finds what it can book."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydantic import PrivateAttr

from allocation.books.actions import terms
from allocation.books.actions.repeats import (
    Repeats,
    RequestRow,
    differences,
    why_left_out,
)
from allocation.books.ads import BookedAd
from allocation.books.asking import LIST_OPTIONS
from allocation.books.outcome import LeftOut, RefusedError
from allocation.books.rows import creatives_by_name
from allocation.books.settings import Settings
from allocation.findings import Finding, InputError, in_words, quoted
from allocation.intake import Answers, Inventory
from allocation.intake.pictures.facts import Size
from allocation.money import multiple, share_of
from allocation.options import Options
from allocation.options.notation import Tier, parse_size, parse_tiers
from allocation.order.price_basis import PriceBasis, price_basis, ways_to_bill
from allocation.order.requests import Continuation, Request, Requests
from allocation.order.sizing import SizedAd, Sizer
from allocation.order.skipping import skipped_rows
from allocation.packing.model import MAX_SLOTS


class ReadList(NamedTuple):
    """A list of requests, read by a book's calendar and rate card."""

    rows: list[RequestRow]
    left_out: list[LeftOut]  # the rows that the book has, or that their dates or status rule out
    notices: list[Finding]


class _ListOptions(Options):
    """A book's options. Its ads' pictures may come later, so any size that it knows will do."""

    _known_ads: dict[str, Size] = PrivateAttr(default_factory=dict)

    @property
    def answers(self) -> Answers:
        sizes = {key: tier.size for key, tier in parse_tiers(self.tiers).items() if tier.size}
        sizes |= {"": parse_size(self.ad_size)} if self.ad_size else {}
        return super().answers._replace(default_sizes=sizes, known_ads=self._known_ads)


def list_options(settings: Settings, fields: Mapping[str, str]) -> Options:
    """Return the options by which a book reads a list. Raises `InputError` for a bad field."""
    values = settings.book.options | {"price_per": ""}  # so that the prices' heading counts
    if settings.periods:
        values |= {"start": str(settings.periods.first_day(settings.running)), "slots": MAX_SLOTS}
    options = _ListOptions.read(
        values | {name: fields[name] for name in LIST_OPTIONS if fields.get(name)}
    )
    options._known_ads = {name: ad.size for name, ad in creatives_by_name(settings.book).items()}
    return options


def read_list(settings: Settings, inventory: Inventory, options: Options) -> ReadList:
    """Settle each row's size, price and slots. Raises `InputError` for what the user must mend."""
    tiers, day = _tiers(settings, inventory), settings.book.day_of_month
    sizer = Sizer(options, set(), inventory, tiers)
    ads = {ad.id: sized for ad in inventory.ads if (sized := sizer.sized(ad))}
    requests = Requests(inventory, inventory.ads, options, Continuation(day_of_month=day))
    basis = _basis(settings, inventory, options, any(requests[id].whole_times > 1 for id in ads))
    skipped = skipped_rows(inventory, ads, requests.errors, options, set())
    of_terms = [
        notice for notice in requests.notices if notice.kind not in ("dates_cut", "lone_competitor")
    ]
    rows, left_out = [], []
    for ad in (ad for id, ad in ads.items() if id not in requests.errors):
        try:
            rows.append(_row(settings, ad, requests[ad.id], basis.price_per))
        except RefusedError as error:
            left_out.append(LeftOut(ad.listed.name or ad.text, str(error).rstrip(".")))
    repeats = Repeats(settings, rows)
    repeated, kept = repeats.by_row(), []
    for row in rows:
        if refusal := _refusal(settings, row, repeated.get(row.ad.id), repeats.renamed(row)):
            left_out.append(refusal)
        else:
            kept.append(row)
    # What is said of a row that is not booked would only distract.
    lines = {row.ad.listed.line for row in rows} - {row.ad.listed.line for row in kept}
    notices = [*skipped, *basis.notices, *of_terms, *inventory.notices]
    differing = [
        row for row in rows if (old := repeated.get(row.ad.id)) and differences(settings, row, old)
    ]
    of_book = [Finding("", None, "in_book", text) for text in _notices(repeats, differing, kept)]
    return ReadList(kept, left_out, [*of_book, *(n for n in notices if n.line not in lines)])


def _refusal(
    settings: Settings, row: RequestRow, repeated: BookedAd | None, renamed: BookedAd | None
) -> LeftOut | None:
    """Say why a row cannot be booked whatever room there is, or return None."""
    if repeated:
        return LeftOut(row.name, why_left_out(settings, row, repeated), repeated.key)
    if status := row.ad.listed.status:
        return LeftOut(row.name, f"The list marks it {quoted(status)}. To book it, empty that cell")
    fault = terms.fault_of(settings, row.window, row.times)
    if fault and renamed:  # with other dates, it would be booked twice
        when = settings.in_words(renamed.appearances)
        reason = f"Its link is booked already as {renamed.title}, in {when}. Rename that booking"
        return LeftOut(row.name, reason, renamed.key)
    return LeftOut(row.name, fault) if fault else None


def _notices(
    repeats: Repeats, differing: list[RequestRow], kept: list[RequestRow]
) -> Iterator[str]:
    """Yield the notices of rows that differ from their bookings, or that have another's link."""
    if differing:
        names = in_words([quoted(row.name) for row in differing])
        yield (
            f"The list has other terms than the book for {names}. A list changes no booking: see "
            "“Left out”."
        )
    for row in kept:
        if other := repeats.renamed(row):
            yield (
                f"{quoted(row.name)} has the same link as {other.title}, which runs at the same "
                "time. If it is that ad, remove its row."
            )


def _basis(
    settings: Settings, inventory: Inventory, options: Options, has_repeats: bool
) -> PriceBasis:
    """Decide what a listed price is for: as the user has answered, or else as it is in the book.

    Raises `InputError` to ask, if the list's heading says otherwise.
    """
    if options.price_per or not settings.is_priced_per_slot:
        return price_basis(inventory, options, has_repeats)
    if has_repeats and (heading := inventory.hints.total_heading):
        message = (
            f"The heading {quoted(heading)} suggests that a price is for the whole booking, but "
            f"this book’s prices are for each {settings.slot_noun}. What is a price for?"
        )
        remedies = ways_to_bill(settings.slot_noun)[::-1]
        raise InputError(
            [Finding(inventory.list_name, None, "which_price_period", message, remedies)]
        )
    return price_basis(inventory, options.model_copy(update={"price_per": "slot"}), has_repeats)


def _tiers(settings: Settings, inventory: Inventory) -> dict[str, Tier]:
    """Return the rate card, with the price and the size that the list gives any of its tiers."""
    tiers = dict(settings.tiers)
    for key, (price, size) in parse_tiers(inventory.tiers).items():
        usual = tiers.get(key, Tier(None, None))
        tiers[key] = Tier(usual.price if price is None else price, size or usual.size)
    return tiers


def _row(settings: Settings, ad: SizedAd, request: Request, price_per: str) -> RequestRow:
    """Return a row's slots and price. Raises `RefusedError` if its dates give no slots."""
    (first, last), times = request.days, None if request.is_continuous else request.times
    if first and not (last or times):
        raise RefusedError("It has no last day. Give it one, or a number of times")
    window = terms.window_of(settings, first, last, times or 1)
    times = times or max(1, len(window))
    rule, price = settings.price_rule(ad.price), ad.price
    whole = multiple(price, times) if price_per == "slot" else price
    if rule.is_per_slot != (price_per == "slot"):
        price = share_of(whole, 1, times, rule.places) if rule.is_per_slot else whole
    return RequestRow(ad, window, times, price, whole, terms.is_cut(settings, window, first, last))
