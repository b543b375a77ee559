"""The slots and the bill of a sold row that has a new last day, number of times or price."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from allocation.findings import UnusableError
from allocation.money import difference
from allocation.order import Order
from allocation.order.requests import Request
from allocation.order.sizing import SizedAd
from allocation.selling import changes
from allocation.selling.booking import Booking, Terms
from allocation.selling.changes import Change
from allocation.selling.charges import Charges
from allocation.selling.pricing import PriceRule
from allocation.selling.repricing import NewSlots, at_price_per_slot, in_proportion

AMENDABLE = {"last day", "times", "price"}
Position = tuple[int, int]
# Gives the mean factor under an ad of a size, which lies so many times at each of some positions.
MeanFactor = Callable[[tuple[int, int], Sequence[Position], Sequence[int]], Fraction]


class Amendment(NamedTuple):
    """A booking's new terms, and the slots that they keep and add."""

    terms: Terms
    slots: frozenset[int]  # the open slots that it keeps, of those that are billed
    added: int  # how many more it needs in this plan
    window: range  # the slots among which those lie
    later: range  # its slots after the plan's end
    unsold_before: int  # the slots of its dates that had passed when it was sold
    last_position: Position | None  # where added slots go, if that is free
    old_positions: Mapping[int, Position]  # by slot of this plan
    first_open: int


def amendment_of(
    booking: Booking,
    row: SizedAd,
    order: Order,
    first_open: int,
    has_new_slots: bool,
    last_position: Position | None,
    positions: Mapping[int, Position],
) -> Amendment:
    """Work out which slots a booking gets. Raises `UnusableError` if that would change the past."""
    request = order.requests.asked_by(row.listed)
    periods, plan_end = order.requests.periods, order.requests.slots
    ahead = booking.charges.since(first_open)
    begun = booking.terms.times - len(ahead)
    is_continued = bool(ahead) and booking.terms.is_continuous and bool(booking.terms.last_day)
    booked = sorted(positions)  # any beyond the plan's end stay, so that the plan is refused
    if not has_new_slots:
        later = range(plan_end + 1, ahead.slots[-1].stop) if is_continued else range(0)
        terms, kept, added, window = booking.terms, booked, 0, range(0)
    else:
        dated = periods.whole_slots(*request.days, plan_end) if periods else range(1, plan_end + 1)
        window = range(max(1, dated.start), min(dated.stop, plan_end + 1))
        kept, later = [slot for slot in booked if slot < dated.stop], range(0)
        if request.is_continuous:
            _check_unbroken(booking, dated, order)
            later = range(max(dated.start, plan_end + 1), dated.stop)
            times = begun + len({*window, *kept}) + len(later)
        else:
            times, kept = request.times, kept[: max(0, request.times - begun)]
        added = times - begun - len(kept) - len(later)
        _check_count(request, times, begun, added, len({*window} - {*kept}))
        terms = Terms(*row.space, row.price, times, *request.days, request.is_continuous)
    unsold_before = 0
    if periods and terms.is_continuous and terms.last_day:
        whole = periods.whole_slots(terms.first_day, terms.last_day, plan_end)
        unsold_before = max(0, len(whole) - terms.times) if terms.first_day else 0
    terms = terms._replace(price=row.price)
    return Amendment(
        terms,
        frozenset(kept),
        added,
        window,
        later,
        unsold_before,
        last_position,
        positions,
        first_open,
    )


def _check_unbroken(booking: Booking, dated: range, order: Order) -> None:
    """Refuse a last day that drops slots which have begun, or that leaves a gap before the plan."""
    periods, terms = order.requests.periods, booking.terms
    if not (periods and terms.is_continuous):
        return
    if booking.charges:
        last = booking.charges.slots[-1][-1]
    else:  # it ended before the kept plan began
        last = periods.whole_slots(None, terms.last_day, -1).stop - 1
    if dated.stop <= (begun := min(0, last)):
        day = periods.span(begun, begun).last
        message = f"It has already run until {day}, which is owed. Give that day or a later one."
        raise UnusableError("changed_sale", message)
    if last < 0 and dated.stop > last + 1:
        message = (
            f"It ended on {periods.span(last, last).last}, and has not run since. "
            "Give its row a new first day too, which makes it a new booking."
        )
        raise UnusableError("changed_sale", message)


