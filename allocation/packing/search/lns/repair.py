"""What the repair operator offers to the beam of one slot, and at which values.

This is a Lagrangian heuristic. The beam's value for an ad is how much its reduced profit rises if
it gets this slot, given the multipliers of the other open slots. So a booking that is half
made, or has no slot to spare, outbids the others.
"""

from typing import Any

from allocation.packing.bounds.lagrangian import Demand, cheapest_slots, is_closed
from allocation.packing.bounds.zone_duals import ZoneGuidance
from allocation.packing.runtime.arrays import Floats, Records
from allocation.packing.runtime.choices import keep_best, sort_best_first
from allocation.packing.runtime.jit import helper
from allocation.packing.runtime.rng import uniform
from allocation.packing.search.beam.offer import Offer
from allocation.packing.search.lns.state import Model, Scratch, State, share_earned

ALWAYS_OFFERED, OFFERED_BANNERS = 120, 8  # a slot's beam sees so many ads, or this much area
_HIGHEST_VALUE = 2**24  # the beam's value for the dearest ad
# A beam places ads in the order of their merit, however badly they fit. So an ad counts there as
# at most so many appearances, even if a long booking depends on this one.
_MOST_GUIDING = 4
_DUE_SCORE = 1e30  # above any profit for each pixel


@helper
def open_demand(model: Model, state: State, scratch: Scratch, move: Any) -> tuple[Demand, int]:
    """Return what the ads want of the open slots, and the work of looking at each ad's slots."""
    count, work, run = 0, 1, state.run
    for ad in range(len(model.bookings)):
        booking = model.bookings[ad]
        start, end = scratch.open_before[booking.first], scratch.open_before[booking.last + 1]
        placed, wanted = _placed(state, booking), _wanted(state, booking)
        if start == end or not wanted:
            continue
        slot_count = 0
        for index in range(start, end):
            slot_count += not is_closed(model.is_closed, scratch.open_slots[index], ad)
        times = min(wanted, slot_count)
        gain = _gain(booking, placed, times, state.tallies[booking.kind].penalty)
        if gain > 0:
            wanting, size = scratch.wanting[count], model.catalogue.ads[ad]
            wanting.value = gain * (1 + move.noise * (2 * uniform(run) - 1))
            wanting.ad, wanting.area, wanting.group = ad, size.width * size.height, size.group
            wanting.times, wanting.is_forced = times, booking.is_required
            wanting.start, wanting.end, wanting.slot_count = start, end, slot_count
            count, work = count + 1, work + end - start
    open_slots = scratch.open_slots[: scratch.open_before[-1]]
    return Demand(scratch.wanting[:count], open_slots, model.is_closed), work


@helper
def _placed(state: State, booking: Any) -> int:
    """Return how often an ad appears, given that the dearest of its kind have the positions."""
    return int(max(0, min(booking.times + 0, state.tallies[booking.kind].count - booking.rank)))


@helper
def _wanted(state: State, booking: Any) -> int:
    allowed = min(booking.times + 0, state.tallies[booking.kind].limit - booking.rank)
    return int(max(0, allowed - _placed(state, booking)))


@helper
def _gain(booking: Any, placed: int, more: int, penalty: float) -> float:
    """Return how much more a booking counts with `more` appearances."""
    before = share_earned(placed, booking.times + 0, penalty)
    after = share_earned(placed + more, booking.times + 0, penalty)
    return float(booking.search_value * (after - before))


@helper
def rank_for_slot(
    model: Model, state: State, scratch: Scratch, demand: Demand, move: Any, slot: int
) -> int:
    """Rank the ads that profit from this slot, by profit for each pixel. Return their count."""
    count = 0
    for index in range(len(demand.ads)):
        ad = demand.ads[index]
        booking = model.bookings[ad.ad]
        if booking.first <= slot <= booking.last and not is_closed(demand.is_closed, slot, ad.ad):
            profit = _profit(
                state, booking, demand, model.prices, scratch.choices, ad, slot, move.caution
            )
            if profit > 0:
                is_due = ad.is_forced and ad.times == ad.slot_count
                scratch.profits[index] = profit
                scratch.ranking[count].score = _DUE_SCORE if is_due else profit / ad.area
                scratch.ranking[count].option = index
                count += 1
    sort_best_first(scratch.ranking, count)
    return count


