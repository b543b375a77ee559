"""Intake, packing and output in a row: the one path of the Celery task and the command line."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from PIL import Image

from allocation.intake import (
    Gallery,
    InputError,
    Inventory,
    Limits,
    Problem,
    Shelf,
    Upload,
    View,
    open_gallery,
    read_upload,
)
from allocation.intake.problems import quoted
from allocation.options import Options
from allocation.options.notation import parse_ids
from allocation.output.banner import compose, encoding
from allocation.output.report import report
from allocation.output.result import Result
from allocation.packing import (
    ALGORITHMS,
    Ad,
    Banner,
    Layout,
    Progress,
    RequiredAdsError,
    allocate,
    warm_up,
)

_COMPARISON_EFFORT = 0.05  # a user who chose a quick heuristic should not wait for `best`


class Outcome(NamedTuple):
    result: Result
    images: dict[str, bytes]  # by file name


@dataclass
class Pipeline:
    limits: Limits
    cores: int | None = None
    on_progress: Callable[[Progress], bool | None] | None = None
    seconds: dict[str, float] = field(default_factory=dict)  # what each stage took
    _lap_started: float = field(default_factory=time.perf_counter)

    def check(self, inventory: Inventory, options: Options) -> None:
        """Raises `InputError` for whatever `run` would refuse. Packs nothing."""
        if inventory.skipped and not options.skip_bad_rows:
            raise InputError(inventory.skipped, skippable=True)
        self._banner(inventory, options)
        _check_ids(inventory, options)

    def read_and_run(self, upload: Upload, options: Options) -> Outcome:
        with TemporaryDirectory() as folder:
            inventory = read_upload(upload, self.limits, Path(folder))
            shelf = Shelf(lambda name: Path(folder, name).open("rb"))  # noqa: SIM115
            with open_gallery(upload, self.limits, shelf) as gallery:
                return self.run(inventory, gallery, options)

    def run(self, inventory: Inventory, gallery: Gallery, options: Options) -> Outcome:
        """Raises `InputError` or `RequiredAdsError`."""
        self.check(inventory, options)
        ads, banner = _ads(inventory, options), self._banner(inventory, options)
        self.lap("intake")
        warm_up()
        self.lap("kernels")
        layout = allocate(
            ads,
            banner,
            options.algorithm,
            options.sort,
            time_limit=options.time_limit,
            seed=options.seed,
            cores=self.cores,
            on_progress=self.on_progress,
        )
        self.lap("packing")
        image = _draw(inventory, gallery, layout)
        self.lap("drawing")
        with encoding(image) as images:
            rivals = self._rivals(ads, layout, options)
            inventory = replace(inventory, notices=inventory.notices + _blur_notices(gallery))
            result = report(inventory, options, layout, rivals, self.seconds["packing"])
        self.lap("comparison and encoding")
        return Outcome(result, images)

    def lap(self, stage: str) -> None:
        previous, self._lap_started = self._lap_started, time.perf_counter()
        self.seconds[stage] = self._lap_started - previous

    def _banner(self, inventory: Inventory, options: Options) -> Banner:
        width, height = inventory.background.size if inventory.background else options.banner_size
        if excess := self.limits.too_many_pixels(width, height):
            raise InputError([Problem("size", None, "limit", f"{excess} Choose a smaller banner.")])
        try:
            return Banner(
                width,
                height,
                options.banner_price,
                gap=options.gap,
                margin=options.margin,
                reserved=options.reserved_areas,
            )
        except ValueError as error:
            raise InputError([Problem("", None, "bad_option", str(error))]) from None

    def _rivals(self, ads: list[Ad], layout: Layout, options: Options) -> dict[str, Layout | None]:
        def run(algorithm: str) -> Layout | None:
            try:
                return allocate(
                    ads,
                    layout.banner,
                    algorithm,
                    options.sort,
                    effort=_COMPARISON_EFFORT,
                    cores=self.cores,
                )
            except RequiredAdsError:
                return None

        return {name: layout if name == layout.algorithm else run(name) for name in ALGORITHMS}


def _check_ids(inventory: Inventory, options: Options) -> None:
    required, excluded = parse_ids(options.require), parse_ids(options.exclude)
    known = {ad.id for ad in inventory.ads}
    conflicts = [
        ("require", required - known, "is not in the price list"),
        ("exclude", excluded - known, "is not in the price list"),
        ("exclude", required & excluded, "is both required and excluded"),
    ]
    if problems := [
        Problem(option, None, "bad_option", f"Ad {min(ids)} {fault}. Remove it from “{option}”.")
        for option, ids, fault in conflicts
        if ids
    ]:
        raise InputError(problems)


def _ads(inventory: Inventory, options: Options) -> list[Ad]:
    required, excluded = parse_ids(options.require), parse_ids(options.exclude)
    return [
        Ad(ad.id, ad.picture.width, ad.picture.height, ad.price, ad.required or ad.id in required)
        for ad in inventory.ads
        if ad.id not in excluded
    ]


def _draw(inventory: Inventory, gallery: Gallery, layout: Layout) -> Image.Image:
    pictures, placed = {ad.id: ad.picture for ad in inventory.ads}, layout.placements
    drawn = gallery.draw_all([View.whole(pictures[ad.id]) for ad in placed])
    return compose(
        (layout.banner.width, layout.banner.height),
        ((pixels, (placed[index].x, placed[index].y)) for index, pixels in drawn),
        gallery.draw(View.whole(inventory.background)) if inventory.background else None,
    )


def _blur_notices(gallery: Gallery) -> list[Problem]:
    fault = "took too long to draw at its final size, and may be less sharp. Export it as PNG."
    paths = dict.fromkeys(picture.path or "The background" for picture in gallery.blurred)
    return [Problem("", None, "svg_slow", f"{quoted(path)} {fault}") for path in paths]
