"""A plan as the kernel holds it, and what its bookings are worth while they are incomplete.

An incomplete booking earns nothing. But a long one could then enter only by a move that repairs all
its slots at once, and such a move nearly always loses. So the search values it at its share of the
price, less a *penalty*, and raises that penalty until every booking is complete or gone.
"""

from typing import Any, NamedTuple

import numpy as np

from allocation.packing.runtime.arrays import Bools, Floats, Ints, Records
from allocation.packing.runtime.jit import helper
from allocation.packing.search.beam.offer import Catalogue

BOOKING = np.dtype(
    [
        ("value", np.float64),
        ("search_value", np.float64),  # the same, but above 0, and modest for a required ad
        *((name, np.int32) for name in ("times", "first", "last")),
        ("kind", np.int32),  # where its kind starts in `by_kind`; see dominance.py
        ("rank", np.int32),  # within its kind, from the dearest
        ("is_required", np.bool_),
    ],
    align=True,
)
# By kind. A chain adds appearances only up to `limit`.
TALLY = np.dtype(
    [("count", np.int64), ("limit", np.int64), ("premium", np.float64), ("penalty", np.float64)]
)
MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("start", "end")),  # of its slots in the list of them
        *((name, np.int64) for name in ("beam", "beam_width")),
        ("caution", np.float64),  # the share of a reduced profit that passing up a window risks
        ("noise", np.float64),  # the most by which values are changed, as a share
        # The last slot is not repaired if the move would lose even with this share of it filled.
        ("expected_fill", np.float64),  # 0 repairs it in any case
    ]
)
RUN = np.dtype(
    [
        ("gain", np.float64),  # of the accepted moves
        *((name, np.int64) for name in ("moves", "beam_work", "other_work")),
        ("rng", np.uint64),
    ]
)


class Model(NamedTuple):
    """What no move changes. All chains share it."""

    catalogue: Catalogue
    bookings: Records  # by ad
    by_kind: Ints  # the ads by kind, and the dearest first
    beams: Records
    obstacles: Records  # those of one slot after another
    first_obstacles: Ints  # by slot, and one more
    free_areas: Ints
    is_closed: Bools
    prices: Floats  # the Lagrange multipliers, by slot
    stop: Bools


class State(NamedTuple):
    """One chain's plan."""

    placed: Records  # by slot; an entry's ad stands for any ad of its kind
    sizes: Ints  # how many entries each slot has
    tallies: Records
    run: Any  # one record


class Scratch(NamedTuple):
    """One chain's arrays for the move under way."""

    saved: Records  # the entries before the move
    saved_sizes: Ints
    open_before: Ints  # by slot, and one more: the number of open slots before it
    open_slots: Ints
    wanting: Records
    choices: Records  # of one ad's slots
    ranking: Records
    profits: Floats
    offered: Records


@helper
def share_earned(count: int, times: int, penalty: float) -> float:
    """Return the share of its value that a booking counts with so many of its appearances.

    That is the share that is present, less the penalty times the share that would have to be added
    or removed to settle it. So the first appearances are worth least, and the last ones most.
    """
    present = count / times
    return max(0.0, (1 - penalty) * present, 1 - (1 + penalty) * (1 - present))


@helper
def count_entries(model: Model, state: State, slot: int, step: int) -> float:
    """Count a slot's entries in, or with a `step` of −1 out. Return the change of value."""
    change = 0.0
    for index in range(state.sizes[slot]):
        entry = state.placed[slot, index]
        booking = model.bookings[entry.ad]
        tally = state.tallies[booking.kind]
        if booking.times == 1:  # the cheapest of its kind goes, or the dearest that waits comes
            ad = model.by_kind[booking.kind + tally.count + min(step, 0)]
            change += step * max(0.0, model.bookings[ad].value + entry.premium)
            tally.count += step
        else:
            change -= _worth(booking, tally)
            tally.count += step
            tally.premium += step * entry.premium
            change += _worth(booking, tally)
    return change


@helper
def _worth(booking: Any, tally: Any) -> float:
    whole = booking.value + tally.premium * booking.times / max(1, tally.count)
    return share_earned(tally.count, booking.times + 0, tally.penalty) * max(0.0, float(whole))
