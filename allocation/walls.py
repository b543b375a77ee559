"""The pipeline's step from an order to the layout of a wall."""

from collections import Counter
from dataclasses import replace

from allocation.findings import Finding, InputError, in_words
from allocation.intake.pictures.lettering import can_draw, composed, missing_letters, width_in_ems
from allocation.options.notation import tier_key
from allocation.order.notices import out_of_date_notices
from allocation.order.ranks import heading_of
from allocation.output.arrangement import Arrangement
from allocation.output.drawing.headings import Heading
from allocation.output.report import advice
from allocation.packing import Plan
from allocation.packing.wall.model import Logo, Tier, WallTooSmallError
from allocation.selling.keeping.run import Run

_MIXED_PERIODS = (
    "The prices are for different periods, so sponsors are compared by what they pay in a year. "
    "A price without a period counts once. The revenue adds the prices up as they are listed."
)


def lay_out_wall(run: Run) -> Arrangement:
    """Lay out all offered ads. Raises `InputError` if the banner cannot hold them."""
    from allocation.packing.wall.layout import build_wall  # imports numba

    order = run.order
    options, list_name = order.options, order.inventory.list_name
    ranks, shown = order.ranks, {tier_key(ad.listed.tier) for ad in order.offered}
    names = {key: name for key, name in ranks.names.items() if key in shown}
    numbers = {key: number for number, key in enumerate(names)}
    logos = [
        Logo(
            ad.id,
            ad.shown_size[0] / ad.shown_size[1],
            ad.price,
            numbers.get(tier_key(ad.listed.tier), 0),
            order.payments(ad),
        )
        for ad in order.offered
    ]
    counts = Counter(logo.tier for logo in logos)
    texts = [composed(heading_of(name)) if options.headings else "" for name in names.values()]
    tiers = [
        Tier(width_in_ems(text), bool(text) and counts[number] == 1 and key not in ranks.stated)
        for number, (key, text) in enumerate(zip(names, texts, strict=True))
    ]
    by_price = options.sizing == "price"
    try:
        wall = build_wall(
            logos,
            order.banner,
            by_price,
            tiers,
            finds_height=order.has_auto_height,
            by_rank=ranks.overrules_prices,
        )
    except WallTooSmallError as error:
        raise InputError([advice.wall_too_small(order, error.legible_height)]) from None
    order = replace(order, banner=wall.layout.banner)
    headings = [Heading(texts[tier], room, wall.font_size) for tier, room in wall.headings.items()]
    notices = list(ranks.notices(list_name))
    untiered = [ad.listed.title for ad in order.offered if not ad.listed.tier]
    if untiered and ranks.names and options.headings:
        message = f"These sponsors have no tier, and so no heading: {in_words(untiered)}."
        notices.append(Finding(list_name, None, "no_tier", f"{message} Give each a tier."))
    listed = (ad.listed for ad in order.offered)
    notices += out_of_date_notices(order.inventory, options, listed, run.today)
    if order.inventory.hints.payments and order.has_prices:
        notices.append(Finding(list_name, None, "price_period", _MIXED_PERIODS))
    if wall.has_mixed_rows or not wall.is_legible:
        faults = wall.is_legible, wall.has_mixed_rows
        notices.append(advice.wall_too_small(order, wall.legible_height, *faults))
    for text in (each.text for each in headings if not can_draw(each.text)):
        notices.append(Finding(list_name, None, "missing_letters", missing_letters(text)))
    return Arrangement(replace(run, order=order), Plan.of(wall.layout), headings, notices)
