"""The study's cycles. A cycle packs one set of ads with one algorithm in one sort order."""

import csv
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from allocation.packing import allocate, warm_up
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.packing.sorting import ALL_SORTS, DEFAULT_SORT
from allocation.study.design import SIZE_LIMITS, AdSet, Study


class Cycle(NamedTuple):
    """The settings and measurements of one cycle, which make one row of cycles.csv."""

    seed: int
    algorithm: str
    banner: str
    size_limit: str
    primary_sort: str
    secondary_sort: str
    profit_per_pixel: float
    waste_rate: float
    ads_placed: int
    seconds: float


def count_cycles(study: Study) -> int:
    """Return how many cycles `run_cycles` will yield."""
    return study.repeats * len(study.banners) * len(SIZE_LIMITS) * len(_runs(study))


def run_cycles(study: Study) -> Iterator[Cycle]:
    """Run each algorithm and sort order on each set of ads, and yield the cycles as they end."""
    warm_up(zones=False)
    for ad_set in study.ad_sets():
        for algorithm, sort in _runs(study):
            yield _cycle(ad_set, algorithm, sort)


def _runs(study: Study) -> list[tuple[str, str]]:
    """Return the pairs of algorithm and sort order that each set of ads gets."""
    runs = [(algorithm, sort) for algorithm in PAPER_ALGORITHMS for sort in ALL_SORTS]
    return [*runs, ("best", DEFAULT_SORT)] if study.with_best else runs


def _cycle(ad_set: AdSet, algorithm: str, sort: str) -> Cycle:
    banner, started = ad_set.banner, time.perf_counter()
    layout = allocate(ad_set.ads, banner, algorithm, sort, seed=ad_set.seed)
    seconds = time.perf_counter() - started
    primary, secondary = sort.split(",")
    return Cycle(
        ad_set.seed,
        algorithm,
        f"{banner.width}x{banner.height}",
        ad_set.size_limit,
        primary,
        secondary,
        profit_per_pixel=round(float(layout.revenue) / banner.area, 6),
        waste_rate=round(layout.waste_rate, 6),
        ads_placed=len(layout.placements),
        seconds=round(seconds, 6),
    )


def write_cycles(cycles: Iterable[Cycle], path: Path) -> None:
    """Write the cycles to a CSV file with a header."""
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([Cycle._fields, *cycles])
