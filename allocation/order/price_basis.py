"""Whether a listed price is for a whole booking or for each appearance."""

from typing import NamedTuple

from allocation.intake import Finding, InputError, Inventory, Remedy
from allocation.options import Options

_CALENDAR_PERIODS = "day", "week", "month"


class PriceBasis(NamedTuple):
    """What a price is for, with a notice wherever the list has a say in that."""

    price_per: str  # booking or slot
    notices: tuple[Finding, ...] = ()


def price_basis(inventory: Inventory, options: Options, has_repeats: bool) -> PriceBasis:
    """Follow `price_per`, or else the list. Raises `InputError` to ask where that is unclear.

    `has_repeats` says whether any ad appears more than once.
    """
    said, given = inventory.hints.price_period, PriceBasis(options.price_per or "booking")
    if not said or not (options.start or has_repeats):
        return given
    has_slots_like_it = bool(options.start) or said.period == "appearance"
    is_a_slot = has_slots_like_it and said.period in (options.period, "appearance")
    if is_a_slot and (options.price_per == "slot" or (said.is_certain and not has_repeats)):
        return given
    slot = options.period if options.start else "appearance"
    fact = f"{said.source} suggests that a price is per {said.period}"
    per_slot = Remedy(f"Bill it for each {slot}", {"price_per": "slot"})
    per_booking = Remedy("Bill it once for the whole booking", {"price_per": "booking"})

    def problem(kind: str, message: str, *remedies: Remedy) -> Finding:
        return Finding(inventory.list_name, None, kind, message, remedies)

    if options.price_per or not has_slots_like_it:
        billed = f"for each {slot}" if options.price_per == "slot" else "once for each booking"
        other = per_booking if options.price_per == "slot" else per_slot
        message = f"{fact}, but it is billed {billed}."
        return given._replace(notices=(problem("price_period", message, other),))
    if is_a_slot and said.is_certain:
        message = f"{fact}, so it is billed for each {slot} that an ad runs."
        return PriceBasis("slot", (problem("price_period", message, per_booking),))
    remedies = [per_slot, per_booking]
    if not is_a_slot:
        fact += f", but each banner runs for a {slot}"
        if said.period in _CALENDAR_PERIODS:
            label = f"Run each banner for a {said.period}"
            remedies.insert(0, Remedy(label, {"period": said.period}))
    message = f"{fact}. What is a price for? Say so with “price_per”."
    raise InputError([problem("which_price_period", message, *remedies)])
