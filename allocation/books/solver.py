"""What a book needs of the solver. A worker gives its `Pipeline`; the web process has none."""

from typing import Protocol

from allocation.packing import Ad, Banner, Plan
from allocation.packing.sold import SoldSpace
from allocation.selling.keeping.amending import MeanFactor


class Solver(Protocol):
    """Places ads around those that are sold, and finds the factor of the zones under them."""

    def solve(
        self,
        sold: SoldSpace,
        ads: list[Ad],
        banner: Banner,
        slots: int = ...,
        algorithm: str = ...,
        time_limit: float | None = ...,
    ) -> Plan: ...

    def mean_factor(self, banner: Banner) -> MeanFactor: ...
