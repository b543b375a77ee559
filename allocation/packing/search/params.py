"""Which styles of beam to try. The weights were tuned on generated instances."""

import random
from itertools import product

from allocation.packing.problem.problem import Problem
from allocation.packing.search.beam.evaluation import BeamParams

# Like prices, unlike sizes: waste decides.
_SNUG = BeamParams(
    greed=0.5, bulk=0.006, wide=0.1, waste=0.9, valley=0.5, supply_x=0.3, supply_y=0.3
)
# Many ads of each size: nothing need be wasted, so the choice of ads decides.
_PICKY = BeamParams(
    greed=0.12, bulk=0.002, wide=0.002, waste=0.03, valley=8, floor=4, step=0.006, corner=0.001
)
# Nearly everything fits: awkward ads must go first.
_TALL_FIRST = BeamParams(greed=0.3, bulk=0.005, wide=0.03, tall=1, step=0.6, supply_x=0.5)
# Prices far apart: the dear ads must all get in.
_DEAR_FIRST = BeamParams(greed=1, waste=1.6, floor=0.4, step=0.06, corner=0.055, supply_x=0.35)

OPENING = [
    style._replace(transposed=transposed, narrowest=narrowest)
    for narrowest in (True, False)
    for transposed in (False, True)
    for style in (_SNUG, _PICKY, _TALL_FIRST, _DEAR_FIRST)
]
# Zones say where a dear ad goes, so there is little reason to place it early.
_FOR_ZONES = [
    style._replace(transposed=transposed, mirrored=mirrored, upended=upended)
    for style in (BeamParams(greed=0.17), _PICKY._replace(waste=0.3, narrowest=False))
    for transposed, upended, mirrored in product((False, True), repeat=3)
]
_KEPT = _VARIED = 4


def opening_for(problem: Problem) -> list[BeamParams]:
    return _FOR_ZONES if problem.zone_duals else OPENING


def next_styles(
    ranked: list[BeamParams], opening: list[BeamParams], rng: random.Random
) -> list[BeamParams]:
    """The best so far, then variations of the two best and of a stranger."""
    parents = [*ranked[:2], opening[int(rng.random() * len(opening))]]
    varied = (_varied(parents[index % len(parents)], rng) for index in range(_VARIED))
    return [*ranked[:_KEPT], *varied]


def _varied(style: BeamParams, rng: random.Random) -> BeamParams:
    """Each weight moves by up to a factor of 2 either way."""
    changed = {
        name: weight * (1 + rng.random()) / (1 + rng.random())
        for name, weight in style._asdict().items()
        if not isinstance(weight, bool)
    }
    return style._replace(**changed)
