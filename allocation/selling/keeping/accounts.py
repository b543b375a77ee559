"""Bills what the solver has placed, and records every booking for the run that keeps this one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from allocation.money import difference, to_decimal, total
from allocation.order.sizing import SizedAd
from allocation.packing.result import Plan
from allocation.selling import changes
from allocation.selling.booking import Booking, Terms
from allocation.selling.changes import Change
from allocation.selling.charges import Charges
from allocation.selling.keeping.amending import MeanFactor, Position
from allocation.selling.keeping.run import Run
from allocation.selling.keeping.sales import Outcome, Sale, key_from
from allocation.selling.ledger import Entry, Ledger

_NO_ZONES = Decimal(1)


class PlacedBill(NamedTuple):
    """What one placed ad pays in this plan."""

    booking: str  # its key
    pays: Mapping[int, Decimal]  # by slot
    factor: Decimal


class Accounts(NamedTuple):
    """All that a result says about what is sold and billed."""

    key: str  # of the result
    ancestors: list[str]  # the keys of the results that it goes on from, oldest first
    entries: tuple[Entry, ...]
    sales: list[Sale]
    bills: dict[int, PlacedBill]  # by id
    due: Decimal
    uploaded_value: Decimal


def settle(run: Run, plan: Plan, mean_factor: MeanFactor) -> Accounts:
    """Book the new ads of a plan, and enter every change of this run in the ledger.

    All of a run's changes share one revision.
    """
    ancestors = [*run.earlier.ancestors, run.earlier.key] if run.earlier else []
    ledger, periods, sales, bills = Ledger(run.entries), run.order.requests.periods, [], {}
    for id, sale, change, outcome in _changes(run, plan, mean_factor):
        booking, billed_before = change.after, ledger.balance(change.after.key)
        entry = ledger.record(change, len(ancestors) + 1, run.today, periods)
        if sale:
            sales.append(_recorded(sale, booking, outcome, billed_before, entry))
        if id is not None:
            bills[id] = PlacedBill(
                booking.key, dict(booking.billed_charges), _factor(plan, id, booking)
            )
    new_entries = ledger.entries[len(run.entries) :]
    layouts = [layout.placements for layout in plan.layouts]
    amounts = [(entry.booking, str(entry.amount)) for entry in new_entries]
    return Accounts(
        key_from(ancestors[-1:], run.order.options.start, amounts, [*map(tuple, layouts)]),
        ancestors,
        ledger.entries,
        sales,
        bills,
        due=total(entry.amount for entry in new_entries),
        uploaded_value=total(map(run.price_of, run.order.ads.values())),
    )


def _changes(
    run: Run, plan: Plan, mean_factor: MeanFactor
) -> Iterator[tuple[int | None, Sale | None, Change, Outcome]]:
    """Yield each booking's change, with its row's id unless it is closed, and any sale to record.

    A first run without dates records no sales, since its placements say all.
    """
    placed: dict[int, dict[int, Position]] = defaultdict(dict)
    for slot, layout in enumerate(plan.layouts, 1):
        for id, x, y, _, _ in layout.placements:
            placed[id][slot] = x, y
    for each in run.closed:
        yield None, each.sale, each.change, each.outcome
    records_sales = run.earlier or run.order.requests.periods
    for id, ad in run.order.ads.items():
        if kept := run.kept.get(id):
            has_moved = not kept.outcome and placed[id] != kept.positions
            yield id, kept.sale, kept.change, "moved" if has_moved else kept.outcome
        elif id in placed:
            booking = _new_booking(run, plan, ad, placed[id], mean_factor)
            yield id, _new_sale(ad) if records_sales else None, changes.book(booking), "sold"


def _new_booking(
    run: Run, plan: Plan, ad: SizedAd, positions: Mapping[int, Position], mean_factor: MeanFactor
) -> Booking:
    """Charge a new ad's slots in this plan as the solver billed them, and fix the later ones."""
    order, rule, request = run.order, run.price_rule, run.order.requests[ad.id]
    in_plan = plan.bills[ad.id].amount if ad.id in plan.bills else run.price_of(ad)
    charges = Charges.spread(in_plan, [range(n, n + 1) for n in positions], odd_cents_last=True)
    times, factor, plan_end = request.times + request.after, Fraction(1), len(plan.layouts)
    if order.banner.zones:  # in the later slots, it will stay at its last position
        counts = [1] * (request.times - 1) + [1 + request.after]
        factor = mean_factor(ad.space, [*positions.values()], counts)
    if request.after:
        whole_bill = rule.at_factor(rule.for_slots(ad.price, times, request.before), factor)
        rest = max(Decimal(0), difference(whole_bill, in_plan))
        charges += Charges.spread(rest, [range(plan_end + 1, plan_end + 1 + request.after)])
    name = ad.listed.name or ad.listed.filename
    terms = Terms(*ad.space, ad.price, times, *request.days, request.is_continuous)
    key = key_from(run.earlier and run.earlier.key, ad.id, name, ad.listed.url, *map(str, terms))
    return Booking(
        key, name, terms, charges, factor, billed_until=plan_end if request.after else None
    )


def _new_sale(ad: SizedAd) -> Sale:
    listed = ad.listed
    return Sale(
        id=ad.id,
        reference=listed.reference or None,
        name=listed.name,
        filename=listed.filename,
        url=listed.url,
        width=ad.space[0],
        height=ad.space[1],
        price=ad.price,
    )


def _recorded(
    sale: Sale, booking: Booking, outcome: Outcome, billed_before: Decimal, entry: Entry | None
) -> Sale:
    """Return a sale with its booking's terms, and with its bills as the ledger has them."""
    end = booking.billed_until
    later = Charges() if end is None else booking.charges.since(end + 1)
    return replace(
        sale,
        key=booking.key,
        **booking.terms._asdict(),
        change=outcome,
        billed_before=billed_before,
        due=entry.amount if entry else Decimal(0),
        later=len(later),
        unbilled=later.total,
        factor=booking.factor.as_integer_ratio(),
    )


def _factor(plan: Plan, id: int, booking: Booking) -> Decimal:
    """Return the factor to report for an ad, to six places."""
    if id in plan.bills:
        return plan.bills[id].factor
    return _NO_ZONES if booking.factor == 1 else to_decimal(booking.factor, 1)
