"""The facts about a run that decide which phases it has."""

from collections.abc import Sequence
from typing import NamedTuple

from allocation.packing.algorithms import Algorithm
from allocation.packing.model import Ad, Banner
from allocation.packing.problem.problem import Problem
from allocation.packing.sold import SoldSpace


class Traits(NamedTuple):
    """The facts about a run. They are first read from its arguments, in time for compiling."""

    searches: bool  # the algorithm is `best`, and no heuristic from the paper
    slots: int | None  # None until the fewest that hold every ad have been counted
    has_zones: bool = False
    has_required_ads: bool = False
    has_single_appearances: bool = True  # some ad appears only once
    has_sold_ads: bool = False
    moves_sold_ads: bool = False
    counts_moves: bool = False
    has_start: bool = False  # counting the slots has left a solution

    @classmethod
    def of(
        cls,
        sold: SoldSpace,
        ads: Sequence[Ad],
        banner: Banner,
        slots: int | None,
        algorithm: Algorithm,
    ) -> "Traits":
        """Read the traits from the arguments of a run."""
        has_sold_ads = bool(sold.appearances)
        return cls(
            searches=not algorithm.from_paper,
            slots=slots,
            has_zones=bool(banner.zones),
            has_required_ads=any(ad.required for ad in ads),
            has_single_appearances=any(ad.times == 1 for ad in ads),
            has_sold_ads=has_sold_ads,
            moves_sold_ads=has_sold_ads and sold.may_move,
            counts_moves=has_sold_ads and sold.counts_moves and not sold.may_move,
        )

    def narrowed_to(self, problem: Problem) -> "Traits":
        """Return the traits without what the reduction has dropped, which can only spare phases."""
        return self._replace(
            has_zones=bool(problem.zone_objective),
            has_single_appearances=bool((problem.times == 1).any()),
        )

    @property
    def packs(self) -> bool:
        """Whether `best` has to build its own first solution."""
        return self.searches and not self.has_start

    @property
    def anneals(self) -> bool:
        """Whether annealing helps: among zones, and in the holes between sold ads."""
        fills_holes = self.has_sold_ads and self.has_single_appearances
        return self.searches and (self.has_zones or fills_holes)

    @property
    def rearranges(self) -> bool:
        """Whether ways to move sold ads are sought, if only to count the moves."""
        return self.moves_sold_ads or self.counts_moves

    @property
    def has_bound(self) -> bool:
        """Whether the run works out an upper bound. That of `best` fails once sold ads move."""
        return self.searches and not self.moves_sold_ads
