"""The one entry point: `allocate`."""

from collections.abc import Callable, Iterable
from functools import cache

from allocation.packing.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, find_algorithm
from allocation.packing.layout import Layout, RequiredAdsError
from allocation.packing.model import Ad, Banner
from allocation.packing.search import Progress, Search, available_cores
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
    from allocation.packing.reduction import Reduction  # imports numba

    def report(fraction: float, value: int) -> bool:
        return bool(on_progress and on_progress(Progress(fraction, reduction.revenue(value))))

    entry = find_algorithm(algorithm)
    search = Search(time_limit, effort, seed, available_cores() if cores is None else cores, report)
    reduction = Reduction(list(ads), banner, sort)
    packing = entry.pack(reduction.problem, search)
    if missing := reduction.missing_required(packing):
        raise RequiredAdsError(missing, proven=False)
    return reduction.layout(algorithm, packing)


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no allocation waits for it."""
    ads = [Ad(id, width=3 + id % 4, height=3 + id % 5, price=id) for id in range(1, 9)]
    for algorithm in ALGORITHMS:
        allocate(ads, Banner(12, 12), algorithm)
