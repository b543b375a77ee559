"""The solver's *parts*: groups of kernels that are compiled together."""

from typing import NamedTuple


class Part(NamedTuple):
    """A group of kernels. Parts of one `family` share a kernel, so they compile one at a time."""

    name: str
    family: str


# The slowest first, so that the cores finish together. A plan's kernel calls the beam's.
BEAM = Part("beam", "beam")
ZONED_BEAM = Part("zoned_beam", "beam")
PLAN = Part("plan", "beam")
ZONED_PLAN = Part("zoned_plan", "beam")
ANNEALING = Part("annealing", "annealing")
EXACT = Part("exact", "exact")
HEURISTICS = Part("heuristics", "heuristics")
ALL = (BEAM, ZONED_BEAM, PLAN, ZONED_PLAN, ANNEALING, EXACT, HEURISTICS)
FOR_ONE_BANNER = frozenset({BEAM, EXACT, HEURISTICS})
