"""The revenue of `best` beside PackingSolver, with every layout of ours checked pixel by pixel.

python -m benchmarks.revenue [--clone FOLDER] [--peer-python PATH] [--only SUITE ...] [--seed SEED]
"""

import argparse
import json
import random
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

from allocation.packing import Ad, Banner, allocate, warm_up
from benchmarks import public
from benchmarks.instances import FAMILIES, generate, instance

SECONDS, BRIEF_SECONDS = 2, 0.2
LEAST_OF_PEER, MOST_GAP = 0.999, 1.03  # for a suite's mean ratios


class Run(NamedTuple):
    revenue: int
    bound: float
    on_time: bool


class Answer(NamedTuple):
    """The peer's revenue or number of banners, which is 0 if it gave no layout."""

    value: int
    first_after: float  # seconds


class Outcome(NamedTuple):
    case: dict
    best: Run
    brief: Run
    orthogonal: Run
    peer: Answer | None


def only_fitting(case):
    ads = [ad for ad in case["ads"] if ad[0] <= case["width"] and ad[1] <= case["height"]]
    return case | {"ads": ads}


def load(family, clone, seed):
    is_public = clone and family in public.FAMILIES
    cases = public.FAMILIES[family](clone) if is_public else generate(family, seed)
    return [only_fitting(case) for case in cases]


def checked_revenue(case, layout):
    covered = np.zeros((case["height"], case["width"]), bool)
    for id, x, y, *_ in layout.placements:
        width, height, _ = case["ads"][id]
        spot = covered[y : y + height, x : x + width]
        assert min(x, y) >= 0, case["name"]
        assert spot.shape == (height, width), case["name"]
        assert not spot.any(), case["name"]
        spot[:] = True
    revenue = sum(case["ads"][id][2] for id in {ad.id for ad in layout.placements})
    assert revenue == layout.revenue, case["name"]
    return revenue


def run_ours(case, algorithm, seconds=None):
    ads = [Ad(id, *ad) for id, ad in enumerate(case["ads"])]
    started = time.perf_counter()
    layout = allocate(ads, Banner(case["width"], case["height"]), algorithm, time_limit=seconds)
    on_time = seconds is None or time.perf_counter() - started <= 1.1 * seconds + 0.1
    return Run(checked_revenue(case, layout), float(layout.upper_bound or "inf"), on_time)


def ask_peer(python, question, seconds, case):
    command = [python, Path(__file__).with_name("peers.py"), question, str(seconds)]
    run = subprocess.run(command, input=json.dumps(case), text=True, stdout=subprocess.PIPE)
    if run.returncode < 0:  # it crashed, or ran out of memory
        return Answer(0, 0)
    run.check_returncode()
    return Answer(*json.loads(run.stdout.splitlines()[-1]))


def measure(case, peer_python):
    """Runs the solvers one after the other, so that a change in the machine's speed hits both."""
    outcome = Outcome(
        case,
        run_ours(case, "best", SECONDS),
        run_ours(case, "best", BRIEF_SECONDS),
        run_ours(case, "orthogonal"),
        ask_peer(peer_python, "revenue", SECONDS, case) if peer_python else None,
    )
    beside = f", PackingSolver {outcome.peer.value}" if outcome.peer else ""
    print(f"{case['name']}: best {outcome.best.revenue}{beside}", file=sys.stderr, flush=True)
    return outcome


def answered(outcomes):
    return [each for each in outcomes if each.peer and each.peer.value]


def mean_excess(ratios):
    return f"{100 * (mean(ratios) - 1):+.2f} %" if ratios else "–"


