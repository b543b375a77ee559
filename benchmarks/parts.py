"""The command line of a benchmark that has several parts, each with a target."""

import argparse
import sys

from allocation.packing import warm_up
from benchmarks.public import add_clone_option


def run_parts(description, parts, need_suites=()):
    """Each part takes the arguments, prints its figures and returns whether it met its target.

    The parts in `need_suites` read public instances, so they run only with `--clone`.
    """
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=parts)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peer-python", help="A Python that has PackingSolver.")
    if need_suites:
        add_clone_option(parser)
    arguments = parser.parse_args()
    chosen = arguments.only or list(parts)
    if (skipped := [part for part in chosen if part in need_suites]) and not arguments.clone:
        print(f"No --clone: leaving out {', '.join(skipped)}.")
        chosen = [part for part in chosen if part not in skipped]
    warm_up()
    missed = [part for part in chosen if not parts[part](arguments)]
    sys.exit(f"Missed: {', '.join(missed)}." if missed else 0)