@helper
def _profit(
    state: State,
    booking: Any,
    demand: Demand,
    prices: Floats,
    choices: Records,
    ad: Any,
    slot: int,
    caution: float,
) -> float:
    """Return how much an ad's reduced profit rises if it gets this slot for nothing.

    The ad wants `times` more appearances. Let gain(n) be what n more are worth, and cost(n) the
    multipliers of its n cheapest other open slots. Then the result is the first less the second of

        with this slot:  max(gain(times) − cost(times − 1), gain(1))
        without it:      max(gain(others) − cost(others), 0) × (1 − caution / its open slots)

    where `others` is as many of `times` as its other open slots can hold. For example, an ad that
    is worth 10, and could take one other slot at a cost of 7, offers 10 − 3 = 7 without caution.
    """
    placed, times = _placed(state, booking), ad.times + 0
    penalty = state.tallies[booking.kind].penalty
    noise_factor = ad.value / _gain(booking, placed, times, penalty)
    with_slot = ad.value - cheapest_slots(demand, prices, choices, ad, times - 1, slot)
    with_slot = max(with_slot, noise_factor * _gain(booking, placed, 1, penalty))
    others = min(times, ad.slot_count - 1)
    without_slot = noise_factor * _gain(booking, placed, others, penalty)
    without_slot -= cheapest_slots(demand, prices, choices, ad, others, slot)
    # Passing up this slot is the more of a risk, the fewer others the ad has.
    return float(with_slot - max(0.0, without_slot) * (1 - caution / ad.slot_count))


@helper
def knapsack_value(model: Model, state: State, scratch: Scratch, ranked: int, area: float) -> float:
    """Return what the plan gains if the first `ranked` ads fill this area, the last one in part."""
    value = 0.0
    for index in range(ranked):
        ad = scratch.wanting[scratch.ranking[index].option]
        booking = model.bookings[ad.ad]
        gain = _gain(booking, _placed(state, booking), 1, state.tallies[booking.kind].penalty)
        value += gain * booking.value / booking.search_value * min(1.0, area / ad.area)
        area -= ad.area
        if area <= 0:
            break
    return value


@helper
def make_offer(
    model: Model, zones: ZoneGuidance | None, scratch: Scratch, slot: int, ranked: int
) -> Offer:
    """Offer the first of the `ranked` ads. A required ad that needs this very slot comes first.

    The arrays are sized by the same limits, in chain.py.
    """
    ranking, offered, free_area = scratch.ranking, scratch.offered, model.free_areas[slot]
    count, due, area, highest = 0, 0, 0.0, 0.0
    while count < ranked and (count < ALWAYS_OFFERED or area < OFFERED_BANNERS * free_area):
        area += scratch.wanting[ranking[count].option].area
        highest = max(highest, scratch.profits[ranking[count].option])
        due += ranking[count].score == _DUE_SCORE
        count += 1
    scale = _HIGHEST_VALUE / highest
    for index in range(count):
        ad, profit = scratch.wanting[ranking[index].option], scratch.profits[ranking[index].option]
        booking = model.bookings[ad.ad]
        offered[index].ad = ad.ad
        offered[index].value = _HIGHEST_VALUE * count if index < due else int(profit * scale) + 1
        guiding = min(profit, _MOST_GUIDING * booking.search_value / booking.times)
        offered[index].rate = guiding * scale / ad.area
        if zones is not None:
            ranking[index].score = profit / max(1.0, zones.peaks[ad.ad])
    if zones is not None:
        # Profits far below the peaks would be lost in a poor position, and the beam would stop.
        median_share = keep_best(ranking, count, count // 2 + 1)
        scale *= min(1.0, 2 * median_share)
    obstacles = model.obstacles[model.first_obstacles[slot] : model.first_obstacles[slot + 1]]
    return Offer(offered[:count], due, obstacles, free_area, scale)
