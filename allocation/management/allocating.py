"""One run of `allocate`: from the files that its flags name to a folder and a summary."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, OutputWrapper

from allocation.days import today
from allocation.findings import summarise
from allocation.intake import NamedFile, Upload
from allocation.intake.loose_files import list_inside
from allocation.management.flags import described
from allocation.management.out_folder import (
    check_inputs_are_safe,
    claimed,
    earlier_banners,
    earlier_result,
    version_of,
    write_files,
)
from allocation.management.progress import compiling_notice, search_bar
from allocation.management.safeguards import guard_sales
from allocation.management.terminal import describe
from allocation.options import Options
from allocation.output.bundle import writers
from allocation.output.destinations.newsletter import clipping_warning
from allocation.pipeline import Pipeline


def run(flags: dict[str, Any], stdout: OutputWrapper, stderr: OutputWrapper) -> None:
    """Run the pipeline under a progress bar, write the files, and print notices and figures."""
    options, out = Options.read(flags), flags["out"]
    inputs = (flags[role] for role in ("prices", "images", "background"))
    check_inputs_are_safe(out, [path for path in inputs if path])
    version = version_of(out)  # before `keep` is opened, which may be the result there
    earlier = earlier_result(out)
    with ExitStack() as stack:

        def opened(path: Path) -> NamedFile:
            return NamedFile.of(path.name, stack.enter_context(path.open("rb")))

        images = flags["images"] if flags["images"].is_dir() else opened(flags["images"])
        prices = (
            opened(flags["prices"]) if flags["prices"] else list_inside(images, settings.LIMITS)
        )
        if not prices:
            raise CommandError(
                f"{flags['images']} holds no price list. Give the "
                "list’s file as the first argument."
            )
        background = opened(flags["background"]) if flags["background"] else None
        keep = opened(flags["keep"]) if flags["keep"] else None
        upload = Upload(prices, images, background, keep)
        show = stack.enter_context(search_bar())
        pipeline = Pipeline(
            settings.LIMITS,
            None,
            show,
            compiling_notice,
            settings.MACHINE_TIME_ZONE,
            earlier_banners=earlier_banners(out, earlier),
        )
        outcome = pipeline.read_and_run(upload, options)

    publication = outcome.publication(options)
    if warning := clipping_warning(writers(publication)["email.html"]()):
        stderr.write(f"Note: email.html: {warning}", str)
    with claimed(out, version):
        day = today(options.zone or settings.MACHINE_TIME_ZONE)
        warnings = guard_sales(out, earlier, outcome.result, flags["keep"], day)
        users_own = write_files(out, earlier, publication)
    for path in users_own:
        remedy = "To get the new one, choose another --out."
        stderr.write(
            f"Note: {path} is your own or was edited, so it was not replaced. {remedy}", str
        )
    for problem in summarise(outcome.result.skipped):
        stderr.write(f"Skipped: {described(problem)}", str)
    for notice in outcome.result.notices:
        stderr.write(f"Note: {described(notice)}", str)
    stdout.write(f"{describe(outcome.result)}\nWritten to   {out}")
    for warning in warnings:  # last, where they are seen
        stderr.write(f"Warning: {warning}", str)
