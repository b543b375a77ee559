"""The entry points: `allocate` for one banner, and `schedule` for several."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from allocation.packing.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, find_algorithm
from allocation.packing.compiling import parts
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
    from allocation.packing.compiling.processes import compile_missing, prepare  # imports numba
    from allocation.packing.phases import parts_of
    from allocation.packing.problem.ad_table import AdTable
    from allocation.packing.solver import solve
    from allocation.packing.traits import Traits

    if slots is not None and slots not in range(1, MAX_SLOTS + 1):
        raise ValueError(f"The slots must be from 1 to {MAX_SLOTS}, or None, not {slots!r}.")
    entry, slots = find_algorithm(algorithm), None if slots is None else int(slots)
    ads = list(ads)
    traits = Traits.of(sold, ads, banner, slots, entry)
    # A heuristic seldom needs a search, and the fewest slots are often found without one.
    if traits.rearranges or (traits.searches and (slots or settings.time_limit)):
        # Without a time limit, a kernel is loaded only if the search reaches it.
        get_ready = prepare if settings.time_limit else compile_missing
        get_ready(parts_of(traits), settings.cores)
    settings = replace(settings, started=time.monotonic())  # compiling takes none of the time
    table = AdTable(ads, banner, sort, slots or MAX_SLOTS, sold.appearances)
    return solve(table, sold, entry, traits, settings)


def parts_needed(
    sold: SoldSpace, ads: Sequence[Ad], banner: Banner, slots: int | None
) -> frozenset[parts.Part]:
    """Return what `schedule_around` needs compiled for these arguments, with any algorithm."""
    from allocation.packing.phases import parts_of  # imports numba
    from allocation.packing.traits import Traits

    every = (Traits.of(sold, ads, banner, slots, entry) for entry in ALGORITHMS.values())
    return frozenset[parts.Part]().union(*map(parts_of, every))


def warm_up(*, zones: bool = True) -> None:
    """Compile the kernels, or load them from the cache, so that no allocation waits for it."""
    from allocation.packing.compiling.processes import prepare  # imports numba

    needed = parts.ALL if zones else parts.FOR_ONE_BANNER | {parts.PLAN}
    prepare(needed, available_cores())
