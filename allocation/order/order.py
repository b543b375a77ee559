"""An upload and its options, checked against each other: all that a run needs to know."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from allocation.findings import Finding, InputError, Message, Option, quoted, summarise
from allocation.intake import Inventory, Limits, ListedAd
from allocation.money import billing_places, share_of, total
from allocation.options import Options
from allocation.options.definition import NotOnAWall
from allocation.options.notation import listed_ids, mark_of
from allocation.order.banners import (
    banner_of,
    check_appearances,
    check_banners,
    estimated_slots,
    has_auto_height,
)
from allocation.order.earlier import Earlier
from allocation.order.horizon import slots_passed
from allocation.order.keeping import Kept, KeptBooking
from allocation.order.notices import notices_of
from allocation.order.price_basis import price_basis
from allocation.order.requests import Requests
from allocation.order.sizing import SizedAd, Sizer, is_doubled
from allocation.order.skipping import skipped_rows
from allocation.order.sold_space import sold_competitors, sold_space
from allocation.packing import Ad, Banner
from allocation.packing.sold import NOTHING_SOLD, SoldSpace

# A picture that is reduced by this factor or more would be sharper at double density.
_SPARE_RESOLUTION = 1.25


@dataclass(frozen=True)
class Order:
    """The checked input of one run: the banner, and each ad with its price, size and booking."""

    inventory: Inventory
    options: Options
    banner: Banner
    ads: dict[int, SizedAd]  # by id, in the list's order
    requests: Requests
    price_per: str  # booking or slot
    excluded: set[int]
    notices: list[Finding]
    skipped: list[Finding]  # the errors of the rows that `skip_bad_rows` left out
    may_be_doubled: bool  # a density of 2 would stay within the limits on pixels
    kept: Kept | None
    sold_space: SoldSpace
    has_prices: bool  # only a wall may have none

    @property
    def sold(self) -> Mapping[int, KeptBooking]:
        """The bookings that earlier runs have sold, by id."""
        return self.kept.bookings if self.kept else {}

    @cached_property
    def offered(self) -> list[SizedAd]:
        """The ads that may run, which are all but the excluded ones."""
        return [ad for id, ad in self.ads.items() if id not in self.excluded]

    def price_of(self, ad: SizedAd) -> Decimal:
        """Return the price of the ad's appearances in this plan, before any zone's factor.

        For a sold ad it is what they pay.
        """
        if ad.id in self.sold:
            return total(each.pays for each in self.sold[ad.id].appearances)
        return self.price_for(ad, self.requests[ad.id].times)

    def price_for(self, ad: SizedAd, times: int) -> Decimal:
        """Return the list price of so many appearances, from the first that lies in this plan."""
        booking, price = self.requests[ad.id], ad.price
        if self.price_per == "slot":
            price = share_of(price, times, 1, max(0, -int(price.as_tuple().exponent)))
        elif booking.before or booking.after:
            parts = booking.before, booking.before + times
            start, end = (share_of(price, n, booking.whole_times, self.places) for n in parts)
            price = total([end, start.copy_negate()])
        # With the whole list's decimals, excluding one ad does not change how another is rounded.
        return total([price, Decimal(0).scaleb(-self.places)]) if self.banner.zones else price

    @cached_property
    def places(self) -> int:
        """The decimals to which the list's bills are rounded."""
        return billing_places(ad.price for ad in self.ads.values())

    def to_pack(self) -> list[Ad]:
        """Return the offered ads that are not sold yet, in the form that the solver takes."""
        ads = []
        for ad in (ad for ad in self.offered if ad.id not in self.sold):
            booking = self.requests[ad.id]
            ads.append(
                Ad(
                    ad.id,
                    *ad.space,
                    self.price_of(ad),
                    ad.required,
                    times=booking.times,
                    first=booking.first,
                    last=booking.last,
                    group=self.requests.competitors.groups.get(ad.id),
                )
            )
        return ads

    @property
    def has_auto_height(self) -> bool:
        """Whether the banner's height is only the most that a wall may take."""
        return has_auto_height(self.inventory, self.options)

    @property
    def lists_times(self) -> bool:
        """Whether any row says in how many banners its ad appears."""
        return any(ad.listed.term("times") for ad in self.offered)

    @property
    def can_be_sharper(self) -> bool:
        """Whether a density of 2 is allowed, not yet chosen, and would show more detail."""
        if self.options.density == 2:
            return False
        if is_doubled(self.inventory.background_name):  # the banner is halved, so no limit bars it
            return True
        if not self.may_be_doubled:
            return False
        return self.options.is_wall or any(map(_has_pixels_to_spare, self.offered))


def _has_pixels_to_spare(ad: SizedAd) -> bool:
    """Whether the ad's picture has more detail than its space shows at a density of 1."""
    if not ad.listed.filename:  # it is drawn as its name
        return False
    if ad.listed.picture.is_drawing or is_doubled(ad.listed.filename):
        return True
    return ad.is_fitted and ad.view(ad.space).scale * _SPARE_RESOLUTION <= 1


