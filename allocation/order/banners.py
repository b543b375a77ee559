"""The banner of a run, and the limits on its size, its slots and their appearances."""

from allocation.findings import Finding, InputError, Message, Option
from allocation.intake import Inventory, Limits
from allocation.intake.limits import MEGAPIXEL
from allocation.options import Options
from allocation.options.notation import parse_rects, parse_zones
from allocation.order.requests import Requests
from allocation.order.sizing import SizedAd, Sizer
from allocation.packing import Banner
from allocation.packing.model import MAX_LENGTH, MAX_SLOTS


def banner_of(inventory: Inventory, options: Options, sizer: Sizer, limits: Limits) -> Banner:
    """Build the banner from the options, at the background's size if there is a background.

    Raises `InputError` if it is too large, or if its margin, reserved areas or zones do not fit it.
    """
    width, height = options.banner_size
    if inventory.background:
        width, height = sizer.banner_size(inventory.background, inventory.background_name)
    if height is None and not options.is_wall:
        message: str = Message(
            "Only a wall works out its own height. Give a height, or set ",
            Option("sizing", "price"),
            ".",
        )
        raise InputError([Finding("size", None, "bad_option", message)])
    # The wall's layout replaces this with the height that it needs.
    height = height or max(
        1, min(MAX_LENGTH, limits.megapixels * MEGAPIXEL // (options.density**2 * width))
    )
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


def has_auto_height(inventory: Inventory, options: Options) -> bool:
    """Whether the height is left to a wall's layout. A background sets its own."""
    return options.banner_size[1] is None and not inventory.background


def estimated_slots(
    options: Options, ads: dict[int, SizedAd], requests: Requests, banner: Banner
) -> int:
    """Return the number of slots. For `slots=all`, estimate it from the ads' area and dates."""
    if options.slots != "all":
        return options.slots
    fitting = [
        ad for ad in ads.values() if ad.space[0] <= banner.width and ad.space[1] <= banner.height
    ]
    area = sum(ad.space[0] * ad.space[1] * requests[ad.id].times for ad in fitting)
    slots_for_area = area // banner.area + 1
    last_booked = max((requests[id].last or 1 for id in ads), default=1)
    return min(MAX_SLOTS, max(slots_for_area, last_booked))


def check_banners(limits: Limits, options: Options, banner: Banner, slots: int) -> None:
    """Raise `InputError` if `slots` banners of this size and density are over the limit."""
    size = options.density * banner.width, options.density * banner.height
    if excess := limits.too_many_banners(slots, *size):
        message = f"{excess} Choose fewer or smaller banners, or a density of 1."
        raise InputError([Finding("slots", None, "bad_option", message)])


def check_appearances(limits: Limits, ads: list[SizedAd], requests: Requests, room: int) -> None:
    """Raise `InputError` if the plan could hold more appearances than the limit allows.

    `room` is the area of all slots together. Only the appearances that fit into it count, the
    smallest first.
    """
    count = 0
    for area, times in sorted((ad.space[0] * ad.space[1], requests[ad.id].times) for ad in ads):
        fitting = min(times, room // area)
        count, room = count + fitting, room - fitting * area
    if count > max(limits.appearances, len(ads)):
        message = (
            f"This plan could show its ads {count:,} times in all, which is over the limit of "
            f"{limits.appearances:,} appearances. Plan fewer banners, or book fewer ads in each."
        )
        raise InputError([Finding("slots", None, "limit", message)])
