"""The `allocate` command: the whole pipeline in one process, from files to a folder."""

import sys
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from allocation.intake import InputError
from allocation.management.base import ProductCommand
from allocation.management.flags import described, flag
from allocation.options import Options
from allocation.options.definition import Repeatable
from allocation.packing import RequiredAdsError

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
                flag(name),
                action="append" if name in _REPEATABLE_OPTIONS else action,
                help=f"{field.description}{default}",
            )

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
            self.stderr.write(str(error))
            sys.exit(1)
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}. Check the path.") from None
