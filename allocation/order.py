"""An upload and its options, checked against each other: all that a run needs to know."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from allocation.intake import InputError, Inventory, Limits, Problem
from allocation.intake.problems import quoted, summarise
from allocation.options import Options
from allocation.options.definition import NotOnAWall
from allocation.options.notation import parse_ids, tier_key
from allocation.packing import Banner
from allocation.sizing import SizedAd, Sizer, is_doubled

_SPARE_PIXELS = 1.25  # a picture with this many more than it shows is sharper at double density


@dataclass(frozen=True)
class Order:
    inventory: Inventory
    options: Options
    banner: Banner
    ads: dict[int, SizedAd]  # by id, in the list's order
    notices: list[Problem]
    skipped: list[Problem]
    may_be_doubled: bool  # within the limit on pixels

    @cached_property
    def offered(self) -> list[SizedAd]:
        excluded = parse_ids(self.options.exclude)
        return [ad for id, ad in self.ads.items() if id not in excluded]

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
    sizer = Sizer(options)
    ads = {ad.id: sized for ad in inventory.ads if (sized := sizer.sized(ad))}
    skipped = inventory.skipped + list(_unpriced(inventory, ads))
    skippable = bool(ads) and not any(ad.required and ad.id not in ads for ad in inventory.ads)
    if skipped and not (skippable and options.skip_bad_rows):
        raise InputError(skipped, skippable)
    if problems := [*_unknown_ids(ads, options), *_not_for_a_wall(options)]:
        raise InputError(problems)
    banner = _banner(inventory, options, sizer, limits)
    notices = inventory.notices + summarise(_size_notices(inventory, options, sizer))
    may_be_doubled = not limits.too_many_pixels(2 * banner.width, 2 * banner.height)
    skipped.sort(key=lambda problem: problem.line or 0)
    return Order(inventory, options, banner, ads, notices, skipped, may_be_doubled)


def _unpriced(inventory: Inventory, ads: dict[int, SizedAd]) -> Iterator[Problem]:
    for ad in inventory.ads:
        if ad.id not in ads:
            message = (
                f"The row has no price, nor has its tier {quoted(ad.tier)}. Enter what the ad "
                f"pays, or give the tier a price in “tiers”, as in {quoted(f'{ad.tier}=100')}."
            )
            yield Problem(inventory.list_name, ad.line, "bad_price", message)


def _unknown_ids(ads: dict[int, SizedAd], options: Options) -> Iterator[Problem]:
    required, excluded = parse_ids(options.require), parse_ids(options.exclude)
    for option, ids, fault in (
        ("require", required - ads.keys(), "is not in the price list"),
        ("exclude", excluded - ads.keys(), "is not in the price list"),
        ("exclude", required & excluded, "is both required and excluded"),
    ):
        if ids:
            message = f"Ad {min(ids)} {fault}. Remove it from “{option}”."
            yield Problem(option, None, "bad_option", message)


def _not_for_a_wall(options: Options) -> Iterator[Problem]:
    message = (
        "This does not apply to a wall, which holds every ad at a size of its own choosing. "
        "Leave it out, or leave out “sizing”."
    )
    for name in Options.marked(NotOnAWall) if options.is_wall else ():
        if getattr(options, name) != Options.model_fields[name].default:
            yield Problem(name, None, "bad_option", message)


def _banner(inventory: Inventory, options: Options, sizer: Sizer, limits: Limits) -> Banner:
    width, height = options.banner_size
    if inventory.background:
        width, height = sizer.banner_size(inventory.background, inventory.background_name)
    if excess := limits.too_many_pixels(width, height):
        raise InputError([Problem("size", None, "limit", f"{excess} Choose a smaller banner.")])
    if excess := limits.too_many_pixels(options.density * width, options.density * height):
        message = f"Doubled, {excess} Choose a smaller banner, or a density of 1."
        raise InputError([Problem("density", None, "bad_option", message)])
    spacing = {"gap": options.gap, "margin": options.margin}
    try:
        return Banner(
            width, height, options.banner_price, reserved=options.reserved_areas, **spacing
        )
    except ValueError as error:
        raise InputError([Problem("", None, "bad_option", str(error))]) from None


def _size_notices(inventory: Inventory, options: Options, sizer: Sizer) -> Iterator[Problem]:
    name = inventory.list_name
    for key in sorted(sizer.tiers.keys() - {tier_key(ad.tier) for ad in inventory.ads}):
        message = f"No row has the tier {quoted(key)}. Check its spelling, and the column “tier”."
        yield Problem(name, None, "unused_tier", message)
    tiers_have_sizes = any(tier.size for tier in sizer.tiers.values())
    if options.is_wall:
        if tiers_have_sizes or any(ad.width or ad.height for ad in inventory.ads):
            message = "A wall chooses its own sizes, so those of rows and tiers were not used."
            yield Problem(name, None, "unused_sizes", message)
    elif tiers_have_sizes:
        for ad in inventory.ads:
            if ad.tier and tier_key(ad.tier) not in sizer.tiers and not (ad.width or ad.height):
                message = f"The tier {quoted(ad.tier)} is not in “tiers”. Add it to give it a size."
                yield Problem(name, ad.line, "unknown_tier", message)
