"""One chain of simulated annealing, with ruin-and-recreate moves (Schrimpf et al., 2000)."""

from allocation.packing.runtime.jit import kernel
from allocation.packing.runtime.rng import uniform
from allocation.packing.search.annealing.recreate import recreate
from allocation.packing.search.annealing.ruin import ruin
from allocation.packing.search.annealing.state import Model, Scratch, State, undo


@kernel
def run_chain(model: Model, state: State, scratch: Scratch, work: int, temperature: float) -> None:
    """Make moves for so much work, while the loss that a move may bring cools to none.

    A move costs one pass over the ads of the slots that it touches. The loss that it may bring is
    drawn from a polynomial and not an exponential, as that rounds alike on every machine.
    """
    move = scratch.moves[0]
    while move.work < work and not model.stop[0]:
        move.removed = move.put = move.regions = 0
        move.gain = 0
        move.work += 100
        chance, left = uniform(move), max(0.0, 1 - move.work / work)
        tolerance = 3 * temperature * chance * chance * left * left * left
        is_made = ruin(model, state, scratch) and recreate(model, state, scratch)
        if not is_made or move.gain < -tolerance:
            undo(state, scratch)
