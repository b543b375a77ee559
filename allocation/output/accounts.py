"""What a run has sold and what it adds to the bills, as the next run needs to know it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from allocation.money import total
from allocation.order import Order
from allocation.order.sales import Sale
from allocation.order.sizing import SizedAd
from allocation.packing.result import Placement, Plan

# Gives the bill for a price at some placements, each so many times. The solver provides it.
Biller = Callable[[Decimal, Sequence[Placement], Sequence[int]], Decimal]


def sales_of(order: Order, plan: Plan, bill_at: Biller) -> list[Sale]:
    """Return every sale. A first run without dates needs none, since its placements say all."""
    if not (order.kept or order.requests.periods):
        return []
    placements = defaultdict(list)  # by id
    for layout in plan.layouts:
        for placement in layout.placements:
            placements[placement.id].append(placement)
    sales = list(order.kept.closed) if order.kept else []
    for id, ad in order.ads.items():
        if kept := order.sold.get(id):
            was = [(each.x, each.y) for each in kept.appearances]
            has_moved = was != [(each.x, each.y) for each in placements[id]]
            sales.append(replace(kept.sale, change="moved") if has_moved else kept.sale)
        elif id in placements:
            sales.append(_new_sale(order, plan, ad, placements[id], bill_at))
    return sales


def _new_sale(
    order: Order, plan: Plan, ad: SizedAd, placements: list[Placement], bill_at: Biller
) -> Sale:
    booking, listed = order.requests[ad.id], ad.listed
    due = plan.bills[ad.id].amount if ad.id in plan.bills else order.price_of(ad)
    unbilled = Decimal(0)
    if booking.after:
        # It will go on at its last position, so its whole bill is known, and is rounded only once.
        whole = order.price_for(ad, booking.times + booking.after)
        if order.banner.zones:
            whole = bill_at(whole, placements, [1] * (booking.times - 1) + [1 + booking.after])
        unbilled = max(unbilled, total([whole, due.copy_negate()]))
    return Sale(
        id=ad.id,
        reference=listed.reference or None,
        name=listed.name,
        filename=listed.filename,
        url=listed.url,
        width=ad.space[0],
        height=ad.space[1],
        price=ad.price,
        times=booking.times + booking.after,
        first_day=booking.days[0],
        last_day=booking.days[1],
        is_continuous=booking.is_continuous,
        change="sold",
        due=due,
        later=booking.after,
        unbilled=unbilled,
    )