def take_order(
    inventory: Inventory, options: Options, limits: Limits, earlier: Earlier | None = None
) -> Order:
    """Check the inventory, the options and any result to keep, and combine them into an `Order`.

    Raises `InputError` for whatever a run would refuse.
    """
    required, excluded, errors = _required_and_excluded(inventory, options, earlier)
    sizer = Sizer(options, required, inventory)
    ads = {ad.id: sized for ad in inventory.ads if (sized := sizer.sized(ad))}
    listed = [ad for ad in inventory.ads if ad.id not in excluded]
    passed = slots_passed(earlier, options) if earlier else 0
    requests = Requests(inventory, listed, options, earlier)
    has_repeats = any(requests[ad.id].whole_times > 1 for ad in listed)
    has_repeats |= bool(earlier and earlier.has_repeats)
    basis = price_basis(inventory, options, has_repeats)
    skipped = skipped_rows(inventory, ads, requests.errors, options, required)
    ads = {id: ad for id, ad in ads.items() if id not in requests.errors}
    errors += _option_conflicts(options)
    kept = Kept(earlier, passed, inventory, ads, requests, excluded) if earlier else None
    if kept:
        errors += [*kept.errors, *kept.changed_basis(basis.price_per)]
    unsold = [ad for id, ad in ads.items() if not (kept and id in kept.bookings)]
    errors += _unschedulable_required_ads(inventory, unsold, requests)
    if errors:
        raise InputError(errors)
    banner = banner_of(inventory, options, sizer, limits)
    notices = notices_of(inventory, options, sizer, excluded)
    sold_lines = {ads[id].listed.line for id in kept.bookings} if kept else set()
    of_terms = (n for n in requests.notices if not (n.kind == "dates_cut" and n.line in sold_lines))
    notices, space = [*basis.notices, *notices, *summarise(of_terms)], NOTHING_SOLD
    if kept:
        space = sold_space(kept, requests.competitors.groups, banner, options)
        notices += summarise([*kept.notices, *sold_competitors(kept, space.appearances)])
    slots = estimated_slots(options, ads, requests, banner)
    check_banners(limits, options, banner, slots)
    check_appearances(
        limits, [ads[id] for id in ads.keys() - excluded], requests, slots * banner.area
    )
    doubled = 2 * banner.width, 2 * banner.height
    may_be_doubled = has_auto_height(inventory, options) or not (
        limits.too_many_pixels(*doubled) or limits.too_many_banners(2 * slots - 1, *doubled)
    )
    excluded &= ads.keys()
    return Order(
        inventory,
        options,
        banner,
        ads,
        requests,
        basis.price_per,
        excluded,
        notices,
        skipped,
        may_be_doubled,
        kept,
        space,
        sizer.has_prices,
    )


def _unschedulable_required_ads(
    inventory: Inventory, ads: list[SizedAd], requests: Requests
) -> Iterator[Finding]:
    """Yield an error for each required ad whose dates keep it out of the plan."""
    for ad in ads:
        if ad.required and (obstacle := requests[ad.id].obstacle):
            message = (
                f"{obstacle}, but the ad is required. Change its dates or the plan, or exclude it."
            )
            yield Finding(inventory.list_name, ad.listed.line, "bad_booking", message)


def _required_and_excluded(
    inventory: Inventory, options: Options, earlier: Earlier | None
) -> tuple[set[int], set[int], list[Finding]]:
    """Return the ids that `require` names, those that `exclude` names, and the errors in both."""
    marked: dict[str, set[int]] = {"require": set(), "exclude": set()}
    if not (options.require or options.exclude):
        return set(), set(), []
    known = {str(ad.id): ad for ad in inventory.ads}
    known |= {ad.reference: ad for ad in inventory.ads if ad.reference}
    references_before = earlier.references if earlier else {}
    faults = []
    for option, ids in marked.items():
        for id in listed_ids(getattr(options, option)):
            ad = known.get(id) or known.get(id.lstrip("0"))
            if fault := _fault_of_id(option, id, ad, references_before):
                faults.append((option, fault))
                break
            assert ad
            ids.add(ad.id)
    if both := marked["require"] & marked["exclude"]:
        fault = Message(
            f"Ad {min(both)} is both required and excluded. Remove it from ", Option("exclude"), "."
        )
        faults.append(("exclude", fault))
    errors = [Finding(option, None, "bad_option", fault) for option, fault in faults]
    return marked["require"], marked["exclude"], errors


def _fault_of_id(
    option: str, id: str, ad: ListedAd | None, references_before: Mapping[int, str]
) -> str:
    """Say why an id in `require` or `exclude` does not safely name this ad, or return nothing."""
    shown_id = id if id.isdecimal() else quoted(id)
    if not ad:
        return Message(
            f"Ad {shown_id} is not in the price list. Remove it from ", Option(option), "."
        )
    # A row with a text id may get another's number, and the wrong sale could then be cancelled.
    could_be_named = mark_of(ad.id, ad.reference) == ad.reference
    before = references_before.get(ad.id, ad.reference)
    if could_be_named and id != ad.reference and before != ad.reference:
        return (
            f"Ad {shown_id} is now {quoted(ad.reference)}, but was {quoted(before)} in the last "
            f"run. Give the id of the ad that you mean in ‘{option}’."
        )
    return ""


def _option_conflicts(options: Options) -> Iterator[Finding]:
    """Yield an error for each option that another option rules out."""
    if options.animate and options.is_plan:
        message: str = (
            "Only a single banner can be animated, as each takes seconds to make. Leave this out, "
            "or the number of banners and the first day."
        )
        yield Finding("animate", None, "bad_option", message)
    if not options.is_wall:
        return
    message = Message(
        "This does not apply to a wall, which holds every ad at a size of its own choosing. "
        "Leave it out, or set ",
        Option("sizing", "listed"),
        ".",
    )
    for name, mark in Options.marked(NotOnAWall).items():
        if getattr(options, name) not in (Options.model_fields[name].default, mark.but):
            yield Finding(name, None, "bad_option", message)
