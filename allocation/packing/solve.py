"""The one entry point: `allocate`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from allocation.packing.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, find_algorithm
from allocation.packing.cores import available_cores
from allocation.packing.layout import Layout, RequiredAdsError
from allocation.packing.model import Ad, Banner
from allocation.packing.problem import Packing
from allocation.packing.search import Progress, Search
from allocation.packing.sorting import DEFAULT_SORT

if TYPE_CHECKING:
    from allocation.packing.reduction import Reduction

_PROOF_EFFORT = 0.25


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
    from allocation.packing.reduction import Reduction  # these import numba
    from allocation.packing.tidying import tidied

    def report(fraction: float, value: int) -> bool:
        return bool(on_progress and on_progress(Progress(fraction, reduction.revenue(value))))

    entry = find_algorithm(algorithm)
    if time_limit and not entry.from_paper:
        warm_up()  # before the clock starts
    search = Search(time_limit, effort, seed, available_cores() if cores is None else cores, report)
    ads = list(ads)
    reduction = Reduction(ads, banner, sort)
    packing = entry.pack(reduction.problem, search)
    if missing := reduction.missing_required(packing):
        raise RequiredAdsError(missing, proven=_required_cannot_fit(reduction, packing, search))
    layout = reduction.layout(algorithm, packing)
    if entry.from_paper:
        return layout
    prices = {ad.id: ad.price for ad in ads}
    return replace(layout, placements=tuple(tidied(layout.placements, banner, prices)))


def _required_cannot_fit(reduction: "Reduction", packing: Packing, search: Search) -> bool:
    if not reduction.fits[reduction.required].all():
        return True
    required = reduction.problem.subset(np.arange(reduction.problem.required_count))
    if packing.bound is None:  # a heuristic proves nothing by itself
        brief = replace(search, time_limit=None, effort=_PROOF_EFFORT, report=lambda *_: False)
        packing = ALGORITHMS["best"].pack(required, brief)
    return packing.bound is not None and packing.bound < required.required_value


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no allocation waits for it."""
    # These do not all fit, and no bound shows it: that takes the beam and the proof too.
    sizes = [(4, 2), (7, 2), (8, 7), (4, 5), (6, 2)]
    allocate([Ad(id, *size, price=1) for id, size in enumerate(sizes)], Banner(11, 11), "best")
