"""The entry points: `allocate` for one banner, and `schedule` for several."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from allocation.packing.algorithms import DEFAULT_ALGORITHM, find_algorithm
from allocation.packing.model import MAX_SLOTS, Ad, Banner
from allocation.packing.result import Layout, Plan
from allocation.packing.runtime.cores import available_cores
from allocation.packing.settings import Progress, SearchSettings
from allocation.packing.sold import NOTHING_SOLD, SoldSpace
from allocation.packing.sorting import DEFAULT_SORT


def allocate(
    ads: Iterable[Ad],
    banner: Banner,
    algorithm: str = DEFAULT_ALGORITHM,
    sort: str = DEFAULT_SORT,
    *,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    cores: int | None = None,
    on_progress: Callable[[Progress], bool | None] | None = None,
) -> Layout:
    """Place ads on the banner. Raises `RequiredAdsError` rather than leave a required ad out.

    The keyword arguments steer `best`. It searches for `time_limit` seconds or, without one, does
    `effort` times a fixed amount of work, so that `seed` alone decides the layout. It calls
    `on_progress` several times a second, and stops early if that returns True.
    """
    return schedule(
        ads,
        banner,
        1,
        algorithm,
        sort,
        time_limit=time_limit,
        effort=effort,
        seed=seed,
        cores=cores,
        on_progress=on_progress,
    ).layouts[0]


def schedule(
    ads: Iterable[Ad],
    banner: Banner,
    slots: int | None,
    algorithm: str = DEFAULT_ALGORITHM,
    sort: str = DEFAULT_SORT,
    *,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    cores: int | None = None,
    on_progress: Callable[[Progress], bool | None] | None = None,
) -> Plan:
    """Place ads on `slots` banners of one kind, or with None on the fewest that hold every ad.

    The other arguments are as for `allocate`.
    """
    cores = available_cores() if cores is None else cores
    settings = SearchSettings(time_limit, effort, seed, cores, on_progress)
    return schedule_around(NOTHING_SOLD, ads, banner, slots, algorithm, sort, settings)


def schedule_around(
    sold: SoldSpace,
    ads: Iterable[Ad],
    banner: Banner,
    slots: int | None,
    algorithm: str,
    sort: str,
    settings: SearchSettings,
) -> Plan:
    """Schedule ads in the space that is not sold. The plan holds the sold ads too. Not public."""
    from allocation.packing.problem.ad_table import AdTable  # imports numba
    from allocation.packing.solver import solve

    if slots is not None and slots not in range(1, MAX_SLOTS + 1):
        raise ValueError(f"The slots must be from 1 to {MAX_SLOTS}, or None, not {slots!r}.")
    entry, slots = find_algorithm(algorithm), None if slots is None else int(slots)
    if settings.time_limit and not entry.from_paper:
        warm_up(zones=bool(banner.zones or sold.appearances))
    settings = replace(settings, started=time.monotonic())  # compiling takes none of the time
    table = AdTable(list(ads), banner, sort, slots or MAX_SLOTS, sold.appearances)
    return solve(table, slots, entry, settings, sold)


def warm_up(*, zones: bool = True) -> None:
    """Compile the kernels, or load them from the cache, so that no allocation waits for it."""
    _warm_up(())
    if zones:
        _warm_up(((0, 0, 2, 2, 2),))


@cache
def _warm_up(zones: tuple[tuple[int, int, int, int, int], ...]) -> None:
    # These do not all fit, and no bound shows it: that takes the beam and branch and bound too.
    sizes = [(4, 2), (7, 2), (8, 7), (4, 5), (6, 2)]
    ads = [Ad(id, *size, price=1) for id, size in enumerate(sizes)]
    allocate(ads, Banner(11, 11, zones=zones), effort=0.001 if zones else 1)
    schedule(ads, Banner(8, 8), 2, effort=0.001)
