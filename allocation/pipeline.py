"""Intake, packing and output in a row: the one path of the Celery task and the command line."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from PIL import Image

from allocation.intake import InputError, Inventory, Limits, Problem, Upload, read_upload
from allocation.options import Options
from allocation.options.notation import parse_ids
from allocation.output.banner import compose, to_png, to_webp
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


@dataclass(frozen=True)
class Outcome:
    result: Result
    images: dict[str, bytes]  # by file name
    pictures: Iterator[Image.Image]  # of `result.ads`, in order


@dataclass
class Pipeline:
    limits: Limits
    cores: int | None = None
    on_progress: Callable[[Progress], bool | None] | None = None
    seconds: dict[str, float] = field(default_factory=dict)  # what each stage took

    def check(self, upload: Upload, options: Options) -> None:
        """Raise `InputError` for whatever `run` would refuse. Packs nothing."""
        with read_upload(upload, self.limits, options.skip_bad_rows) as inventory:
            self._banner(inventory, options)
            _ads(inventory, options)

    @contextmanager
    def run(self, upload: Upload, options: Options) -> Iterator[Outcome]:
        """Raises `InputError` or `RequiredAdsError`. Pictures can be read until the block ends."""
        self._lap_started = time.perf_counter()
        with read_upload(upload, self.limits, options.skip_bad_rows) as inventory:
            banner, ads = self._banner(inventory, options), _ads(inventory, options)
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
            rivals = self._rivals(ads, layout, options)
            result = report(inventory, options, layout, rivals, self.seconds["packing"])
            self.lap("comparison")
            pictures = {ad.id: ad.picture for ad in inventory.ads}
            image = compose(
                (banner.width, banner.height),
                ((pictures[ad.id].load(), (ad.x, ad.y)) for ad in layout.placements),
                inventory.background,
            )
            images = {"banner.png": to_png(image)}
            if webp := to_webp(image):
                images["banner.webp"] = webp
            self.lap("drawing")
            yield Outcome(result, images, (pictures[ad.id].load() for ad in result.ads))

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


def _ads(inventory: Inventory, options: Options) -> list[Ad]:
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
    return [
        Ad(ad.id, ad.picture.width, ad.picture.height, ad.price, ad.required or ad.id in required)
        for ad in inventory.ads
        if ad.id not in excluded
    ]
