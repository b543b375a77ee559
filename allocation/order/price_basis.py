"""Whether a listed price is for a whole booking or for each appearance."""

from typing import NamedTuple

from allocation.findings import Finding, InputError, Remedy
from allocation.intake import Inventory
from allocation.options import Options

_CALENDAR_PERIODS = "day", "week", "month"


class PriceBasis(NamedTuple):
    """What a listed price pays for, with a notice if the list's own wording bears on that."""

    price_per: str  # booking or slot
    notices: tuple[Finding, ...] = ()


def ways_to_bill(slot_noun: str) -> tuple[Remedy, Remedy]:
    """Return the remedies that say that a price is for each slot, and for the whole booking."""
    return (
        Remedy(f"Bill it for each {slot_noun}", {"price_per": "slot"}),
        Remedy("Bill it once for the whole booking", {"price_per": "booking"}),
    )


def price_basis(inventory: Inventory, options: Options, has_repeats: bool) -> PriceBasis:
    """Decide whether a price is per booking or per slot: by `price_per`, or else by the list.

    `has_repeats` says whether any ad appears more than once. Raises `InputError` to ask the user
    where the list is unclear.
    """
    hint = inventory.hints.price_period
    given = PriceBasis(options.price_per or "booking")
    if not hint or not (options.start or has_repeats):
        return given
    # Without a calendar a slot has no length, so a price per week says nothing about slots.
    is_comparable = bool(options.start) or hint.period == "appearance"
    period_is_one_slot = is_comparable and hint.period in (options.period, "appearance")
    bills_as_hinted = options.price_per == "slot" or (hint.is_certain and not has_repeats)
    if period_is_one_slot and bills_as_hinted:
        return given
    slot = options.period if options.start else "appearance"
    fact = f"{hint.source} suggests that a price is per {hint.period}"
    per_slot, per_booking = ways_to_bill(slot)

    def finding(kind: str, message: str, *remedies: Remedy) -> Finding:
        return Finding(inventory.list_name, None, kind, message, remedies)

    if options.price_per or not is_comparable:
        billed = f"for each {slot}" if options.price_per == "slot" else "once for each booking"
        other = per_booking if options.price_per == "slot" else per_slot
        message = f"{fact}, but it is billed {billed}."
        return given._replace(notices=(finding("price_period", message, other),))
    if period_is_one_slot and hint.is_certain:
        message = f"{fact}, so it is billed for each {slot} that an ad runs."
        return PriceBasis("slot", (finding("price_period", message, per_booking),))
    remedies = [per_slot, per_booking]
    if not period_is_one_slot:
        fact += f", but each banner runs for a {slot}"
        if hint.period in _CALENDAR_PERIODS:
            label = f"Run each banner for a {hint.period}"
            remedies.insert(0, Remedy(label, {"period": hint.period}))
    message = f"{fact}. What is a price for?"
    raise InputError([finding("which_price_period", message, *remedies)])
