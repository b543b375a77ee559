"""The compiled loop of the large neighbourhood search: ruin, repair, and undo if that lost."""

from typing import Any

from allocation.packing.bounds.zone_duals import ZoneGuidance
from allocation.packing.runtime.arrays import Ints, Records
from allocation.packing.runtime.jit import helper, kernel
from allocation.packing.search.beam.kernel import beam_search
from allocation.packing.search.beam.workspace import Workspace
from allocation.packing.search.lns.repair import (
    knapsack_value,
    make_offer,
    open_demand,
    rank_for_slot,
)
from allocation.packing.search.lns.state import Model, Scratch, State, count_entries

_ROUNDING = 1e-12  # so that a move that places the same ads is accepted
_SLOT_WORK, _OFFER_WORK = 4_000, 150  # of preparing a beam, and more for each ad that it could take


@kernel
def run_moves(
    model: Model,
    zones: ZoneGuidance | None,
    state: State,
    scratch: Scratch,
    workspace: Workspace,
    moves: Records,
    move_slots: Ints,
    work: int,
) -> None:
    """Try one move after another, at least one, until they or the work run out."""
    run = state.run
    for number in range(len(moves)):
        move, emptied_value = moves[number], 0.0
        slots = move_slots[move.start : move.end]
        for index in range(len(slots)):
            emptied_value += _ruin(model, state, scratch, slots[index])
        _open(scratch, slots)
        change = -emptied_value
        for index in range(len(slots)):
            is_decisive = index == len(slots) - 1 and move.expected_fill > 0
            needed = -change - _ROUNDING * emptied_value if is_decisive else 0.0
            if not model.stop[0]:
                slot = slots[index]
                change += _repair(model, zones, state, scratch, workspace, move, slot, needed)
        run.moves += 1
        if change >= -_ROUNDING * emptied_value:
            run.gain += change
        else:
            _undo(model, state, scratch, slots)
        if run.beam_work + run.other_work >= work or model.stop[0]:
            break


@helper
def _ruin(model: Model, state: State, scratch: Scratch, slot: int) -> float:
    """Save a slot's entries, empty it, and return the value that the plan loses."""
    loss = -count_entries(model, state, slot, -1)
    _copy(state.placed[slot], scratch.saved[slot], state.sizes[slot])
    scratch.saved_sizes[slot], state.sizes[slot] = state.sizes[slot], 0
    return loss


@helper
def _copy(source: Records, target: Records, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@helper
def _open(scratch: Scratch, slots: Ints) -> None:
    """List the ruined slots in ascending order."""
    before = scratch.open_before
    for slot in range(len(before)):
        before[slot] = 0
    for index in range(len(slots)):
        before[slots[index] + 1] = 1
    for slot in range(len(before) - 1):
        if before[slot + 1]:
            scratch.open_slots[before[slot]] = slot
        before[slot + 1] += before[slot]


@helper
def _close(scratch: Scratch, slot: int) -> None:
    before = scratch.open_before
    for index in range(before[slot], before[-1] - 1):
        scratch.open_slots[index] = scratch.open_slots[index + 1]
    for later in range(slot + 1, len(before)):
        before[later] -= 1


@helper
def _repair(
    model: Model,
    zones: ZoneGuidance | None,
    state: State,
    scratch: Scratch,
    workspace: Workspace,
    move: Any,
    slot: int,
    needed: float,
) -> float:
    """Fill one open slot by a beam search, close it, and return the change of value.

    The slot stays empty if it is unlikely to add the value that is `needed`.
    """
    run = state.run
    demand, demand_work = open_demand(model, state, scratch, move)
    ranked = rank_for_slot(model, state, scratch, demand, move, slot)
    run.other_work += _SLOT_WORK + _OFFER_WORK * ranked + demand_work + len(model.bookings)
    _close(scratch, slot)
    area = move.expected_fill * model.free_areas[slot]
    if not ranked or knapsack_value(model, state, scratch, ranked, area) < needed:
        return 0.0

    offer, beam = make_offer(model, zones, scratch, slot, ranked), model.beams[move.beam]
    state.sizes[slot], work = beam_search(
        model.catalogue, zones, offer, beam, move.beam_width, workspace, model.stop
    )
    run.beam_work += work
    _copy(workspace.placed, state.placed[slot], state.sizes[slot])
    return count_entries(model, state, slot, 1)


@helper
def _undo(model: Model, state: State, scratch: Scratch, slots: Ints) -> None:
    for number in range(len(slots)):
        count_entries(model, state, slots[number], -1)
    for number in range(len(slots)):
        slot = slots[number]
        state.sizes[slot] = scratch.saved_sizes[slot]
        _copy(scratch.saved[slot], state.placed[slot], state.sizes[slot])
        count_entries(model, state, slot, 1)
