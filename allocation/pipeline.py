"""The steps in a row: the one path of the Celery task and the command line."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from allocation.intake import (
    Gallery,
    InputError,
    Inventory,
    Limits,
    Problem,
    Shelf,
    Upload,
    open_gallery,
    read_upload,
)
from allocation.options import Options
from allocation.options.notation import parse_columns
from allocation.order import Order, take_order
from allocation.output import advice
from allocation.output.banner import encoding
from allocation.output.drawing import draw
from allocation.output.report import report
from allocation.output.result import Result
from allocation.packing import (
    ALGORITHMS,
    Ad,
    Layout,
    Progress,
    Rect,
    RequiredAdsError,
    allocate,
    warm_up,
)

_COMPARISON_EFFORT = 0.05  # a user who chose a quick heuristic should not wait for `best`


class Outcome(NamedTuple):
    result: Result
    images: dict[str, bytes]  # by file name


class _Arrangement(NamedTuple):
    layout: Layout
    tiles: dict[int, Rect]
    notices: list[Problem]
    compare: Callable[[], dict[str, Layout | None]]


@dataclass
class Pipeline:
    limits: Limits
    cores: int | None = None
    on_progress: Callable[[Progress], bool | None] | None = None
    seconds: dict[str, float] = field(default_factory=dict)  # what each stage took
    _lap_started: float = field(default_factory=time.perf_counter)

    def read_and_run(self, upload: Upload, options: Options) -> Outcome:
        with TemporaryDirectory() as folder:
            inventory = read_upload(
                upload, self.limits, Path(folder), parse_columns(options.columns)
            )
            shelf = Shelf(lambda name: Path(folder, name).open("rb"))  # noqa: SIM115
            with open_gallery(upload, self.limits, shelf) as gallery:
                return self.run(inventory, gallery, options)

    def run(self, inventory: Inventory, gallery: Gallery, options: Options) -> Outcome:
        """Raises `InputError` or `RequiredAdsError`."""
        order = take_order(inventory, options, self.limits)
        self.lap("intake")
        layout, tiles, notices, compare = _wall(order) if options.is_wall else self._pack(order)
        self.lap("packing")
        drawing = draw(order, gallery, layout.placements, tiles)
        self.lap("drawing")
        with encoding(drawing.images) as images:
            notices += advice.vanishing(order, drawing.vanishing)
            notices += advice.sharpness(order, layout, gallery.blurred)
            result = report(order, layout, compare(), drawing, notices, self.seconds["packing"])
        self.lap("comparison and encoding")
        return Outcome(result, images)

    def lap(self, stage: str) -> None:
        previous, self._lap_started = self._lap_started, time.perf_counter()
        self.seconds[stage] = self._lap_started - previous

    def _pack(self, order: Order) -> _Arrangement:
        options = order.options
        ads = [Ad(ad.id, *ad.space, ad.price, ad.required) for ad in order.offered]
        warm_up()
        self.lap("kernels")
        layout = allocate(
            ads,
            order.banner,
            options.algorithm,
            options.sort,
            time_limit=options.time_limit,
            seed=options.seed,
            cores=self.cores,
            on_progress=self.on_progress,
        )

        def rival(name: str) -> Layout | None:
            try:
                return allocate(
                    ads,
                    order.banner,
                    name,
                    options.sort,
                    effort=_COMPARISON_EFFORT,
                    cores=self.cores,
                )
            except RequiredAdsError:
                return None

        def compare() -> dict[str, Layout | None]:
            return {
                name: layout if name == layout.algorithm else rival(name) for name in ALGORITHMS
            }

        return _Arrangement(layout, {}, [*advice.too_large(order, layout)], compare)


def _wall(order: Order) -> _Arrangement:
    from allocation.packing.wall import Logo, WallTooSmallError, build_wall  # imports numba

    logos = [Logo(ad.id, ad.shown_size[0] / ad.shown_size[1], ad.price) for ad in order.offered]
    try:
        wall = build_wall(logos, order.banner, by_price=order.options.sizing == "price")
    except WallTooSmallError as error:
        raise InputError([advice.wall_too_small(order, error.legible_height)]) from None
    notices = [] if wall.is_legible else [advice.wall_too_small(order, wall.legible_height)]
    return _Arrangement(wall.layout, wall.tiles, notices, dict)
