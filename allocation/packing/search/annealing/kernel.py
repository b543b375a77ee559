"""Simulated annealing: take out a few neighbouring ads, and fill the hole anew."""

from allocation.packing.runtime.jit import kernel
from allocation.packing.search.annealing.recreate import recreate
from allocation.packing.search.annealing.ruin import ruin
from allocation.packing.search.annealing.state import (
    Model,
    Scratch,
    State,
    undo,
    uniform,
)


@kernel
def anneal(model: Model, state: State, scratch: Scratch, work: int, temperature: float) -> None:
    """Moves for so much work, while the loss that a move may bring cools from `temperature` to none.

    A move costs one pass over the ads of the slots that it touches.
    """
    move = scratch.moves[0]
    while move.work < work and not model.stop[0]:
        move.removed = move.put = move.windows = 0
        move.gain = 0
        move.work += 100
        chance, warmth = uniform(move), max(0.0, 1 - move.work / work)
        tolerance = 3 * temperature * chance * chance * warmth * warmth * warmth
        is_made = ruin(model, state, scratch) and recreate(model, state, scratch)
        if not is_made or move.gain < -tolerance:
            undo(state, scratch)
