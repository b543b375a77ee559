"""Works out a list of requests, of which the solver takes the set that earns most."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from allocation.books import pictures
from allocation.books.actions import terms
from allocation.books.actions.offering import new_key, priced
from allocation.books.actions.repeats import Repeats
from allocation.books.ads import Appearance, BookedAd, Creative
from allocation.books.asking import LIST_OPTIONS
from allocation.books.outcome import ActionReport, LeftOut, RefusedError
from allocation.books.room import RoomFinder, Wanted
from allocation.books.settings import Settings
from allocation.findings import Finding, in_words, quoted
from allocation.intake import Answers, Inventory, PictureLoader
from allocation.money import multiple, share_of
from allocation.options import Options
from allocation.options.notation import Tier, parse_size, parse_tiers
from allocation.order.competitors import CompetitorEntry, Competitors
from allocation.order.price_basis import price_basis
from allocation.order.requests import Continuation, Request, Requests
from allocation.order.sizing import SizedAd, Sizer
from allocation.order.skipping import skipped_rows
from allocation.output.result import reason_in_words
from allocation.packing import Ad, Plan, RequiredAdsError
from allocation.packing.model import MAX_SLOTS
from allocation.packing.sold import SoldAppearance, SoldSpace
from allocation.selling.changes import Reason


class _Row(NamedTuple):
    """A row that could be booked, if it has room."""

    ad: SizedAd
    window: range
    times: int
    price: Decimal  # in the sense that prices have in the book
    is_cut: bool  # its dates hold more than its window's whole slots

    @property
    def name(self) -> str:
        return self.ad.listed.name or self.ad.text


class ReadList(NamedTuple):
    """A list of requests, read by a book's calendar and rate card."""

    rows: list[_Row]
    left_out: list[LeftOut]  # the rows that the book has already, or whose dates rule them out
    notices: list[Finding]


class _ListOptions(Options):
    """A book's options. Its ads' pictures may come later, so any size that it knows will do."""

    @property
    def answers(self) -> Answers:
        sizes = {key: tier.size for key, tier in parse_tiers(self.tiers).items() if tier.size}
        sizes |= {"": parse_size(self.ad_size)} if self.ad_size else {}
        return super().answers._replace(default_sizes=sizes)


def list_options(settings: Settings, fields: Mapping[str, str]) -> Options:
    """Return the options by which a book reads a list. Raises `InputError` for a bad field."""
    values = dict(settings.book.options)
    if values["price_per"] != "slot":
        values["price_per"] = ""  # so that a heading such as “Price per week” counts
    if settings.periods:
        values |= {"start": str(settings.periods.first_day(settings.running)), "slots": MAX_SLOTS}
    return _ListOptions.read(
        values | {name: fields[name] for name in LIST_OPTIONS if fields.get(name)}
    )


def read_list(settings: Settings, inventory: Inventory, options: Options) -> ReadList:
    """Settle each row's size, price and slots. Raises `InputError` for what the user must mend."""
    tiers, day = _tiers(settings, inventory), settings.book.day_of_month
    sizer = Sizer(options, set(), inventory, tiers)
    ads = {ad.id: sized for ad in inventory.ads if (sized := sizer.sized(ad))}
    requests = Requests(inventory, inventory.ads, options, Continuation(day_of_month=day))
    basis = price_basis(inventory, options, any(requests[id].whole_times > 1 for id in ads))
    skipped = skipped_rows(inventory, ads, requests.errors, options, set())
    of_terms = [
        notice for notice in requests.notices if notice.kind not in ("dates_cut", "lone_competitor")
    ]
    read = ReadList([], [], [*skipped, *basis.notices, *of_terms, *inventory.notices])
    repeats = Repeats(settings)
    for ad in (ad for id, ad in ads.items() if id not in requests.errors):
        try:
            repeats.refuse(ad, requests[ad.id].days)
            read.rows.append(_row(settings, ad, requests[ad.id], basis.price_per))
        except RefusedError as error:
            read.left_out.append(LeftOut(ad.listed.name or ad.text, str(error).rstrip(".")))
    return read


def book_list(finder: RoomFinder, read: ReadList, loader: PictureLoader) -> ActionReport:
    """Book the rows that earn most together. Nothing is remembered of the others."""
    settings, left_out = finder.settings, list(read.left_out)
    start = min((row.window.start for row in read.rows), default=1)
    too_late = "It ends too long after the list’s first day. Add it by itself"
    left_out += [
        LeftOut(row.name, too_late) for row in read.rows if row.window.stop > start + MAX_SLOTS
    ]
    rows = {row.ad.id: row for row in read.rows if row.window.stop <= start + MAX_SLOTS}
    slots = range(start, max((row.window.stop for row in rows.values()), default=start))
    positions = _solve(finder, rows, slots, left_out) if rows else {}
    if not positions:
        reasons = " ".join(f"{name}: {reason}." for name, reason in left_out)
        raise RefusedError(f"No row of the list could be placed. {reasons}", left_out=left_out)
    stored = pictures.store_listed(settings.book, [rows[id].ad for id in positions], loader)
    ads = [
        _booked(finder, rows[id], stored.get(id, ""), positions[id])
        for id in rows
        if id in positions
    ]
    for ad in ads:
        finder.slots.put(ad)
    summary = f"Booking of {in_words([ad.title for ad in ads])} from a list"
    booked: dict[str, Reason] = {ad.key: "booked" for ad in ads}
    cut = [quoted(rows[id].name) for id in rows if id in positions and rows[id].is_cut]
    notices = (
        [f"The dates of {in_words(cut)} were cut to whole {settings.slot_noun}s."] if cut else []
    )
    notices += (str(each.with_place.only_about(lambda _: False)) for each in read.notices)
    return ActionReport(booked, summary, None, (), tuple(left_out), tuple(notices))


