"""Today's solver beside an earlier commit's, in one run and at a fixed effort.

After a change that should alter no result, and after any other:

python -m benchmarks.regression placements [--commit COMMIT]
python -m benchmarks.regression suites [--commit COMMIT] [--only SUITE ...]

A suite is read from ../shared/benchmarks if it is there, and is generated otherwise.
"""

import argparse
import json
import random
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import mean

from allocation.packing.algorithms import PAPER_ALGORITHMS
from benchmarks import plans, release, zones
from benchmarks.instances import FAMILIES, generate
from benchmarks.revenue import only_fitting
from tests.support.files import ROOT, SHARED

SEEDS = 0, 1, 2
MOST_SLOWDOWN = 1.05


def seeded_runs():
    """Yields the name, instance and arguments of 96 small runs, with all kinds of constraint."""
    rng = random.Random(19)
    constraints = {
        "plain": {},
        "spaced": {"gap": 3, "margin": 2, "reserved": [(40, 20, 50, 30)], "required": 2},
        "zoned": {"zones": zones.some_zones(rng, 728, 90, "spots")},
        "priced": {"zones": zones.some_zones(rng, 728, 90, "centre"), "price": 700_000, "gap": 2},
    }
    shapes = {
        "few": (1, False, 12),
        "one": (1, False, None),
        "many": (1, False, 1500),
        "turns": (4, False, None),
        "bookings": (8, True, None),
        "all": (None, False, 80),
    }
    for shape, (slots, is_booked, count) in shapes.items():
        for kind, terms in constraints.items():
            case = plans.drawn(rng, (728, 90), slots or 366, is_booked, kind == "spaced", count)
            for algorithm in ("best", *PAPER_ALGORITHMS):
                call = {"slots": slots, "algorithm": algorithm, "effort": 0.1, "seed": 1}
                yield f"{shape} {kind} {algorithm}", case | terms, call


def same_placements(now, then, _):
    runs = {name: (now(case, **call), then(case, **call)) for name, case, call in seeded_runs()}
    changed = {
        name: run for name, run in runs.items() if run[0]["placements"] != run[1]["placements"]
    }
    for name, (ours, old) in changed.items():
        print(
            f"{name}: revenue {ours['revenue']} for {old['revenue']}, "
            f"{ours['moves']} moves for {old['moves']}"
        )
    print(f"{len(runs) - len(changed)} of {len(runs)} runs have the same outcome")
    return not changed


def generated_suite(name):
    if name in FAMILIES:
        return generate(name, 0)
    if name == "zones":
        return list(zones.fresh(1))
    if name == "bins":  # few enough ads, each of which may take any of the slots
        rng, shapes = random.Random(1), product(plans.BANNERS, (60, 120, 240), (False, True))
        return [plans.drawn(rng, size, 366, False, buttons, n) for size, n, buttons in shapes]
    if name == "unlike":
        return plans.unlike(1)
    if name == "zoned-plans":
        rng, cases = (
            random.Random(1),
            plans.fresh("rotation", 1)[::3] + plans.fresh("bookings", 1)[::3],
        )
        kinds = ("corner", "centre", "spots") * 4
        return [
            case | {"zones": zones.some_zones(rng, case["width"], case["height"], kind)}
            for case, kind in zip(cases, kinds, strict=True)
        ]
    return plans.fresh(name, 1)


def suite_named(name):
    """Returns a suite's instances, each with its number of slots."""
    path = SHARED / f"benchmarks/{name}.json"
    cases = json.loads(path.read_text()) if path.exists() else generated_suite(name)
    if name in FAMILIES:
        cases = map(only_fitting, cases)
    return [{"slots": 1} | case | ({"slots": None} if name == "bins" else {}) for case in cases]


def compare_suite(now, then, name, effort):
    """A suite passes if it loses no more than the earlier commit's own seeds differ by."""
    ours, old = [], []  # by instance and seed
    for case in suite_named(name):
        ours.append([]), old.append([])
        for seed in SEEDS:
            for solve, runs in [(now, ours), (then, old)][:: 1 if (seed + len(old)) % 2 else -1]:
                runs[-1].append(solve(case, slots=case["slots"], effort=effort, seed=seed))

    def score(runs, seed):
        figure, sign = ("slots", -1) if name == "bins" else ("revenue", 1)
        pairs = zip(runs, old, strict=True)
        return 100 * mean((run[seed][figure] / base[0][figure]) ** sign for run, base in pairs)

    def total(runs, figure):
        return sum(run[figure] for seeds in runs for run in seeds)

    new_scores, old_scores = ([score(runs, seed) for seed in SEEDS] for runs in (ours, old))
    change, noise = mean(new_scores) - mean(old_scores), max(old_scores) - min(old_scores)
    time = total(ours, "seconds") / total(old, "seconds")
    moves = total(ours, "moves") / max(1, total(old, "moves"))
    print(f"{name:12} {change:+.3f} %, seeds differ by {noise:.3f} %, time ×{time:.2f}", end="")
    print(f", ads move ×{moves:.2f}" if moves else "", flush=True)
    return change >= -noise and time <= MOST_SLOWDOWN


def suites(now, then, arguments):
    met = [compare_suite(now, then, name, arguments.effort) for name in arguments.only]
    return all(met)


def main():
    parts = {"placements": same_placements, "suites": suites}
    names = [*FAMILIES, "zones", "rotation", "bookings", "bins", "zoned-plans", "unlike"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--commit", default=release.RELEASES[release.LATEST])
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--effort", type=float, default=0.25)
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        release.solver_in(ROOT) as now,
        release.solver_in(release.checked_out(Path(folder, "then"), arguments.commit)) as then,
    ):
        sys.exit(not parts[arguments.part](now, then, arguments))


if __name__ == "__main__":
    main()
