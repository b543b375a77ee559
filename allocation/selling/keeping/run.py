"""An order together with what is already sold: all that the solver needs to know of one run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from allocation.findings import Finding, InputError, summarise
from allocation.intake import Inventory, Limits
from allocation.money import billing_places, total
from allocation.options import Options
from allocation.order import Order, take_order
from allocation.order.sizing import SizedAd
from allocation.packing import Ad
from allocation.packing.sold import NOTHING_SOLD, SoldSpace
from allocation.selling.keeping.comparing import Comparison, Kept
from allocation.selling.keeping.earlier import Earlier
from allocation.selling.keeping.horizon import slots_passed
from allocation.selling.keeping.sold_space import appearances_of, misfits, sold_competitors
from allocation.selling.ledger import Entry, Ledger
from allocation.selling.pricing import PriceRule


@dataclass(frozen=True)
class Run:
    """One run's order, with the bookings of the result that it keeps, if there is one."""

    order: Order
    today: date
    notices: list[Finding]
    earlier: Earlier | None = None
    entries: Sequence[Entry] = ()  # the ledger before this run
    kept: Mapping[int, Kept] = field(default_factory=dict)  # what stays sold, by its row's id
    closed: Sequence[Kept] = ()  # those that are cancelled, or have ended and lost their rows
    newcomers: frozenset[int] = frozenset()  # the ids of the rows that the earlier run did not have
    has_more_room: bool = True  # than the earlier run had

    @cached_property
    def price_rule(self) -> PriceRule:
        places = billing_places(ad.price for ad in self.order.ads.values())
        return PriceRule(self.order.price_per == "slot", places)

    def price_of(self, ad: SizedAd) -> Decimal:
        """Return the price of the ad's appearances in this plan, before any zone's factor.

        For a sold ad it is what they pay.
        """
        if kept := self.kept.get(ad.id):
            return kept.change.after.billed_charges.since(1).total
        request, rule = self.order.requests[ad.id], self.price_rule
        price = rule.for_slots(ad.price, request.times, request.before, request.after)
        # With the whole list's decimals, excluding one ad does not change how another is rounded.
        return total([price, Decimal(0).scaleb(-rule.places)]) if self.order.banner.zones else price

    def to_pack(self) -> list[Ad]:
        """Return the offered ads that are not sold yet, in the form that the solver takes."""
        requests, ads = self.order.requests, []
        for ad in (ad for ad in self.order.offered if ad.id not in self.kept):
            request = requests[ad.id]
            ads.append(
                Ad(
                    ad.id,
                    *ad.space,
                    self.price_of(ad),
                    ad.required,
                    times=request.times,
                    first=request.first,
                    last=request.last,
                    group=requests.competitors.groups.get(ad.id),
                )
            )
        return ads

    @cached_property
    def sold_space(self) -> SoldSpace:
        """The sold appearances, and how far the solver may move them."""
        if not self.earlier:
            return NOTHING_SOLD
        # What rearranging did not get in is not tried again, so a second run changes nothing.
        # Another time limit may reach rows that the earlier one did not.
        earlier, time_limit = self.earlier.options, self.order.options.time_limit
        is_same_search = bool(earlier.get("rearrange")) and earlier.get("time_limit") == time_limit
        was_tried = is_same_search and not self.has_more_room
        return SoldSpace(
            appearances_of(self.kept, self.order.requests.competitors.groups),
            may_move=self.order.options.rearrange,
            counts_moves=True,
            newcomers=self.newcomers,
            only_for_newcomers=was_tried,
        )


def start_run(
    inventory: Inventory, options: Options, limits: Limits, earlier: Earlier | None, today: date
) -> Run:
    """Check the inventory, the options and any result to keep, and combine them into a `Run`.

    Raises `InputError` for whatever can be refused before the solver runs.
    """
    if not earlier:
        order = take_order(inventory, options, limits)
        _refuse([*_unschedulable_required_ads(order, {})])
        return Run(order, today, order.notices + summarise(order.requests.notices))
    passed = slots_passed(earlier, options)
    order = take_order(inventory, options, limits, earlier.continuation)
    entries = earlier.ledger(today)
    found = Comparison(order, earlier, passed, Ledger(entries))
    _refuse([*found.errors, *_unschedulable_required_ads(order, found.kept)])
    is_longer = passed + order.requests.slots > len(earlier.slots)
    is_freed = any(each.outcome == "cancelled" for each in found.closed)
    is_amended = any(each.amendment for each in found.kept.values())
    run = Run(
        order,
        today,
        [],
        earlier,
        entries,
        found.kept,
        found.closed,
        found.newcomers,
        has_more_room=is_longer or is_freed or is_amended,
    )
    sold = run.sold_space.appearances
    _refuse([*misfits(found.kept, sold, order.banner, earlier)])
    sold_lines = {order.ads[id].listed.line for id in found.kept}
    of_terms = (
        notice
        for notice in order.requests.notices
        if not (notice.kind == "dates_cut" and notice.line in sold_lines)
    )
    of_sales = [*found.notices, *sold_competitors(found.kept, sold)]
    # A copy of the run would have to work out its `sold_space` again.
    run.notices.extend(order.notices + summarise(of_terms) + summarise(of_sales))
    return run


def _refuse(errors: list[Finding]) -> None:
    if errors:
        raise InputError(errors)


def _unschedulable_required_ads(order: Order, kept: Mapping[int, Kept]) -> Iterator[Finding]:
    """Yield an error for each required ad that is not sold, and whose dates keep it out."""
    for ad in order.ads.values():
        if ad.required and ad.id not in kept and (obstacle := order.requests[ad.id].obstacle):
            message = (
                f"{obstacle}, but the ad is required. Change its dates or the plan, or exclude it."
            )
            yield Finding(order.inventory.list_name, ad.listed.line, "bad_booking", message)
