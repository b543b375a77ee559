"""The `allocate` command: the whole pipeline in one process, from files to a folder."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from allocation.intake import Finding, InputError, NamedFile, Upload
from allocation.intake.findings import summarise
from allocation.intake.loose_files import list_inside
from allocation.management.base import ProductCommand
from allocation.management.out_folder import check_inputs_are_safe, set_sales_aside, write_files
from allocation.options import Options
from allocation.options.definition import Repeatable
from allocation.output.bundle import writers
from allocation.output.destinations.newsletter import clipping_warning
from allocation.output.summary import describe, money
from allocation.packing import Progress, RequiredAdsError
from allocation.pipeline import Pipeline

_REPEATABLE_OPTIONS = Options.marked(Repeatable)


class Command(ProductCommand):
    """A command with a flag for each option. It exits with 1 if the input is refused."""

    help = "Fill a banner from a price list and its pictures. Needs no server or database."

    def add_arguments(self, parser: CommandParser) -> None:
        # With plain parsing, a flag between the two files would make the first one IMAGES.
        parser.parse_args = parser.parse_intermixed_args  # type: ignore[method-assign]
        parser.add_argument(
            "prices",
            metavar="PRICES",
            type=Path,
            nargs="?",
            help="A CSV, spreadsheet, JSON, YAML or TOML file, unless it is among the pictures.",
        )
        parser.add_argument("images", metavar="IMAGES", type=Path, help="A ZIP or a folder.")
        parser.add_argument(
            "--out", metavar="DIR", type=Path, required=True, help="Where to write."
        )
        parser.add_argument("--background", metavar="FILE", type=Path, help="Sets the size.")
        parser.add_argument(
            "--keep",
            metavar="FILE",
            type=Path,
            help="An earlier result.json, even the one in DIR. What it placed is sold, and stays.",
        )
        for name, field in Options.model_fields.items():
            default = f" Default: {field.default}." if field.default else ""
            action = "store_true" if field.annotation is bool else "store"
            parser.add_argument(
                _flag(name),
                action="append" if name in _REPEATABLE_OPTIONS else action,
                help=f"{field.description}{default}",
            )

    def handle(self, *args: Any, **flags: Any) -> None:
        flags |= {name: ";".join(flags[name] or []) for name in _REPEATABLE_OPTIONS}
        try:
            self._allocate(flags)
        except InputError as error:
            self.stderr.write("\n".join(map(_described, error.problems)))
            if error.skippable:
                self.stderr.write("Mend these rows, or go on without them: --skip-bad-rows.")
            sys.exit(1)
        except RequiredAdsError as error:
            self.stderr.write(str(error))
            sys.exit(1)
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}. Check the path.") from None

    def _allocate(self, flags: dict[str, Any]) -> None:
        """Run the pipeline under a progress bar, write the files, and print notices and figures."""
        options, out = Options.read(flags), flags["out"]
        inputs = (flags[role] for role in ("prices", "images", "background"))
        check_inputs_are_safe(out, [path for path in inputs if path])
        with ExitStack() as stack:

            def opened(path: Path) -> NamedFile:
                return NamedFile.of(path.name, stack.enter_context(path.open("rb")))

            images = flags["images"] if flags["images"].is_dir() else opened(flags["images"])
            prices = (
                opened(flags["prices"]) if flags["prices"] else list_inside(images, settings.LIMITS)
            )
            if not prices:
                raise CommandError(f"{flags['images']} holds no price list. Name one before it.")
            background = opened(flags["background"]) if flags["background"] else None
            keep = opened(flags["keep"]) if flags["keep"] else None
            upload = Upload(prices, images, background, keep)
            bar = stack.enter_context(
                tqdm(
                    total=1,
                    disable=None,
                    leave=False,
                    bar_format="{l_bar}{bar}| {elapsed}{postfix}",
                )
            )

            def show(progress: Progress) -> None:
                bar.n = progress.fraction
                bar.set_postfix_str(
                    f"revenue {money(progress.revenue)}" if progress.revenue else ""
                )

            pipeline = Pipeline(settings.LIMITS, on_progress=show)
            outcome = pipeline.read_and_run(upload, options)

        publication = outcome.publication(options)
        if warning := clipping_warning(writers(publication)["email.html"]()):
            self.stderr.write(f"Note: email.html: {warning}", str)
        if not flags["keep"] and (copy := set_sales_aside(out)):
            remedy = "To go on from it, give it as --keep."
            self.stderr.write(f"Note: What was sold before is now only in {copy}. {remedy}", str)
        for path in write_files(out, publication):
            remedy = "Delete it to have it written anew."
            self.stderr.write(f"Note: {path} is not as we wrote it, and was kept. {remedy}", str)
        for problem in summarise(outcome.result.skipped):
            self.stderr.write(f"Skipped: {problem}", str)
        for notice in outcome.result.notices:
            self.stderr.write(f"Note: {_described(notice)}", str)
        self.stdout.write(f"{describe(outcome.result)}\nWritten to   {out}")


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _described(finding: Finding) -> str:
    """Return an error or a notice as text for the terminal, with the flags of each remedy."""
    is_option = finding.kind == "bad_option" and finding.file
    lines = [f"{_flag(finding.file)}: {finding.message}" if is_option else str(finding)]
    for remedy in finding.remedies:
        lines.append(f"  {remedy.label}: {shlex.join(_arguments(remedy.options))}")
    return "\n".join(lines)


def _arguments(options: dict[str, str]) -> Iterator[str]:
    """Yield the command-line arguments that set these options."""
    for name, value in options.items():
        yield _flag(name)
        if Options.model_fields[name].annotation is not bool:
            yield value
