"""Whether a run may go on without its bad rows, and the question about tiers without a price."""

from dataclasses import replace
from decimal import Decimal

from allocation.findings import Finding, InputError, Message, Option, Remedy, in_words, quoted
from allocation.intake import Inventory, ListedAd
from allocation.options import Options
from allocation.options.notation import Tier, named_tiers, tier_key, write_tiers
from allocation.order.sizing import SizedAd

_MOST_TIERS_NAMED = 12


def skipped_rows(
    inventory: Inventory,
    ads: dict[int, SizedAd],
    bad_terms: dict[int, Finding],
    options: Options,
    required: set[int],
) -> list[Finding]:
    """Return the errors of the rows that the run goes on without.

    Raises `InputError` instead, unless the user has set `skip_bad_rows`, a good row remains, and no
    bad row may be sold.
    """
    unpriced = [ad for ad in inventory.ads if ad.id not in ads]
    lost = [ad for ad in inventory.ads if ad.id not in ads or ad.id in bad_terms]
    errors = [*inventory.problems, *bad_terms.values()]
    # A required ad is sold, so its row is never skipped.
    is_sold = any(ad.required or ad.id in required for ad in lost)
    is_sold |= any(row.may_be_sold for row in inventory.bad_rows)
    skippable = len(lost) < len(inventory.ads) and not is_sold
    if (unpriced or errors) and not (skippable and options.skip_bad_rows):
        if not unpriced:
            raise InputError(errors, skippable)
        asked = _tier_question(inventory.list_name, unpriced, options)
        asked = replace(asked, remedies=_usual_prices(inventory.ads, unpriced, options))
        raise InputError([asked, *errors], skippable, inventory.columns)
    errors += [_tier_question(inventory.list_name, [ad], options) for ad in unpriced]
    return sorted(errors, key=lambda error: error.line or 0)


def _tier_question(list_name: str, unpriced: list[ListedAd], options: Options) -> Finding:
    """Return the error that asks for the prices of these ads' tiers, with a value to fill in."""
    names = [*{tier_key(ad.tier): ad.tier.replace(";", " ") for ad in unpriced}.values()]
    kept = [
        part
        for part in options.tiers.split(";")
        if tier_key(part.rpartition("=")[0]) not in {"", *map(tier_key, names)}
    ]
    asked = names[:_MOST_TIERS_NAMED]
    value = ";".join([*kept, *(f"{name}=PRICE" for name in asked)])
    wall = Message("For a sponsor wall, set ", Option("sizing", "price"), ". ")
    message = Message(
        f"These tiers have no price: {in_words([*map(quoted, asked)], _MOST_TIERS_NAMED)}. ",
        f"So there is none for {in_words([ad.title for ad in unpriced], 3)}. ",
        "" if options.is_wall else wall,
        "To price them, set ",
        Option("tiers", value),
        " with your own prices, or fill in each row’s.",
    )
    return Finding(list_name, unpriced[0].line, "which_price", message)


def _usual_prices(
    ads: list[ListedAd], unpriced: list[ListedAd], options: Options
) -> tuple[Remedy, ...]:
    """Return the remedy that gives each of these ads' tiers the one price that its rows have."""
    tiers = named_tiers(options.tiers)
    names = {tier_key(name): name for name in (*(ad.tier for ad in unpriced), *tiers)}
    paid: dict[str, set[Decimal]] = {tier_key(ad.tier): set() for ad in unpriced}
    for ad in ads:
        if ad.price and (key := tier_key(ad.tier)) in paid:
            paid[key].add(ad.price)
    # Only on a wall does every row of a tier buy the same.
    if not options.is_wall or any(len(prices) != 1 for prices in paid.values()):
        return ()
    for key, (price,) in paid.items():
        tiers[names[key]] = tiers.get(names[key], Tier(None, None))._replace(price=price)
    prices = [f"{quoted(names[key])} at {price:,f}" for key, (price,) in paid.items()]
    label = f"Price {in_words(prices, 3)}, as in the other rows"
    return (Remedy(label, {"tiers": write_tiers(tiers)}),)
