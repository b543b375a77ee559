"""Calendars of 52 weeks: today's 5 s beside release 3's 5 s and 20 s, each plan checked.

python -m benchmarks.long_calendars [--only FAMILY ...] [--seed SEED]
"""

import random
import tempfile
from pathlib import Path
from statistics import mean
from types import SimpleNamespace

from benchmarks import plans, release
from benchmarks.parts import run_parts

WEEKS, SECONDS, LONGER = 52, 5, 20
LEAST_GAIN = {"bookings": 0.1, "unlike": -0.3}  # in points; two runs differ by up to 0.2


def bookings(arguments):
    return compare("bookings", of_a_year(plans.fresh("bookings", arguments.seed)))


def of_a_year(cases):
    return [case for case in cases if case["slots"] == WEEKS]


def unlike(arguments):
    """The search was not tuned on this family."""
    rng = random.Random(f"long {arguments.seed}")
    shares = {(600, 200): 0.5, (336, 280): 1, (240, 900): 0.85, (1200, 140): 1}
    return compare("unlike", [plans.mixed(rng, size, WEEKS, each) for size, each in shares.items()])


def compare(name, cases):
    with (
        tempfile.TemporaryDirectory() as folder,
        release.solver_in(release.checked_out(Path(folder, "then"), release.RELEASES[3])) as then,
    ):
        rows = []
        for case in cases:
            old = [released_revenue(then, case, seconds) for seconds in (SECONDS, LONGER)]
            plan, _ = plans.solved(case, WEEKS, SECONDS)
            rows.append([100 * float(each / plan.upper_bound) for each in (plan.revenue, *old)])
    ours, in_as_long, in_longer = map(mean, zip(*rows, strict=True))
    print(
        f"{name}: {ours:.2f} % of our bound in {SECONDS} s; release 3 has {in_as_long:.2f} % "
        f"in {SECONDS} s, and {in_longer:.2f} % in {LONGER} s",
        flush=True,
    )
    return ours - in_as_long >= LEAST_GAIN[name]


def released_revenue(solve, case, seconds):
    found = solve(case, slots=WEEKS, time_limit=seconds)
    layouts = [SimpleNamespace(placements=each) for each in found["layouts"]]
    revenue = found["revenue"]
    return plans.checked(
        case, SimpleNamespace(layouts=layouts, revenue=revenue, upper_bound=revenue)
    )


if __name__ == "__main__":
    run_parts(__doc__, {"bookings": bookings, "unlike": unlike})
