"""Simulated annealing: take out a few neighbouring ads, and fill the hole anew."""

from allocation.packing.runtime.jit import kernel
from allocation.packing.search.annealing.recreate import recreate
from allocation.packing.search.annealing.ruin import ruin
from allocation.packing.search.annealing.state import (
    Board,
    Scratch,
    Site,
    roll,
    undo,
)


@kernel
def anneal(site: Site, board: Board, scratch: Scratch, work: int, heat: float) -> None:
    """Moves for so much work, while the loss that a move may bring cools from `heat` to none.

    A move costs one pass over the ads of the slots that it touches.
    """
    move = scratch.moves[0]
    while move.work < work and not site.stop[0]:
        move.lifted = move.put = move.windows = 0
        move.gain = 0
        move.work += 100
        chance, warmth = roll(move), max(0.0, 1 - move.work / work)
        tolerance = 3 * heat * chance * chance * warmth * warmth * warmth
        is_made = ruin(site, board, scratch) and recreate(site, board, scratch)
        if not is_made or move.gain < -tolerance:
            undo(board, scratch)
