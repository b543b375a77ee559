"""An earlier commit, taken from this repository's history, to be measured beside today's code."""

import json
import subprocess
import sys
from contextlib import contextmanager

from tests.support.files import ROOT

RELEASES = {1: "c0fe87d", 2: "c58930c", 3: "a5c1dc0"}
LATEST = max(RELEASES)


def checked_out(folder, commit):
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def program(folder, commit):
    return [sys.executable, str(checked_out(folder, commit) / "manage.py")]


# It uses only the public names, so it runs in any release from the second on.
_SOLVER = """
import hashlib, json, sys, time
from allocation.packing import Ad, Banner, RequiredAdsError, schedule, warm_up
warm_up()
for case, call in map(json.loads, sys.stdin):
    names = "times", "first", "last", "group"
    ads = [
        Ad(id, *ad[:3], id < case.get("required", 0), **dict(zip(names, ad[3:])))
        for id, ad in enumerate(case["ads"])
    ]
    terms = {name: case[name] for name in {"price", "gap", "margin", "reserved", "zones"} & {*case}}
    banner, started = Banner(case["width"], case["height"], **terms), time.perf_counter()
    try:
        plan = schedule(ads, banner, **call)
    except RequiredAdsError as error:
        print(json.dumps({"placements": repr(error.args), "revenue": 0, "moves": 0}), flush=True)
        continue
    seconds = time.perf_counter() - started
    slots = [set(layout.placements) for layout in plan.layouts]
    facts = [layout.placements for layout in plan.layouts], plan.unplaced, plan.upper_bound
    print(json.dumps({
        "placements": hashlib.sha256(repr(facts).encode()).hexdigest(),
        "layouts": [[[*map(int, each)] for each in slot] for slot in slots],
        "revenue": float(plan.revenue),
        "slots": len(slots),
        "moves": sum(len(a | b) - len({ad.id for ad in a | b}) for a, b in zip(slots, slots[1:])),
        "seconds": seconds,
    }), flush=True)
"""


@contextmanager
def solver_in(folder):
    """Yields a function that describes what this folder's `schedule` makes of an instance."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _SOLVER], cwd=folder, **pipes) as process:

        def solve(case, **call):
            print(json.dumps([case, call]), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield solve
