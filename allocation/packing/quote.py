"""The price at which an ad that was left out would have earned its place.

Any layout that holds the ad gives a price: the one that makes up what the others then earn less.
A search at that price finds a layout that needs no higher one, and so on (Dinkelbach's method).
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from allocation.packing.api import allocate, warm_up
from allocation.packing.model import Ad, Banner, Zone
from allocation.packing.money import billing_places
from allocation.packing.problem.ad_table import AdTable
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Ints
from allocation.packing.problem.solution import Solution
from allocation.packing.problem.zoned_reduction import ZonedReduction
from allocation.packing.report import to_plan
from allocation.packing.result import Placement, QuotedPrice, QuoteRequest, RequiredAdsError
from allocation.packing.runtime.cores import available_cores
from allocation.packing.search.annealing.chains import polished
from allocation.packing.settings import Search
from allocation.packing.sorting import DEFAULT_SORT

_MOST_WAITING = 1000  # other ads that may come in with it
_MOST_SPOTS = 200
_MENDING, _AFRESH = 0.2, 0.45  # shares of the time


def quote(
    request: QuoteRequest, seconds: float = 1.0, cores: int | None = None
) -> QuotedPrice | None:
    """None if no paying place was found for the ad, as when required ads take all the room."""
    warm_up()
    case = _Case(*request, cores or available_cores())
    case.offer(case.forced_in())
    for search, share in (case.mended, _MENDING), (case.afresh, _AFRESH), (case.mended, _MENDING):
        if case.price != case.ad.price:
            case.offer(search(share * seconds))
    return case.quote()


class _Case:
    """`price` is the lowest so far, and `placements` backs it."""

    def __init__(
        self,
        ads: Sequence[Ad],
        banner: Banner,
        placements: Sequence[Placement],
        id: int,
        places: int,
        cores: int,
    ) -> None:
        [self.ad] = [ad for ad in ads if ad.id == id]
        self.price: Decimal | None = None
        self.placements: Sequence[Placement] = ()
        self._banner, self._cores = banner, cores
        self._places = max(places, billing_places(ad.price for ad in ads))
        self._others = _contenders(ads, {ad.id for ad in placements}, id)
        self._listed = self._reduced(self.ad.price)
        self._before = self._listed.showings(placements)
        self._number = self._listed.table.ids_of(self._listed.order).index(id)

    def _ads(self, price: Decimal) -> list[Ad]:
        with_all_places = price + Decimal(0).scaleb(-self._places)
        return [replace(self.ad, price=with_all_places, required=True), *self._others]

    def _reduced(self, price: Decimal) -> ZonedReduction:
        """A zone that changes nothing has a plain banner billed in cents too."""
        banner = replace(self._banner, zones=self._banner.zones or (Zone(0, 0, 1, 1, Decimal(1)),))
        return ZonedReduction(AdTable(self._ads(price), banner, DEFAULT_SORT))

    def offer(self, placements: Sequence[Placement]) -> None:
        price = self._price_for(self._listed.showings(placements))
        if price is not None and (self.price is None or price < self.price):
            self.price, self.placements = price, placements

    def _price_for(self, found: Solution) -> Decimal | None:
        listed, table = self._listed, self._listed.table
        weight = int(listed.weights(found.ads, found.x, found.y)[self._number])
        if self._number not in found.ads or listed.missing_required([found]):
            return None
        row = listed.order[self._number]
        others = found.where(found.ads != self._number)
        # It pays for its own pixels at least, even where moving the others earns more.
        lacking = max(0, self._gain(self._before) - self._gain(others)) + int(table.costs[row])
        if (bill := math.ceil(Fraction(lacking, table.cent * table.banner.area))) <= 0:
            return self.ad.price
        if not weight:
            return None
        plain_weight = int(table.areas[row]) * listed.tariff.denominator
        cents = math.ceil((bill - Fraction(1, 2)) * plain_weight / weight)
        return max(self.ad.price, Decimal(f"{cents}e-{self._places}"))

    def _gain(self, found: Solution) -> int:
        listed, table = self._listed, self._listed.table
        amounts, costs = listed.amounts(found)[found.ads], table.costs[listed.order[found.ads]]
        return int((amounts * table.banner.area - costs).sum())

    def forced_in(self) -> Sequence[Placement]:
        """The banner as it was, with the ad where it pushes out least for its factor."""
        listed, before, problem = self._listed, self._before, self._listed.problem
        worth = listed.amounts(before)[before.ads].astype(float)
        is_competitor = problem.competitors_of(np.array([self._number]))[before.ads]
        cheapest_first = np.argsort(
            worth / problem.areas[before.ads] * ~is_competitor, kind="stable"
        )
        options = []
        for x, y in self._spots(before.where(cheapest_first[:_MOST_SPOTS])):
            is_hit = before.in_the_way(problem, self._number, x, y)
            alone = Solution(*np.array([[self._number], [0], [x], [y]]))
            weight = float(listed.weights_at(alone.ads, alone.x, alone.y)[0])
            loss = (worth[is_hit | is_competitor].sum() + 1) / weight if weight else math.inf
            options.append((loss, alone, is_hit | is_competitor))
        if not options:
            return ()
        _, alone, is_out = min(options, key=lambda option: option[0])
        return listed.placements(Solution.joined([alone, before.where(~is_out)]))

    def _spots(self, near: Solution) -> Iterator[Ints]:
        """In the room that required ads leave: its corners, and the places nearest to these ads."""
        problem, before = self._listed.problem, self._before
        sold = before.where(before.ads < problem.required_count)
        rooms = FreeSpace(problem, sold).rooms(self._number)[:_MOST_SPOTS]
        yield from rooms.reshape(-1, 2)
        for corner in np.column_stack((near.x, near.y)) if len(rooms) else ():
            nearest = corner.clip(rooms[:, 0], rooms[:, 1])
            yield nearest[abs(nearest - corner).sum(axis=1).argmin()]

    def mended(self, seconds: float) -> Sequence[Placement]:
        if self.price is None:
            return ()
        reduction = self._reduced(self.price)
        search = Search(seconds, 1, 0, self._cores, lambda *_: False)
        found = polished(reduction, reduction.campaign, reduction.showings(self.placements), search)
        return reduction.placements(reduction.without_losses(found))

    def afresh(self, seconds: float) -> Sequence[Placement]:
        ads = self._ads(self.price or self.ad.price)
        with suppress(RequiredAdsError):
            return allocate(ads, self._banner, time_limit=seconds, cores=self._cores).placements
        return ()

    def quote(self) -> QuotedPrice | None:
        if self.price is None:
            return None
        reduction = self._reduced(self.price)
        plan = to_plan(reduction, "best", [reduction.showings(self.placements)], {}, None)
        return QuotedPrice(self.price, replace(plan.layouts[0], banner=self._banner))


def _contenders(ads: Sequence[Ad], placed: set[int], quoted: int) -> list[Ad]:
    waiting = [ad for ad in ads if ad.id not in placed and ad.id != quoted]
    waiting.sort(key=lambda ad: -float(ad.price) / (ad.width * ad.height))
    return [*(ad for ad in ads if ad.id in placed), *waiting[:_MOST_WAITING]]