def peer_cells(outcomes):
    """An instance on which the peer gave no layout is neither a win nor part of a mean."""
    both = answered(outcomes)
    ratios = [each.best.revenue / each.peer.value for each in both]
    waits = [each.peer.first_after for each in outcomes]
    return {
        "Wins against PackingSolver": sum(ratio > 1 for ratio in ratios),
        "Ties": ratios.count(1),
        "Losses": sum(ratio < 1 for ratio in ratios),
        "No layout from PackingSolver": len(outcomes) - len(both),
        "Revenue against PackingSolver's": mean_excess(ratios),
        f"The same if `best` has only {BRIEF_SECONDS} s": mean_excess(
            [each.brief.revenue / each.peer.value for each in both]
        ),
        "PackingSolver's extra seconds: mean, most": f"{mean(waits):.1f}, {max(waits):.1f}",
    }


def cells(outcomes):
    return {
        "Instances": len(outcomes),
        **(peer_cells(outcomes) if outcomes[0].peer else {}),
        "Revenue against the paper's orthogonal": mean_excess(
            [each.best.revenue / each.orthogonal.revenue for each in outcomes]
        ),
        "From `best` up to its bound": mean_excess(
            [each.best.bound / each.best.revenue for each in outcomes]
        ),
        "Proven optimal": sum(each.best.bound == each.best.revenue for each in outcomes),
    }


def table(suites):
    """Returns a Markdown table with a column for each suite's outcomes, and one for them all."""
    everything = [each for outcomes in suites.values() for each in outcomes]
    columns = [cells(outcomes) for outcomes in (*suites.values(), everything)]
    rows = [["", *suites, "All"], ["---"] * (len(columns) + 1)]
    rows += [[label, *(str(column[label]) for column in columns)] for label in columns[0]]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def has_valid_bounds(outcome):
    case, best, brief, _, peer = outcome
    most = max(best.revenue, brief.revenue, case["best_known"] or 0, peer.value if peer else 0)
    return min(best.bound, brief.bound) >= most


def missed_targets(family, outcomes):
    of_peer = [each.best.revenue / each.peer.value for each in answered(outcomes)]
    gap = mean(each.best.bound / each.best.revenue for each in outcomes)
    targets = {
        "revenue against the peer": not of_peer or mean(of_peer) >= LEAST_OF_PEER,
        "distance to the bound": family != "paper" or gap <= MOST_GAP,
        "time limit": all(each.best.on_time and each.brief.on_time for each in outcomes),
        "valid bounds": all(map(has_valid_bounds, outcomes)),
    }
    return [f"{family}: {target}" for target, met in targets.items() if not met]


def measure_large(seed):
    rng, missed = random.Random(seed), []
    for name, sides in {
        "10 to 40": range(10, 41),
        "10 to 100": range(10, 101),
        "tens": (10, 10, 20, 30, 60),
    }.items():
        sizes = [(rng.choice(sides), rng.choice(sides)) for _ in range(33_050)]
        ads = [[w, h, round(w * h * rng.uniform(9, 11))] for w, h in sizes]
        run = run_ours(instance(name, 3200, 3200, ads), "best", 2)
        gap = 100 * (run.bound / run.revenue - 1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )
        print(f"33,050 ads, sides {name}: {gap:.3f} % to the bound in 2 s, peak {peak:.0f} MB")
        if not (run.on_time and gap <= 0.5 and peak < 1024):
            missed.append(f"33,050 ads, sides {name}")
    return missed


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    public.add_clone_option(parser)
    parser.add_argument("--peer-python", help="A Python that has PackingSolver.")
    parser.add_argument("--only", nargs="+", choices=FAMILIES)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not options.clone:
        print(f"No --clone: using generated instances for {', '.join(public.FAMILIES)}.")
    cases = {name: load(name, options.clone, options.seed) for name in options.only or FAMILIES}
    warm_up()
    missed = [] if options.only else measure_large(options.seed)
    suites = {name: [measure(case, options.peer_python) for case in cases[name]] for name in cases}
    print(f"\n{table(suites)}")
    missed += [miss for name, outcomes in suites.items() for miss in missed_targets(name, outcomes)]
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
