"""Quality floors: what `best` must reach on a few instances, with a fixed seed and effort.

Each part of the search is needed for at least one floor, as `python -m benchmarks.ablation` shows.
A change to the search moves all scores a little. If `benchmarks.regression suites` finds no loss,
set the floors anew from the scores that the ablation prints.
"""

from typing import NamedTuple

import pytest

from allocation.packing import RequiredAdsError, schedule
from tests.packing.instances import Instance


class Floor(NamedTuple):
    instance: Instance
    effort: float
    least: float
    figure: str = "revenue"
    time_limit: float | None = None

    def score(self):
        instance, settings = self.instance, {"effort": self.effort, "time_limit": self.time_limit}
        try:
            plan = schedule(instance.ads, instance.banner, instance.slots, **settings)
        except RequiredAdsError:
            return 0
        return -len(plan.layouts) if instance.slots is None else float(getattr(plan, self.figure))


FLOORS = {
    "tiny ads and no time": Floor(
        Instance(1, 3000, (3, 12), spread=0.6), 1, 103_000, time_limit=1e-9
    ),
    "nearly full of required ads": Floor(
        Instance(12, 60, (30, 110), spread=0.9, required=14), 0.05, 50_000
    ),
    "prices far apart": Floor(Instance(2, 60, spread=0.8), 0.15, 115_600),
    "twelve ads, proven": Floor(Instance(0, 12, (50, 170)), 0.3, True, figure="proven_optimal"),
    "turns": Floor(Instance(2, 400, slots=10), 0.2, 855_500),
    "turns of buttons": Floor(Instance(5, 300, None, slots=8, spread=0.5), 0.3, 785_600),
    "turns of large ads": Floor(Instance(2, 60, (40, 190), slots=5, spread=0.8), 0.6, 486_000),
    "turns of mixed ads": Floor(Instance(2, 110, (30, 190), slots=10, spread=0.5), 0.2, 890_000),
    "calendar of large ads": Floor(Instance(3, 50, (60, 150), 8, True, spread=0.5), 0.5, 565_000),
    "long calendar": Floor(Instance(1, 160, (30, 120), 20, True, spread=0.3), 0.5, 1_460_000),
    "forty weeks": Floor(Instance(1, 330, (30, 120), 40, True, spread=0.3), 0.8, 2_982_000),
    # The score is minus the number of slots.
    "fewest slots": Floor(Instance(59, 90, (20, 200), slots=None), 0.5, -13),
    "crowded zones": Floor(
        Instance(1, 200, (10, 40), zones="far corner", spread=0.8), 0.1, 138_500
    ),
    "room in the centre": Floor(Instance(1, 14, zones="centre", spread=0.8), 0.1, 68_570),
    "room in a corner": Floor(Instance(1, 14, zones="far corner", spread=0.8), 0.1, 72_400),
    "bookings that pay in one spot": Floor(
        Instance(3, 16, slots=4, has_dates=True, spread=0.8, zones="spot", banner_price=80_000),
        0.02,
        428_200,
    ),
}


@pytest.mark.parametrize("name", FLOORS)
def test_best_reaches_the_floor(name):
    assert FLOORS[name].score() >= FLOORS[name].least
