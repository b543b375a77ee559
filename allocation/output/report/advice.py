"""What a publisher should know about a finished banner, with the options that would mend it."""

from collections.abc import Iterator, Mapping, Sequence

from allocation.days import slots_in_words
from allocation.findings import Finding, Remedy, in_words, quoted, summarise
from allocation.intake import Picture
from allocation.money import multiple, total
from allocation.options import NEAR_BLACK, WHITE
from allocation.order import Order
from allocation.order.framing import Framing
from allocation.order.sizing import SizedAd, is_doubled
from allocation.output.report.summary import counted, money
from allocation.output.result import Page
from allocation.packing.model import MAX_SLOTS
from allocation.packing.result import Plan

_BLURRING_SCALE = 1.5  # a picture that is enlarged this many times looks blurred
_WALL_REMEDIES = (
    Remedy("Show all, sized by price", {"sizing": "price"}),
    Remedy("Show all, equally large", {"sizing": "equal"}),
)
_BACKDROP_REMEDIES = (
    Remedy("Use a white backdrop", {"backdrop": WHITE}),
    Remedy("Use a dark backdrop", {"backdrop": NEAR_BLACK}),
)


def too_large(order: Order, plan: Plan) -> Iterator[Finding]:
    """Yield a notice if ads were left out as too large, with the options that would let them in."""
    ads = [order.ads[id] for id, reason in plan.unplaced if reason == "too_large"]
    if not ads:
        return
    banner = order.banner
    remedies = [] if order.options.is_plan else list(_WALL_REMEDIES)
    room = banner.width - 2 * banner.margin, banner.height - 2 * banner.margin
    trim = Remedy("Cut off empty borders", {"trim": "1"})
    if all(_fits_if_trimmed(ad, room) for ad in ads):
        remedies.insert(0, trim)
    elif any(_fits_if_trimmed(ad, room) for ad in ads):
        remedies.append(trim)
    if any(not ad.is_fitted for ad in ads) and room[0] >= 120 and room[1] >= 60:
        remedies.append(Remedy("Fit each into 120×60", {"ad_size": "120x60"}))
    where = "the room between the reserved areas," if banner.reserved else "this banner"
    is_per_slot = order.price_per == "slot"
    worth = total(
        multiple(ad.price, order.requests[ad.id].times if is_per_slot else 1) for ad in ads
    )
    message = (
        f"{len(ads):,} of {counted(len(order.offered), 'ad')}, worth "
        f"{money(worth)}, {'is' if len(ads) == 1 else 'are'} too large for "
        f"{where} and left out: {titles(sorted(ads, key=lambda ad: -ad.price))}. "
        "Give each a smaller size in the list, or choose a way to fit them in."
    )
    yield Finding("", None, "too_large", message, tuple(remedies))


def _fits_if_trimmed(ad: SizedAd, room: tuple[int, int]) -> bool:
    """Whether cutting off its picture's border would make the ad fit into `room`."""
    box = Framing((), is_wall=False).box(ad.listed.picture)
    if ad.is_fitted or box == ad.box:
        return False
    left, top, right, bottom = box
    return right - left <= room[0] and bottom - top <= room[1]


def empty_slots(order: Order, plan: Plan) -> Iterator[Finding]:
    """Yield a notice if some of the plan's slots, but not all, have no ad."""
    empty = [number for number, layout in enumerate(plan.layouts, 1) if not layout.placements]
    if 0 < len(empty) < len(plan.layouts):
        when = slots_in_words(empty, order.requests.periods, 5)
        message = (
            f"No ad runs in {when}, so visitors would see an empty "
            "banner. Book more ads, or plan fewer banners."
        )
        yield Finding("", None, "empty_slots", message)


def not_all_shown(order: Order, plan: Plan) -> Iterator[Finding]:
    """Yield a notice if `slots=all` still left out ads for lack of room or for a competitor."""
    left = [order.ads[id] for id, why in plan.unplaced if why in ("outbid", "competitor")]
    if left and order.options.slots == "all":
        count = len(plan.layouts)
        cause = (
            "the most that a plan can have" if count == MAX_SLOTS else "as far as their dates go"
        )
        message = (
            f"Even {counted(count, 'banner')}, {cause}, cannot show every ad. "
            f"{len(left):,} {'is' if len(left) == 1 else 'are'} left out: {titles(left)}. "
            "Use a larger banner, or book fewer appearances."
        )
        yield Finding("", None, "not_all_shown", message)


