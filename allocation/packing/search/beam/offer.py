"""What a beam is given: a problem's ads, those of them on offer for one slot, and its weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allocation.packing.bounds.relaxations import Guided
from allocation.packing.runtime.arrays import Ints, Records
from allocation.packing.search.params import BeamParams

_AD = np.dtype(
    [
        *((name, np.int32) for name in ("width", "height", "group")),
        ("level", np.int32),  # of the zone in which it belongs
        ("size_rank", np.int32),  # by width, height and group
        ("transposed_size_rank", np.int32),  # by height, width and group
    ]
)
# `rate` is the value for each pixel by which the ad is weighed against waste.
OFFERED = np.dtype([("ad", np.int64), ("value", np.int64), ("rate", np.float64)])
_BEAM = np.dtype([(name, type(value)) for name, value in BeamParams()._asdict().items()])


class Catalogue(NamedTuple):
    """The banner's size and the problem's ads, which are the same for every slot."""

    width: int
    height: int
    ads: Records

    @classmethod
    def of(cls, guided: Guided) -> "Catalogue":
        problem, zones = guided
        ads = np.zeros(len(problem), _AD)
        ads["width"], ads["height"], ads["group"] = problem.widths, problem.heights, problem.groups
        ads["level"] = zones.levels if zones else 0
        ads["size_rank"] = _ranks(problem.widths, problem.heights, problem.groups)
        ads["transposed_size_rank"] = _ranks(problem.heights, problem.widths, problem.groups)
        return cls(problem.width, problem.height, ads)

    def most_size_classes(self, offered: Ints) -> int:
        """Return a bound on the number of size classes that any of these ads can form."""
        ads = self.ads[offered]
        if ads["level"].any():  # a class ends wherever the next dearest ad has another level
            return len(ads)
        is_competitor = ads["group"] > 0
        return len(np.unique(ads["size_rank"][~is_competitor])) + int(is_competitor.sum())


class Offer(NamedTuple):
    """One slot to be filled."""

    ads: Records  # at least one: the required first, and then the dearest for their size
    required_count: int
    obstacles: Records  # each at least a pixel thick
    free_area: int
    zone_scale: float  # from the amounts of the `ZoneGuidance` to these ads' values


def beam_records(beams: Sequence[BeamParams]) -> Records:
    """Convert beams to the array that a kernel takes."""
    return np.array([tuple(beam) for beam in beams], _BEAM)


def _ranks(first: Ints, second: Ints, third: Ints) -> Ints:
    """Rank the ads by three keys. Ads that are equal in all of them get the same rank."""
    keys = (first * (second.max(initial=0) + 1) + second) * (third.max(initial=0) + 1) + third
    return np.unique(keys, return_inverse=True)[1]
