"""The solver's *parts*: groups of kernels that are compiled together, and when each is needed."""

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


def parts_of_best(
    slots: int | None, *, has_zones: bool, has_sold_ads: bool, has_required_ads: bool
) -> frozenset[Part]:
    """Return the parts that `best` may use for so many slots, or with None for the fewest."""
    parts = {HEURISTICS, ZONED_BEAM if has_zones else BEAM}
    if slots != 1:
        parts.add(ZONED_PLAN if has_zones else PLAN)
    if slots is None:  # their number is found without the zones
        parts |= {BEAM, PLAN}
    # Required ads are first packed alone, without the zones. Rearranging ignores those too.
    if (slots in (1, None) and (has_required_ads or not has_zones)) or has_sold_ads:
        parts |= {BEAM, EXACT}
    if has_zones or has_sold_ads:
        parts.add(ANNEALING)
    return frozenset(parts)