def _check_count(request: Request, times: int, begun: int, added: int, available: int) -> None:
    """Refuse a number of slots that is below what has run, or that the plan cannot hold."""
    if times < max(1, begun):
        fault = f"It has already run {begun} times" if begun else "Its dates hold no whole slot"
        raise UnusableError("changed_sale", f"{fault}. To end it now, exclude its row.")
    if added > available:
        message = (
            f"It needs {added} more banners, and this plan has {available} more within its dates. "
            "Lower its “times”, or plan further ahead."
        )
        raise UnusableError("changed_sale", message)


def amended(
    booking: Booking,
    amendment: Amendment,
    positions: Mapping[int, Position],
    rule: PriceRule,
    mean_factor: MeanFactor,
) -> Change:
    """Price an amendment, once it has a position in each of its slots of this plan.

    The slots that it had keep their factor, and the added ones have that of their positions. A new
    price for the whole booking is its whole new bill; one for each slot holds for the open slots.
    """
    terms, later, kept_slots = amendment.terms, amendment.later, amendment.slots
    ahead, size = booking.charges.since(amendment.first_open), (terms.width, terms.height)
    kept_later = ahead.since(later.start).before(later.stop)
    kept = ahead.before(max(kept_slots, default=0) + 1).only(kept_slots) + kept_later
    added = {range(slot, slot + 1): at for slot, at in positions.items() if slot not in kept_slots}
    if more := later[len(kept_later) :]:
        added[more] = positions[max(positions)]
    of_added = mean_factor(size, [*added.values()], [*map(len, added)]) if added else Fraction(1)
    slots = NewSlots(kept, sorted(added, key=lambda run: run.start), of_added)
    factor_sum = booking.factor * booking.terms.times + of_added * slots.added_count
    factor_sum -= _factor_sum_of_dropped(booking, amendment, kept, rule, mean_factor)
    factor, first_open = max(Fraction(0), factor_sum / terms.times), amendment.first_open
    if rule.is_per_slot:
        charges = at_price_per_slot(booking, slots, terms.price, rule)
        return changes.amend(booking, terms, charges, factor, first_open)
    listed = rule.for_slots(terms.price, terms.times, amendment.unsold_before)
    charges, whole_bill = in_proportion(booking, slots, rule), rule.at_factor(listed, factor)
    if not added and len(kept) == len(ahead) and terms.price != booking.terms.price:
        return changes.correct(booking, terms, whole_bill)
    return changes.amend(booking, terms, charges, factor, first_open, whole_bill)


def _factor_sum_of_dropped(
    booking: Booking, amendment: Amendment, kept: Charges, rule: PriceRule, mean_factor: MeanFactor
) -> Fraction:
    """Return the sum of the factors of the open slots that an amendment takes away.

    That is the factor of their positions. But an ad may have been moved into a dearer zone at no
    charge, so it is no higher than what those slots were charged for.
    """
    terms, old = booking.terms, amendment.old_positions
    ahead = booking.charges.since(amendment.first_open)
    if not (count := len(ahead) - len(kept)) or not amendment.last_position:
        return booking.factor * count
    places = [at for slot, at in old.items() if slot not in amendment.slots]
    counts = [*[1] * len(places), count - len(places)]  # the later slots are at the last position
    found = mean_factor((terms.width, terms.height), [*places, amendment.last_position], counts)
    listed = rule.for_slots(terms.price, count, terms.times - count + amendment.unsold_before)
    charged = Fraction(difference(ahead.total, kept.total)) / Fraction(listed) if listed else 0
    return min(found, max(booking.factor, Fraction(charged))) * count
