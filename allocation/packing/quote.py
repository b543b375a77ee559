"""The price at which an ad that was left out would have earned its place.

Any layout that holds the ad gives a price: the one that makes up what the others then earn less.
A search at that price finds a layout that needs no higher one, and so on (Dinkelbach's method).
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np

from allocation.money import billing_places
from allocation.packing.algorithms import DEFAULT_ALGORITHM
from allocation.packing.api import allocate, parts_needed
from allocation.packing.bounds.relaxations import Relaxations
from allocation.packing.compiling.parts import ANNEALING
from allocation.packing.compiling.processes import prepare
from allocation.packing.model import Ad
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.reduction import Reduction
from allocation.packing.problem.solution import Solution
from allocation.packing.report import report
from allocation.packing.result import QuotedPrice, QuoteRequest, RequiredAdsError
from allocation.packing.runtime.arrays import Ints
from allocation.packing.runtime.cores import available_cores
from allocation.packing.search.annealing.chains import anneal
from allocation.packing.search.incumbent import Incumbent
from allocation.packing.search.runner import Runner
from allocation.packing.settings import SearchSettings
from allocation.packing.sold import NOTHING_SOLD
from allocation.packing.sorting import DEFAULT_SORT

_QUOTED_ROW = 0
_MOST_WAITING = 1000  # other ads that may come in with it
_MOST_POSITIONS = 200  # of each kind, at which it is forced in
_ANNEALING_SHARE, _NEW_SEARCH_SHARE = 0.2, 0.45  # of the time


def quote(
    request: QuoteRequest, seconds: float = 1.0, cores: int | None = None
) -> QuotedPrice | None:
    """Search for a low price. Return None if no layout with the ad is found."""
    cores = cores or available_cores()
    required = [replace(ad, required=True) for ad in request.ads if ad.id == request.id]
    prepare({ANNEALING} | parts_needed(NOTHING_SOLD, required, request.banner, 1), cores)
    search = _PriceSearch(request, cores)
    search.offer(search.forced_in())
    for improve, share in (
        (search.annealed, _ANNEALING_SHARE),
        (search.packed_anew, _NEW_SEARCH_SHARE),
        (search.annealed, _ANNEALING_SHARE),
    ):
        if search.price != search.ad.price:
            search.offer(improve(share * seconds))
    return search.result()


class _PriceSearch:
    """Holds the lowest `price` so far, and the solution that backs it.

    Its solutions are numbered by the rows of a table whose first row is the quoted ad.
    """

    def __init__(self, request: QuoteRequest, cores: int) -> None:
        [self.ad] = [ad for ad in request.ads if ad.id == request.id]
        self.price: Decimal | None = None
        self._banner, self._cores, self._others = request.banner, cores, _other_ads(request)
        self._places = max(request.places, billing_places(ad.price for ad in request.ads))
        self._listed = self._reduced(self.ad.price)
        self._before = self._listed.table.solution(request.placements)
        self._backing = Solution.of()

    def _ads(self, price: Decimal) -> list[Ad]:
        # Bills are rounded to the prices' decimals, which adding this zero sets.
        with_all_places = price + Decimal(0).scaleb(-self._places)
        return [replace(self.ad, price=with_all_places, required=True), *self._others]

    def _reduced(self, price: Decimal) -> Reduction:
        return Reduction(AdTable(self._ads(price), self._banner, DEFAULT_SORT), slots=1)

    def offer(self, solution: Solution) -> None:
        """Keep a solution if it holds all required ads, and backs a lower price."""
        table = self._listed.table
        if table.required[solution.ads].sum() < table.required.sum():
            return
        # The ad pays for its own pixels at least, even where moving the others earns more.
        others = solution.where(solution.ads != _QUOTED_ROW)
        lost = max(0, self._gain(self._before) - self._gain(others))
        factor_sum = int(table.billing.factor_sums(solution)[_QUOTED_ROW])
        price = table.billing.least_price(_QUOTED_ROW, factor_sum, lost, self._places)
        if price is not None and (self.price is None or max(price, self.ad.price) < self.price):
            self.price, self._backing = max(self.ad.price, price), solution

    def _gain(self, solution: Solution) -> int:
        billing = self._listed.table.billing
        rows, amounts = billing.billed(solution)
        return int(billing.gains(amounts, rows).sum())

    def forced_in(self) -> Solution:
        """Return the banner as it was, with the ad where it ejects least for its factor."""
        listed = self._listed
        problem, billing = listed.problem, listed.objective.billing
        ad, before = (
            listed.rows.tolist().index(_QUOTED_ROW),
            listed.from_rows(self._before).sorted(),
        )
        amounts = billing.billed(before)[1].astype(float)
        is_competitor = problem.competes_with(np.array([ad]))[before.ads]
        rates = np.where(is_competitor, 0, amounts / problem.areas[before.ads])
        cheapest = before.where(np.argsort(rates, kind="stable")[:_MOST_POSITIONS])
        best, least_loss = Solution.of(), np.inf
        for x, y in _positions(problem, before, ad, cheapest):
            forced = Solution.of([(ad, 0, x, y)])
            is_out = problem.overlapping(before, ad, x, y) | is_competitor
            factor_sum = float(billing.factor_sums_at(forced.ads, forced.x, forced.y)[0])
            loss = (amounts[is_out].sum() + 1) / factor_sum if factor_sum else np.inf
            if loss < least_loss or not best.size:
                best, least_loss = Solution.joined([forced, before.where(~is_out)]), loss
        return listed.to_rows(best)

    def annealed(self, seconds: float) -> Solution:
        """Improve the backing solution, at the price so far."""
        if self.price is None:
            return Solution.of()
        reduction = self._reduced(self.price)
        incumbent = Incumbent(reduction.problem, Relaxations(reduction.problem).bound)
        incumbent.offer(reduction.from_rows(self._backing))
        with Runner(SearchSettings(seconds, cores=self._cores)) as runner:
            runner.begin_phase(incumbent)
            anneal(incumbent, runner)
        return reduction.to_rows(reduction.objective.without_losses(incumbent.solution))

    def packed_anew(self, seconds: float) -> Solution:
        """Run `best` from nothing, with the ad required at the price so far."""
        ads = self._ads(self.price or self.ad.price)
        with suppress(RequiredAdsError):
            layout = allocate(ads, self._banner, time_limit=seconds, cores=self._cores)
            return self._listed.table.solution(layout.placements)
        return Solution.of()

    def result(self) -> QuotedPrice | None:
        if self.price is None:
            return None
        reduction = self._reduced(self.price)
        plan = report(reduction, DEFAULT_ALGORITHM, reduction.from_rows(self._backing), {}, None)
        return QuotedPrice(self.price, plan.layouts[0])


def _positions(problem: Problem, before: Solution, ad: int, near: Solution) -> Iterator[Ints]:
    """Yield corners in the room that required ads leave: its own, and those nearest these ads."""
    required = before.where(before.ads < problem.required_count)
    ranges = FreeSpace(problem, 0, required).corner_ranges(ad)[:_MOST_POSITIONS]
    if not len(ranges):
        return
    yield from ranges.reshape(-1, 2)
    for corner in np.column_stack((near.x, near.y)):
        nearest = corner.clip(ranges[:, 0], ranges[:, 1])
        yield nearest[abs(nearest - corner).sum(axis=1).argmin()]


def _other_ads(request: QuoteRequest) -> Sequence[Ad]:
    """Return the ads on the banner, and the dearest for their size of those that are not."""
    placed = {ad.id for ad in request.placements}
    waiting = [ad for ad in request.ads if ad.id not in placed and ad.id != request.id]
    waiting.sort(key=lambda ad: -float(ad.price) / (ad.width * ad.height))
    return [*(ad for ad in request.ads if ad.id in placed), *waiting[:_MOST_WAITING]]
