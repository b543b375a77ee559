"""The `simulate` command: the paper's study."""

from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from allocation.management.base import ProductCommand
from allocation.study.charts import draw_charts
from allocation.study.cycles import count_cycles, run_cycles, write_cycles
from allocation.study.design import BANNERS, Study
from allocation.study.report import report


class Command(ProductCommand):
    """A command that runs the study and writes cycles.csv, report.md and two charts."""

    help = "Run the paper's study, and write its cycles, tables and charts."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--out", metavar="DIR", type=Path, required=True, help="Where to write.")
        add("--seed", type=int, default=Study.seed, help="Default: %(default)s.")
        add("--repeats", type=int, default=Study.repeats, help="Seeds, for confidence intervals.")
        add("--supply", type=float, default=Study.supply, help="Ad area in banners. Default: 2.")
        add(
            "--banners",
            nargs="+",
            metavar="SIZE",
            choices=BANNERS,
            default=BANNERS,
            help="Only these, of %(choices)s.",
        )
        add("--best", action="store_true", help="Also run best, once on each set of ads.")

    def handle(self, *args: Any, **flags: Any) -> None:
        out, banners = flags["out"], tuple(dict.fromkeys(flags["banners"]))
        try:
            study = Study(flags["seed"], flags["repeats"], flags["supply"], banners, flags["best"])
            out.mkdir(parents=True, exist_ok=True)
        except (ValueError, OSError) as error:
            raise CommandError(error) from None
        cycles = list(
            tqdm(run_cycles(study), total=count_cycles(study), unit="cycle", disable=None)
        )
        write_cycles(cycles, out / "cycles.csv")
        draw_charts(cycles, out)
        tables = report(cycles)
        (out / "report.md").write_text(tables, encoding="utf-8")
        self.stdout.write(f"{tables}\nWritten to {out}")