def wall_too_small(
    order: Order, legible_height: int | None, is_legible: bool = False, has_mixed_rows: bool = False
) -> Finding:
    """Return the finding that a wall's logos are too small to read, or that its tiers share rows.

    `legible_height` is the height at which they could be read, or None if the banner must be wider.
    """
    banner = order.banner
    logos = counted(len(order.offered), "logo")
    size = f"{banner.width}×{banner.height}"
    lost = "share rows, without headings" if order.options.headings else "share rows"
    if order.has_auto_height:
        fault = f"At a width of {banner.width}, some of the {logos} are too small to read."
    elif has_mixed_rows and is_legible:
        fault = f"The tiers {lost}, as {size} cannot hold them apart."
    elif has_mixed_rows:
        fault = f"At {size}, some of the {logos} are too small to read. The tiers {lost}."
    else:
        fault = f"At {size}, some of the {logos} are too small to read."
    if not legible_height:
        return Finding("", None, "wall_too_small", f"{fault} Make the banner wider.")
    remedy = Remedy(
        f"Make it {banner.width}×{legible_height}", {"size": f"{banner.width}x{legible_height}"}
    )
    message = f"{fault} At this width, the banner should be {legible_height} pixels tall."
    kind = "mixed_tiers" if is_legible else "wall_too_small"
    remedies = () if order.inventory.background else (remedy,)  # a background overrules `size`
    return Finding("", None, kind, message, remedies)


def vanishing(order: Order, pages_by_id: Mapping[int, list[Page]]) -> Iterator[Finding]:
    """Yield a notice about logos that cannot be seen on a light page, and one for a dark page."""
    noun = "logo" if order.options.is_wall else "ad"
    for page in ("light", "dark"):
        if ads := [ad for id, ad in order.ads.items() if page in pages_by_id.get(id, ())]:
            message = (
                f"On a {page} page, {counted(len(ads), noun)} would vanish, wholly or in part: "
                f"{titles(ads, 15)}. Choose a backdrop, and each gets a contrasting rectangle "
                "behind it where it needs one."
            )
            yield Finding("", None, f"vanishes_on_{page}", message, _BACKDROP_REMEDIES)


def sharpness(order: Order, plan: Plan, blurred: Sequence[Picture]) -> list[Finding]:
    """Return notices about ads that will look blurred, and about @2x pictures shown at full size.

    `blurred` holds the SVGs that took too long to draw at their final size.
    """
    spaces = {ad.id: (ad.width, ad.height) for layout in plan.layouts for ad in layout.placements}
    slow, notices = {picture.number for picture in blurred}, []
    for ad in order.offered:
        picture, is_resized = ad.listed.picture, ad.is_fitted or order.options.is_wall
        finding: tuple[str, str, tuple[Remedy, ...]] | None = None
        if picture.number in slow:
            finding = "svg_slow", "took too long to draw, and may be less sharp. Use a PNG.", ()
        elif not is_resized and order.options.density == 1 and is_doubled(ad.listed.filename):
            fault = (
                "is named as a double-density picture, but is shown at its full "
                "size, which takes four times the area."
            )
            finding = "retina", fault, (Remedy("Halve it, and keep it sharp", {"density": "2"}),)
        elif is_resized and ad.id in spaces and ad.listed.filename and not picture.is_drawing:
            view = ad.view(spaces[ad.id])
            if view.scale >= _BLURRING_SCALE:
                fault = (
                    f"is enlarged {view.scale:.1f} times, and will look blurred. Ask for one at "
                    f"least {view.size[0]} pixels wide, or an SVG."
                )
                finding = "enlarged", fault, ()
        if finding:
            kind, fault, remedies = finding
            message = f"{quoted(ad.listed.filename)} {fault}"
            notices.append(
                Finding(order.inventory.list_name, ad.listed.line, kind, message, remedies)
            )
    return summarise(notices)


def titles(ads: Sequence[SizedAd], most: int = 5) -> str:
    """List the titles of the first `most` ads, and count the rest."""
    return in_words([ad.listed.title for ad in ads], most)
