"""Works out a list of requests, of which the solver takes the set that earns most."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from allocation.books import pictures
from allocation.books.actions.list_reading import ReadList
from allocation.books.actions.offering import new_key, notice_of_same_name, priced
from allocation.books.actions.repeats import RequestRow
from allocation.books.ads import Appearance, BookedAd, Creative
from allocation.books.outcome import ActionReport, LeftOut, RefusedError
from allocation.books.room import RoomFinder, Wanted
from allocation.books.rows import creatives_by_name
from allocation.books.settings import Settings
from allocation.findings import in_words, quoted
from allocation.intake import PictureLoader
from allocation.order.competitors import CompetitorEntry, Competitors
from allocation.output.result import reason_in_words
from allocation.packing import Ad, Plan, RequiredAdsError
from allocation.packing.model import MAX_SLOTS
from allocation.packing.sold import SoldAppearance, SoldSpace
from allocation.selling.changes import Reason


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
        reasons = " ".join(f"{name}: {reason}." for name, reason, _ in left_out)
        raise RefusedError(f"No row of the list could be placed. {reasons}", left_out=left_out)
    stored = pictures.store_listed(settings.book, [rows[id].ad for id in positions], loader)
    creatives = creatives_by_name(settings.book)
    known = [
        rows[id] for id in positions if id not in stored and rows[id].name.casefold() in creatives
    ]
    stored |= {row.ad.id: creatives[row.name.casefold()].picture for row in known}
    ads = [
        _booked(finder, rows[id], stored.get(id, ""), positions[id])
        for id in rows
        if id in positions
    ]
    for ad in ads:
        finder.slots.put(ad)
    summary = f"Booking of {in_words([ad.title for ad in ads])} from a list"
    booked: dict[str, Reason] = {ad.key: "booked" for ad in ads}
    notices = [*_notices(settings, [rows[id] for id in rows if id in positions], known)]
    notices += (notice for ad in ads for notice in notice_of_same_name(finder, ad, booked))
    # A proposal's page has no field for any option.
    notices += (str(each.with_place.only_about(lambda option: False)) for each in read.notices)
    return ActionReport(booked, summary, None, (), tuple(left_out), tuple(notices))


def _notices(
    settings: Settings, booked: list[RequestRow], known: list[RequestRow]
) -> Iterator[str]:
    """Yield the notices of dates that were cut, and of rows that get an earlier picture."""
    if cut := [quoted(row.name) for row in booked if row.is_cut]:
        yield f"The dates of {in_words(cut)} were cut to whole {settings.slot_noun}s."
    for row in known:
        missing = quoted(row.ad.listed.filename) if row.ad.listed.filename else "other"
        yield f"{quoted(row.name)} gets its earlier picture, as the upload has no {missing}."


def _solve(
    finder: RoomFinder, rows: dict[int, RequestRow], slots: range, left_out: list[LeftOut]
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
    ads = [_to_pack(row, slots.start, groups.get(id)) for id, row in rows.items()]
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


def _to_pack(row: RequestRow, start: int, group: int | None) -> Ad:
    window = {"first": row.window.start - start + 1, "last": row.window.stop - start}
    return Ad(
        row.ad.id,
        *row.ad.space,
        row.whole_price,
        row.ad.required,
        times=row.times,
        group=group,
        **window,
    )


def _reason(plan: Plan, id: int) -> str:
    reason = dict(plan.unplaced)[id]
    if reason != "outbid":
        return reason_in_words(reason, keeps=True)
    if id in plan.proven_without_room:
        return "There is no room for it"
    return "No room was found for it beside the others"


def _booked(
    finder: RoomFinder, row: RequestRow, picture: str, positions: Mapping[int, tuple[int, int]]
) -> BookedAd:
    listed = row.ad.listed
    creative = Creative(row.name, listed.url, listed.alt, picture, *row.ad.space)
    wanted = Wanted(new_key(), creative, listed.term("competitors"), row.window, row.times)
    appearances = {slot: Appearance(x, y, creative) for slot, (x, y) in positions.items()}
    factor = finder.factor_of(appearances)
    booking = priced(
        finder.settings, wanted, row.window, appearances, row.price, factor, row.whole_price
    )
    return BookedAd(booking, creative, appearances, listed.tier, wanted.competitors)
