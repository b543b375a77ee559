"""The revenue of `best` beside other solvers, with every layout of ours checked pixel by pixel.

python -m benchmarks.revenue [--peer-python PATH] [--fresh SEED]
"""

import argparse
import json
import random
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from allocation.packing import Ad, Banner, allocate, warm_up
from benchmarks.instances import FAMILIES, generate, instance
from tests.support.files import SHARED

SUITES = SHARED / "benchmarks"
RECORDED = "PackingSolver, recorded"
SECONDS = {"best": (0.2, 2), "PackingSolver": (2,), "CP-SAT": (2,), "rectpack": (2,)}


def load(family, fresh_seed):
    if fresh_seed is None and SUITES.is_dir():
        cases = json.loads((SUITES / f"{family}.json").read_text())
    else:
        cases = generate(family, fresh_seed or 0)
    for case in cases:
        case["ads"] = [
            ad for ad in case["ads"] if ad[0] <= case["width"] and ad[1] <= case["height"]
        ]
    return cases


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
    return {
        "revenue": checked_revenue(case, layout),
        "bound": layout.upper_bound,
        "on_time": on_time,
    }


def ask_peers(python, *arguments, cases=None):
    command = [python, Path(__file__).with_name("peers.py"), *map(str, arguments)]
    run = subprocess.run(
        command, input=json.dumps(cases), text=True, check=True, stdout=subprocess.PIPE
    )
    return json.loads(run.stdout.splitlines()[-1])


def measure(family, cases, peers, python):
    """Prints one suite. Returns the targets that were missed."""
    ours = {limit: [run_ours(case, "best", limit) for case in cases] for limit in SECONDS["best"]}
    revenues = {("best", limit): [run["revenue"] for run in runs] for limit, runs in ours.items()}
    revenues["orthogonal", 0] = [run_ours(case, "orthogonal")["revenue"] for case in cases]
    for peer in peers:
        for limit in SECONDS[peer]:
            revenues[peer, limit] = ask_peers(python, peer, limit, cases=cases)
    if "peers" in cases[0]:  # it does better on some machines, so hold us to its record too
        revenues[RECORDED, 2] = [case["peers"]["packingsolver"] for case in cases]
    found = np.max(list(revenues.values()), axis=0)
    known = np.array([case["best_known"] or most for case, most in zip(cases, found, strict=True)])
    shares = {run: 100 * np.array(each) / known for run, each in revenues.items()}
    bounds = np.array([[float(run["bound"]) for run in runs] for runs in ours.values()])
    gaps = 100 * (bounds[-1] / revenues["best", 2] - 1)

    print(f"\n{family}: {len(cases)} instances. At 2 s: {gaps.mean():.2f} % to the bound,", end=" ")
    print(f"{sum(gaps == 0)} proven, {sum(found > revenues['best', 2])} beaten by another run")
    print_scores(shares)
    rivals = [shares[name, 2].mean() for name in ("PackingSolver", RECORDED) if (name, 2) in shares]
    allowance = 0.05 if family in ("classic", "hopper") else 0
    targets = {
        "score at 2 s": shares["best", 2].mean() >= (99.95 if family == "paper" else 99.9),
        "score at 0.2 s": shares["best", 0.2].mean() >= max(rivals, default=0) - allowance,
        "distance to the bound": family != "paper" or gaps.mean() <= 3,
        "time limit": all(run["on_time"] for runs in ours.values() for run in runs),
        "valid bounds": (bounds >= np.maximum(known, found)).all(),
    }
    return [f"{family}: {target}" for target, met in targets.items() if not met]


def print_scores(shares):
    for (solver, limit), share in shares.items():
        line = f"  {solver:24}{f'{limit} s' if limit else '':7}{share.mean():7.2f}"
        if (answered := share > 0).any() and not answered.all():
            line += (
                f"  no layout on {sum(~answered)}; on the rest {share[answered].mean():.2f}, "
                f"against {shares['best', 0.2][answered].mean():.2f} for best at 0.2 s"
            )
        print(line, flush=True)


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
        gap = 100 * (float(run["bound"]) / run["revenue"] - 1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )
        print(f"33,050 ads, sides {name}: {gap:.3f} % to the bound in 2 s, peak {peak:.0f} MB")
        if not (run["on_time"] and gap <= 0.5 and peak < 1024):
            missed.append(f"33,050 ads, sides {name}")
    return missed


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has the peers")
    parser.add_argument("--peers", nargs="*", help="default: all that are installed")
    parser.add_argument("--fresh", type=int, metavar="SEED", help="use generated instances")
    parser.add_argument("--suites", nargs="+", default=list(FAMILIES), choices=FAMILIES)
    options = parser.parse_args()
    peers = ask_peers(options.peer_python) if options.peers is None else options.peers
    warm_up()
    missed = measure_large(options.fresh or 0)
    for family in options.suites:
        cases = load(family, options.fresh)
        misses = measure(family, cases, peers, options.peer_python)
        missed += misses
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
