"""The steps from an upload to a result, which the Celery task and the command line both run."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from allocation.days import today
from allocation.intake import (
    Inventory,
    Limits,
    NamedFile,
    PictureCache,
    PictureLoader,
    Upload,
    open_loader,
    read_upload,
)
from allocation.options import Options, Publishing
from allocation.order import check_banners
from allocation.output.arrangement import Arrangement
from allocation.output.destinations.publication import Publication
from allocation.output.drawing.logos import logo_files
from allocation.output.drawing.pictures import Encoder
from allocation.output.drawing.reuse import EarlierBanners
from allocation.output.drawing.slots import draw_slots
from allocation.output.report import advice, quotes
from allocation.output.report.alternatives import Alternatives, could_take_turns, turns_offer
from allocation.output.report.building import VisualFacts, fingerprint, report
from allocation.output.report.room import room_notices
from allocation.output.result import Result
from allocation.packing import (
    ALGORITHMS,
    Ad,
    Banner,
    Plan,
    Progress,
    RequiredAdsError,
)
from allocation.packing.algorithms import DEFAULT_ALGORITHM
from allocation.packing.api import parts_needed, schedule_around
from allocation.packing.runtime.cores import available_cores
from allocation.packing.settings import SearchSettings
from allocation.packing.sold import SoldSpace
from allocation.packing.sorting import DEFAULT_SORT
from allocation.selling.keeping.accounts import settle
from allocation.selling.keeping.amending import MeanFactor
from allocation.selling.keeping.earlier import read_earlier
from allocation.selling.keeping.extending import with_amendments
from allocation.selling.keeping.run import Run, start_run
from allocation.walls import lay_out_wall

_COMPARISON_EFFORT = 0.05  # a user who chose a quick heuristic should not wait for `best`
_TURNS_EFFORT = 0.01
_LEAST_SHARE_OF_LIMIT = 0.25  # for the main search, however long the amendments took


class Outcome(NamedTuple):
    """What a run produces: its result and its picture files."""

    result: Result
    images: dict[str, bytes]  # by file name

    def publication(self, options: Publishing) -> Publication:
        """Return the first banner, ready to be written out with these options."""
        return Publication(self.result, options, self.images.__getitem__)


@dataclass
class Pipeline:
    """The runner of one allocation, which also records how long each stage takes."""

    limits: Limits
    cores: int | None = None
    on_progress: Callable[[Progress], bool | None] | None = None
    while_compiling: Callable[[], AbstractContextManager[object]] = nullcontext
    default_zone: tzinfo = UTC  # in which “today” is, for a run without `time_zone`
    effort: float = 1  # the multiple of the usual work that a search without a time limit does
    # What may be reused. Only a run that is given this records its own banners for the next one.
    earlier_banners: EarlierBanners | None = None
    seconds: dict[str, float] = field(default_factory=dict)  # what each stage took
    _lap_started: float = field(default_factory=time.perf_counter)

    def read_and_run(self, upload: Upload, options: Options) -> Outcome:
        """Check an upload and `run` it, with its checked pictures kept in a temporary folder."""
        with TemporaryDirectory() as folder:
            inventory = read_upload(upload, self.limits, Path(folder), options.answers)
            with open_loader(upload, self.limits, PictureCache.in_folder(Path(folder))) as loader:
                return self.run(inventory, loader, options, upload.keep)

    def run(
        self,
        inventory: Inventory,
        loader: PictureLoader,
        options: Options,
        keep: NamedFile | None = None,
    ) -> Outcome:
        """Pack, draw and report the ads of a checked upload, around those that `keep` has sold.

        Raises `InputError` if the input cannot be used with these options, and `RequiredAdsError`
        if a required ad finds no place.
        """
        earlier = read_earlier(keep, self.limits) if keep else None
        day = today(options.zone or self.default_zone)
        run = start_run(inventory, options, self.limits, earlier, day)
        self.lap("intake")
        arrange = lay_out_wall if options.is_wall else self._pack
        run, plan, headings, notices, compare = arrange(run)
        order = run.order
        self.lap("packing")
        with closing(Encoder(options.is_plan, len(plan.layouts))) as encoder:
            drawn = draw_slots(order, loader, plan, headings, encoder, self.earlier_banners)
            animation = drawn.animation
            visuals = VisualFacts(drawn.see_through, drawn.vanishing, animation.moves)
            self.lap("drawing")
            notices += animation.notices
            notices += advice.vanishing(order, visuals.vanishing)
            notices += advice.sharpness(order, plan, loader.blurred)
            accounts, seconds = (
                settle(run, plan, self.mean_factor(order.banner)),
                self.seconds["packing"],
            )
            result = report(run, plan, accounts, compare(), visuals, notices, seconds)
            images = encoder.files() | animation.files
            result.drawn = drawn.records(encoder)
        result.pictures = {name: len(content) for name, content in sorted(images.items())}
        if options.is_wall:
            result.logos, logos = logo_files(order, loader, plan.layouts[0].placements)
            images |= logos
        result.fingerprint = fingerprint(result, images)
        self.lap("comparison and encoding")
        return Outcome(result, images)

    def solve(
        self,
        sold: SoldSpace,
        ads: list[Ad],
        banner: Banner,
        slots: int = 1,
        algorithm: str = DEFAULT_ALGORITHM,
        time_limit: float | None = None,
    ) -> Plan:
        """Place ads around those that are sold, and draw and report nothing."""
        self._compile(sold, ads, banner, slots)
        settings = replace(self._settings, time_limit=time_limit)
        return schedule_around(sold, ads, banner, slots, algorithm, DEFAULT_SORT, settings)

    @staticmethod
    def mean_factor(banner: Banner) -> MeanFactor:
        """Return the function that finds the mean of this banner's zones under an ad."""
        from allocation.packing.problem.billing import mean_factor  # imports numba

        return partial(mean_factor, banner)

    def lap(self, stage: str) -> None:
        """Record the time since the previous lap as the duration of `stage`."""
        previous, self._lap_started = self._lap_started, time.perf_counter()
        self.seconds[stage] = self._lap_started - previous

    @property
    def _settings(self) -> SearchSettings:
        return SearchSettings(effort=self.effort, cores=self.cores or available_cores())

    def _pack(self, run: Run) -> Arrangement:
        """Solve the order with the chosen algorithm, and add notices about what the plan lacks."""
        order, options, ads = run.order, run.order.options, run.to_pack()
        slots = None if options.slots == "all" else options.slots
        self._compile(run.sold_space, ads, order.banner, slots)
        self.lap("kernels")
        settings = replace(self._settings, seed=options.seed, on_progress=self.on_progress)

        def solve(sold: SoldSpace, ads: list[Ad], most_of_limit: float = 1) -> Plan:
            """Search for at most this share of the time limit, and no longer than is left of it."""
            limit = options.time_limit
            if limit:
                left = limit - (time.monotonic() - settings.started)
                limit = max(limit * _LEAST_SHARE_OF_LIMIT, min(limit * most_of_limit, left))
            arguments = order.banner, slots, options.algorithm, options.sort
            return schedule_around(sold, ads, *arguments, replace(settings, time_limit=limit))

        run = with_amendments(
            run, partial(solve, most_of_limit=0.5), self.mean_factor(order.banner)
        )
        plan = solve(run.sold_space, ads)
        check_banners(self.limits, options, order.banner, len(plan.layouts))
        compare = partial(self._compare, run, ads, plan)
        notices = [*advice.too_large(order, plan), *advice.empty_slots(order, plan)]
        notices += [*advice.not_all_shown(order, plan), *room_notices(run, plan)]
        return Arrangement(run, plan, [], notices, compare)

    def _compile(self, sold: SoldSpace, ads: list[Ad], banner: Banner, slots: int | None) -> None:
        """Compile what the cache lacks. `best` runs in any case, if only for the comparison."""
        from allocation.packing.compiling.processes import compile_missing, missing  # imports numba

        needed = parts_needed(sold, ads, banner, slots)
        if missing(needed):
            with self.while_compiling():
                compile_missing(needed, self._settings.cores)

    def _compare(self, run: Run, ads: list[Ad], plan: Plan) -> Alternatives:
        """Run the other algorithms briefly, and `slots=all` where that could help."""
        order, options, as_sold = (
            run.order,
            run.order.options,
            SoldSpace(run.sold_space.appearances),
        )

        def search(slots: int | None, algorithm: str, effort: float, seed: int = 0) -> Plan:
            settings = replace(self._settings, effort=min(effort, self.effort), seed=seed)
            arguments = order.banner, slots, algorithm, options.sort, settings
            return schedule_around(as_sold, ads, *arguments)

        plans: dict[str, Plan | None] = dict.fromkeys(ALGORITHMS) | {options.algorithm: plan}
        for name in ALGORITHMS.keys() - {options.algorithm}:
            with suppress(RequiredAdsError):
                plans[name] = search(len(plan.layouts), name, _COMPARISON_EFFORT)
        if not could_take_turns(run, ads, plan):
            return Alternatives(plans)
        with_turns = search(None, options.algorithm, effort=_TURNS_EFFORT, seed=options.seed)
        return Alternatives(plans, turns_offer(ads, plan, with_turns))


def find_quote(result: Result, id: int, cores: int) -> quotes.Quote:
    """Search for a price at which an ad that was left out would have got on the banner."""
    from allocation.packing.quote import quote  # imports numba

    request = quotes.quote_request(result, id)
    return quotes.described(result, request, quote(request, cores=cores))