def _tiers(settings: Settings, inventory: Inventory) -> dict[str, Tier]:
    """Return the rate card, with the price and the size that the list gives any of its tiers."""
    tiers = dict(settings.tiers)
    for key, (price, size) in parse_tiers(inventory.tiers).items():
        usual = tiers.get(key, Tier(None, None))
        tiers[key] = Tier(usual.price if price is None else price, size or usual.size)
    return tiers


def _row(settings: Settings, ad: SizedAd, request: Request, price_per: str) -> _Row:
    """Return a row's slots and price. Raises `RefusedError` if its dates rule it out."""
    (first, last), times = request.days, None if request.is_continuous else request.times
    if first and not (last or times):
        raise RefusedError("It has no last day. Give it one, or a number of times")
    window = terms.window_of(settings, first, last, times or 1)
    times = times or max(1, len(window))
    if fault := terms.fault_of(settings, window, times):
        raise RefusedError(fault)
    rule, price = settings.price_rule(ad.price), ad.price
    if rule.is_per_slot != (price_per == "slot"):
        price = (
            share_of(price, 1, times, rule.places + 4).normalize()
            if rule.is_per_slot
            else multiple(price, times)
        )
    return _Row(ad, window, times, price, terms.is_cut(settings, window, first, last))


def _solve(
    finder: RoomFinder, rows: dict[int, _Row], slots: range, left_out: list[LeftOut]
) -> dict[int, dict[int, tuple[int, int]]]:
    """Place the rows and move the ads that make room. Returns the rows' positions by id and slot.

    The rows that find no room are added to `left_out`. For the solver, booked ads have ids below 0.
    """
    settings = finder.settings
    finder.slots.read(slots)
    keys = dict.fromkeys(key for slot in slots for key in finder.slots[slot])
    ids = {key: -number for number, key in enumerate(keys, 1)}
    booked = {id: finder.slots.ad(key) for key, id in ids.items()}
    entries = [CompetitorEntry(id, ad.competitors, (ad.booking.name,)) for id, ad in booked.items()]
    entries += [
        CompetitorEntry(id, row.ad.listed.term("competitors"), (row.name, row.ad.listed.reference))
        for id, row in rows.items()
    ]
    groups = Competitors(entries).groups
    sold = [
        SoldAppearance(ids[key], number, x, y, *ad.size, groups.get(ids[key]), Decimal(0))
        for number, slot in enumerate(slots, 1)
        for key, (x, y, ad) in finder.slots[slot].items()
    ]
    ads = [_to_pack(settings, row, slots.start, groups.get(id)) for id, row in rows.items()]
    space = SoldSpace(sold, settings.options.rearrange, newcomers=frozenset(rows))
    banner = settings.banner_at(settings.options.banner_price)
    try:
        plan = finder.solver.solve(space, ads, banner, len(slots))
    except RequiredAdsError as error:
        names = in_words([rows[id].ad.listed.title for id in error.ids])
        raise RefusedError(f"No room was found for {names}, which the list requires.") from None
    left_out += [LeftOut(rows[id].name, _reason(plan, id)) for id, _ in plan.unplaced]
    positions: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for slot, layout in zip(slots, plan.layouts, strict=True):
        for id, x, y, _, _ in layout.placements:
            if id in rows:
                positions[id][slot] = x, y
            elif booked[id].appearances[slot][:2] != (x, y):
                finder.slots.put(finder.slots.ad(booked[id].key).moved({slot: (x, y)}))
    return positions


def _to_pack(settings: Settings, row: _Row, start: int, group: int | None) -> Ad:
    price = settings.price_rule(row.price).for_slots(row.price, row.times)
    window = {"first": row.window.start - start + 1, "last": row.window.stop - start}
    return Ad(
        row.ad.id, *row.ad.space, price, row.ad.required, times=row.times, group=group, **window
    )


def _reason(plan: Plan, id: int) -> str:
    reason = dict(plan.unplaced)[id]
    if reason != "outbid":
        return reason_in_words(reason, keeps=True)
    if id in plan.proven_without_room:
        return "There is no room for it"
    return "No room was found for it beside the others"


def _booked(
    finder: RoomFinder, row: _Row, picture: str, positions: Mapping[int, tuple[int, int]]
) -> BookedAd:
    listed = row.ad.listed
    creative = Creative(row.name, listed.url, listed.alt, picture, *row.ad.space)
    wanted = Wanted(new_key(), creative, listed.term("competitors"), row.window, row.times)
    appearances = {slot: Appearance(x, y, creative) for slot, (x, y) in positions.items()}
    factor = finder.factor_of(appearances)
    booking = priced(finder.settings, wanted, row.window, appearances, row.price, factor)
    return BookedAd(booking, creative, appearances, listed.tier, wanted.competitors)
