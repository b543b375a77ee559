"""An upload and its options, checked against each other: all that a run needs to know."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from allocation.findings import Finding, InputError, Message, Option
from allocation.intake import Inventory, Limits
from allocation.options import Options
from allocation.options.definition import NotOnAWall
from allocation.order.banners import (
    banner_of,
    check_appearances,
    check_banners,
    estimated_slots,
    has_auto_height,
)
from allocation.order.marks import required_and_excluded
from allocation.order.notices import notices_of
from allocation.order.price_basis import price_basis
from allocation.order.ranks import Ranks, is_strict_order
from allocation.order.requests import FIRST_RUN, Continuation, Requests
from allocation.order.sizing import SizedAd, Sizer, is_doubled
from allocation.order.skipping import skipped_rows
from allocation.packing import Banner

# A picture that is reduced by this factor or more would be sharper at double density.
_SPARE_RESOLUTION = 1.25


@dataclass(frozen=True)
class Order:
    """The checked input of one run: the banner, and each ad with its price, size and request."""

    inventory: Inventory
    options: Options
    banner: Banner
    ads: dict[int, SizedAd]  # by id, in the list's order
    requests: Requests
    price_per: str  # booking or slot
    excluded: set[int]
    notices: list[Finding]  # apart from those of `requests`
    skipped: list[Finding]  # the errors of the rows that `skip_bad_rows` left out
    may_be_doubled: bool  # a density of 2 would stay within the limits on pixels
    has_prices: bool  # only a wall may have none

    @cached_property
    def offered(self) -> list[SizedAd]:
        """The ads that may run, which are all but the excluded ones."""
        return [ad for id, ad in self.ads.items() if id not in self.excluded]

    @cached_property
    def ranks(self) -> Ranks:
        """The order of a wall's tiers. Excluded ads count, so that excluding does not change it."""
        rows = ((ad.listed.tier, ad.price * self.payments(ad)) for ad in self.ads.values())
        tiers = self.options.tiers
        return Ranks(rows, tiers, is_strict_order(tiers, self.inventory.tiers))

    def payments(self, ad: SizedAd) -> int:
        """Return how often a year the ad's price is paid, if the list mixes periods, or else 1."""
        return self.inventory.hints.payments.get(ad.listed.line, 1)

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
    inventory: Inventory, options: Options, limits: Limits, continuation: Continuation = FIRST_RUN
) -> Order:
    """Check the inventory and the options against each other, and combine them into an `Order`.

    Raises `InputError` if they cannot be used.
    """
    if inventory.tiers and not options.tiers:
        options = options.model_copy(update={"tiers": inventory.tiers})
    required, excluded, errors = required_and_excluded(inventory, options)
    sizer = Sizer(options, required, inventory)
    ads = {ad.id: sized for ad in inventory.ads if (sized := sizer.sized(ad))}
    listed = [ad for ad in inventory.ads if ad.id not in excluded]
    requests = Requests(inventory, listed, options, continuation)
    has_repeats = continuation.has_repeats or any(requests[ad.id].whole_times > 1 for ad in listed)
    basis = price_basis(inventory, options, has_repeats)
    skipped = skipped_rows(inventory, ads, requests.errors, options, required)
    ads = {id: ad for id, ad in ads.items() if id not in requests.errors}
    if errors := [*errors, *_option_conflicts(options)]:
        raise InputError(errors)
    banner = banner_of(inventory, options, sizer, limits)
    notices = [*basis.notices, *notices_of(inventory, options, sizer, excluded)]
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
        sizer.has_prices,
    )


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
