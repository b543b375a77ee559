"""The `allocate` command: the whole pipeline in one process, from files to a folder."""

import sys
from argparse import RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from allocation.findings import InputError
from allocation.management.base import ProductCommand
from allocation.management.errands import ERRANDS
from allocation.management.flags import described, flag, with_flags
from allocation.options import Options
from allocation.options.definition import Repeatable
from allocation.packing import RequiredAdsError
from allocation.storage import is_disk_full

_REPEATABLE_OPTIONS = Options.marked(Repeatable)
_FILE_OPTIONS = {
    "background": "A picture that sets the size, and shows wherever no ad does.",
    "keep": "An earlier result.json, even the one in DIR. What it placed is sold, and stays.",
}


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
            help=(
                "The price list: CSV, a workbook, JSON, YAML or TOML. "
                "Leave it out if it is in IMAGES."
            ),
        )
        parser.add_argument(
            "images", metavar="IMAGES", type=Path, help="The pictures: a ZIP or a folder."
        )
        parser.add_argument(
            "--out",
            metavar="DIR",
            type=Path,
            required=True,
            help="The folder to write the result to.",
        )
        parser.usage = "ad-allocator allocate [PRICES] IMAGES --out DIR [options]"
        parser.formatter_class = RawDescriptionHelpFormatter  # an example must stay one line
        for errand in ERRANDS:
            group = parser.add_argument_group(
                errand.title, f"$ ad-allocator allocate {errand.example}"
            )
            for name, placeholder in errand.options.items():
                group.add_argument(flag(name), **_arguments_of(name, placeholder))

    def handle(self, *args: Any, **flags: Any) -> None:
        from allocation.management.allocating import run  # too slow to import for --help

        flags |= {name: ";".join(flags[name] or []) for name in _REPEATABLE_OPTIONS}
        try:
            run(flags, self.stdout, self.stderr)
        except InputError as error:
            self.stderr.write("\n".join(map(described, error.problems)))
            if error.skippable:
                self.stderr.write("Mend these rows, or go on without them: --skip-bad-rows.")
            sys.exit(1)
        except RequiredAdsError as error:
            self.stderr.write(with_flags(error.message))
            sys.exit(1)
        except OSError as error:
            raise CommandError(_explained(error)) from None


def _explained(error: OSError) -> str:
    """Return the message for a file that could not be read or written."""
    if is_disk_full(error):
        # The files in DIR are always named. The only others are the temporary ones.
        file = error.filename or "A file in the temporary folder (TMPDIR)"
        return f"{file} could not be written: the disk is full. Free some space and run again."
    if error.filename:
        return f"{error.filename}: {error.strerror}. Check the path."
    return f"A file could not be read or written: {error.strerror or error}."


def _arguments_of(option: str, placeholder: str) -> dict[str, Any]:
    """Return what argparse needs to know of an option's flag."""
    if option in _FILE_OPTIONS:
        return {"metavar": placeholder, "type": Path, "help": _FILE_OPTIONS[option]}
    field = Options.model_fields[option]
    if field.annotation is bool:
        return {"action": "store_true", "help": field.description}
    default = f" Default: {field.default}." if field.default else ""
    action = "append" if option in _REPEATABLE_OPTIONS else "store"
    return {"metavar": placeholder, "action": action, "help": f"{field.description}{default}"}
