"""An upload and its options, checked against each other: all that a run needs to know."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from allocation.intake import Finding, InputError, Inventory, Limits, ListedAd
from allocation.intake.findings import quoted, summarise
from allocation.intake.lists.columns import TERMS
from allocation.options import Options
from allocation.options.definition import NotOnAWall
from allocation.options.notation import listed_ids, parse_rects, parse_zones, tier_key
from allocation.order.bookings import Bookings
from allocation.order.notices import notices_of
from allocation.order.price_basis import price_basis
from allocation.order.sizing import SizedAd, Sizer, is_doubled
from allocation.packing import Ad, Banner
from allocation.packing.model import MAX_SLOTS
from allocation.packing.money import billing_places, total

_MOST_TIERS = 12
_SPARE_PIXELS = 1.25  # a picture with this many more than it shows is sharper at double density


@dataclass(frozen=True)
class Order:
    inventory: Inventory
    options: Options
    banner: Banner
    ads: dict[int, SizedAd]  # by id, in the list's order
    bookings: Bookings
    price_per: str  # booking or slot
    excluded: set[int]
    notices: list[Finding]
    skipped: list[Finding]
    may_be_doubled: bool  # within the limit on pixels

    @cached_property
    def offered(self) -> list[SizedAd]:
        return [ad for id, ad in self.ads.items() if id not in self.excluded]

    def price_of(self, ad: SizedAd) -> Decimal:
        """Of its whole booking."""
        is_per_slot = self.price_per == "slot"
        price = total([ad.price] * self.bookings[ad.id].times) if is_per_slot else ad.price
        return total([price, self._zero]) if self.banner.zones else price

    @cached_property
    def _zero(self) -> Decimal:
        """With the whole list's decimals, so that excluding an ad changes no other's rounding."""
        return Decimal(0).scaleb(-billing_places(ad.price for ad in self.ads.values()))

    def to_pack(self) -> list[Ad]:
        return [
            Ad(
                ad.id,
                *ad.space,
                self.price_of(ad),
                ad.required,
                times=times,
                first=first,
                last=last,
                group=self.bookings.competitors.groups.get(ad.id),
            )
            for ad in self.offered
            for times, first, last, _ in [self.bookings[ad.id]]
        ]

    @property
    def lists_times(self) -> bool:
        """Whether any row says in how many banners its ad appears."""
        column = TERMS.index("times")
        return any(ad.listed.terms and ad.listed.terms[column] for ad in self.offered)

    @property
    def can_be_sharper(self) -> bool:
        if self.options.density == 2 or not self.may_be_doubled:
            return False
        return self.options.is_wall or any(map(_has_pixels_to_spare, self.offered))


def _has_pixels_to_spare(ad: SizedAd) -> bool:
    if ad.listed.picture.is_drawing or is_doubled(ad.listed.filename):
        return True
    return ad.is_fitted and ad.view(ad.space).scale * _SPARE_PIXELS <= 1


def take_order(inventory: Inventory, options: Options, limits: Limits) -> Order:
    """Raises `InputError` for whatever a run would refuse."""
    required, excluded, problems = _marked_ids(inventory, options)
    sizer = Sizer(options, required)
    ads = {ad.id: sized for ad in inventory.ads if (sized := sizer.sized(ad))}
    listed = [ad for ad in inventory.ads if ad.id not in excluded]
    bookings = Bookings(inventory, listed, options)
    basis = price_basis(inventory, options, any(bookings[ad.id].times > 1 for ad in listed))
    skipped = _skipped(inventory, ads, bookings.problems, options, required)
    ads = {id: ad for id, ad in ads.items() if id not in bookings.problems}
    if problems := [*problems, *_at_odds(options), *_sold_in_vain(inventory, ads, bookings)]:
        raise InputError(problems)
    banner = _banner(inventory, options, sizer, limits)
    notices = notices_of(inventory, options, sizer, excluded)
    notices = [*basis.notices, *notices, *summarise(bookings.notices)]
    slots = _likely_slots(options, ads, bookings, banner)
    check_banners(limits, options, banner, slots)
    _check_appearances(
        limits, [ads[id] for id in ads.keys() - excluded], bookings, slots * banner.area
    )
    doubled = 2 * banner.width, 2 * banner.height
    may_be_doubled = not (
        limits.too_many_pixels(*doubled) or limits.too_many_banners(2 * slots - 1, *doubled)
    )
    excluded &= ads.keys()
    return Order(
        inventory,
        options,
        banner,
        ads,
        bookings,
        basis.price_per,
        excluded,
        notices,
        skipped,
        may_be_doubled,
    )


def _likely_slots(
    options: Options, ads: dict[int, SizedAd], bookings: Bookings, banner: Banner
) -> int:
    if options.slots != "all":
        return options.slots
    fitting = [
        ad for ad in ads.values() if ad.space[0] <= banner.width and ad.space[1] <= banner.height
    ]
    area = sum(ad.space[0] * ad.space[1] * bookings[ad.id].times for ad in fitting)
    return min(MAX_SLOTS, max([area // banner.area + 1, *(bookings[id].last or 1 for id in ads)]))


def check_banners(limits: Limits, options: Options, banner: Banner, slots: int) -> None:
    size = options.density * banner.width, options.density * banner.height
    if excess := limits.too_many_banners(slots, *size):
        message = f"{excess} Choose fewer or smaller banners, or a density of 1."
        raise InputError([Finding("slots", None, "bad_option", message)])


def _check_appearances(limits: Limits, ads: list[SizedAd], bookings: Bookings, room: int) -> None:
    """Refuse a plan that could place too many. Those that have no room anyway do not count."""
    count = 0
    for area, times in sorted((ad.space[0] * ad.space[1], bookings[ad.id].times) for ad in ads):
        fitting = min(times, room // area)
        count, room = count + fitting, room - fitting * area
    if count > max(limits.appearances, len(ads)):
        message = (
            f"This plan could show its ads {count:,} times in all, which is over the limit of "
            f"{limits.appearances:,} appearances. Plan fewer banners, or book fewer ads in each."
        )
        raise InputError([Finding("slots", None, "limit", message)])


def _sold_in_vain(
    inventory: Inventory, ads: dict[int, SizedAd], bookings: Bookings
) -> Iterator[Finding]:
    for ad in ads.values():
        if ad.required and (obstacle := bookings[ad.id].obstacle):
            message = (
                f"{obstacle}, but the ad is required. Change its dates or the plan, or exclude it."
            )
            yield Finding(inventory.list_name, ad.listed.line, "bad_booking", message)


def _skipped(
    inventory: Inventory,
    ads: dict[int, SizedAd],
    bad_terms: dict[int, Finding],
    options: Options,
    required: set[int],
) -> list[Finding]:
    """The problems of the rows that are left out. Raises unless the user has agreed to that."""
    unpriced = [ad for ad in inventory.ads if ad.id not in ads]
    lost = [ad for ad in inventory.ads if ad.id not in ads or ad.id in bad_terms]
    problems = [*inventory.problems, *bad_terms.values()]
    # A required ad is sold, so its row is never skipped.
    is_sold = any(ad.required or ad.id in required for ad in lost)
    is_sold |= any(row.may_be_sold for row in inventory.bad_rows)
    skippable = len(lost) < len(inventory.ads) and not is_sold
    if (unpriced or problems) and not (skippable and options.skip_bad_rows):
        if not unpriced:
            raise InputError(problems, skippable)
        tiers = {tier_key(ad.tier): ad.tier for ad in inventory.ads if ad.tier}
        question = inventory.columns._replace(tiers=tuple(tiers.values()))
        asked = _tier_question(inventory.list_name, unpriced, options)
        raise InputError([asked, *problems], skippable, question)
    problems += [_tier_question(inventory.list_name, [ad], options) for ad in unpriced]
    return sorted(problems, key=lambda problem: problem.line or 0)


def _tier_question(list_name: str, unpriced: list[ListedAd], options: Options) -> Finding:
    names = [*{tier_key(ad.tier): ad.tier.replace(";", " ") for ad in unpriced}.values()]
    kept = [
        part
        for part in options.tiers.split(";")
        if tier_key(part.rpartition("=")[0]) not in {"", *map(tier_key, names)}
    ]
    value = ";".join([*kept, *(f"{name}=PRICE" for name in names[:_MOST_TIERS])])
    message = (
        f"What does an ad pay in the tier {' or '.join(map(quoted, names[:_MOST_TIERS]))}? Give "
        f"“tiers” as “{value}”, with your own prices, or enter the price in each row."
    )
    return Finding(list_name, unpriced[0].line, "which_price", message)


def _marked_ids(inventory: Inventory, options: Options) -> tuple[set[int], set[int], list[Finding]]:
    """The numbers of the required and of the excluded ads, and what is wrong with those options."""
    marked: dict[str, set[int]] = {"require": set(), "exclude": set()}
    if not (options.require or options.exclude):
        return set(), set(), []
    known = {str(ad.id): ad.id for ad in inventory.ads}
    known |= {ad.reference: ad.id for ad in inventory.ads if ad.reference}
    faults = []
    for option, ids in marked.items():
        for id in listed_ids(getattr(options, option)):
            if number := known.get(id) or known.get(id.lstrip("0")):
                ids.add(number)
            else:
                faults.append(
                    (option, id if id.isdecimal() else quoted(id), "is not in the price list")
                )
                break
    if both := marked["require"] & marked["exclude"]:
        faults.append(("exclude", str(min(both)), "is both required and excluded"))
    problems = [
        Finding(option, None, "bad_option", f"Ad {id} {fault}. Remove it from “{option}”.")
        for option, id, fault in faults
    ]
    return marked["require"], marked["exclude"], problems


def _at_odds(options: Options) -> Iterator[Finding]:
    if options.animate and options.is_plan:
        message = (
            "Only a single banner can be animated, as each takes seconds to make. Leave out "
            "“animate”, or the number of banners and the first day."
        )
        yield Finding("animate", None, "bad_option", message)
    message = (
        "This does not apply to a wall, which holds every ad at a size of its own choosing. "
        "Leave it out, or leave out “sizing”."
    )
    for name, mark in Options.marked(NotOnAWall).items() if options.is_wall else ():
        if getattr(options, name) not in (Options.model_fields[name].default, mark.but):
            yield Finding(name, None, "bad_option", message)


def _banner(inventory: Inventory, options: Options, sizer: Sizer, limits: Limits) -> Banner:
    width, height = options.banner_size
    if inventory.background:
        width, height = sizer.banner_size(inventory.background, inventory.background_name)
    if excess := limits.too_many_pixels(width, height):
        raise InputError([Finding("size", None, "limit", f"{excess} Choose a smaller banner.")])
    if excess := limits.too_many_pixels(options.density * width, options.density * height):
        message = f"Doubled, {excess} Choose a smaller banner, or a density of 1."
        raise InputError([Finding("density", None, "bad_option", message)])
    try:
        return Banner(
            width,
            height,
            options.banner_price,
            gap=options.gap,
            margin=options.margin,
            reserved=parse_rects(options.reserved),
            zones=parse_zones(options.zones),
        )
    except ValueError as error:
        raise InputError([Finding("", None, "bad_option", str(error))]) from None
