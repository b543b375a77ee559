"""Plans over several banners, each checked pixel by pixel and term by term.

python -m benchmarks.plans [--only PART ...] [--seed SEED] [--clone FOLDER] [--peer-python PATH]
"""

import random
import resource
import time
from collections import Counter
from functools import partial
from itertools import product
from statistics import mean
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from allocation.packing import Ad, Banner, RequiredAdsError, allocate, schedule
from allocation.packing.search.lns import revenue as search
from benchmarks import public
from benchmarks.parts import run_parts
from benchmarks.revenue import ask_peer

SECONDS = {"bins": 2, "rotation": 2, "bookings": 5}
LEAST_BINS, LEAST_SPEED_UP = 96, 1.7
LEAST_OF_BOUND = {"rotation": 99, "bookings": 95.9, "unlike": 96.6}
BANNERS = [(728, 90), (300, 250), (970, 250), (160, 600)]
BUTTONS = [(88, 31), (80, 15), (120, 60), (120, 90), (100, 50), (150, 40), (234, 60), (125, 125)]
DEMAND = 1.5  # the ads' area over the banners'


def drawn(rng, size, slots, is_booked, buttons=False, count=None):
    width, height = size
    fitting, ads, area = [s for s in BUTTONS if s[0] <= width and s[1] <= height], [], 0
    longest = (width // 5, height // 2) if width > 2 * height else (width // 3, height // 4)
    while len(ads) < count if count else area < DEMAND * width * height * slots:
        w, h = rng.choice(fitting) if buttons else (rng.randint(20, side) for side in longest)
        terms = [1, 1, slots, 0]
        if is_booked:
            length = rng.randint(1, min(slots, 12 if slots <= 52 else 30))
            first, times = (
                rng.randint(1, slots - length + 1),
                rng.choice([length, rng.randint(1, length)]),
            )
            terms = [times, first, first + length - 1, rng.randint(1, 6) * (rng.random() < 0.3)]
        ads.append([w, h, round(w * h * terms[0] * rng.uniform(7, 13)), *terms])
        area += w * h * terms[0]
    name = f"{width}x{height}-{slots}-{'buttons' if buttons else 'free'}"
    return {"name": name, "width": width, "height": height, "slots": slots, "ads": ads}


def fresh(suite, seed):
    rng, is_booked = random.Random(f"{suite} {seed}"), suite == "bookings"
    shapes = [(4, False), (12, True), (12, False), (52, False)]
    shapes = shapes if is_booked else [(3, False), (5, True), (12, False), (30, False)]
    return [
        drawn(rng, size, slots, is_booked, buttons) for size in BANNERS for slots, buttons in shapes
    ]


def unlike(seed):
    """Plans with none of the suites' banners or sizes, in which turns and bookings are mixed."""
    rng = random.Random(f"unlike {seed}")
    shapes = product([(600, 200), (336, 280), (240, 900), (1200, 140)], [5, 9, 26])
    return [
        mixed(rng, size, slots, (0.15, 0.5, 0.85, 1)[n % 4])
        for n, (size, slots) in enumerate(shapes)
    ]


def mixed(rng, size, slots, share_of_bookings):
    """Areas, shapes and prices are log-normal, and most bookings are short."""
    width, height = size

    def some_size():
        side, stretch = 62 * rng.lognormvariate(0, 0.35), 1.2 * rng.lognormvariate(0, 0.25)
        return min(width, round(side * stretch)), min(height, round(side / stretch))

    formats, ads, area = [some_size() for _ in range(14)] * (rng.random() < 0.35), [], 0
    while area < 1.8 * width * height * slots:
        (w, h), terms = rng.choice(formats) if formats else some_size(), [1, 1, slots, 0]
        if rng.random() < share_of_bookings:
            times = min(slots, 1 + int(rng.expovariate(1 / 3)))
            first = rng.randint(1, slots - times + 1)
            last = min(slots, first + times - 1 + rng.choice([0, 0, 2, 5]))
            terms = [times, first, last, rng.randint(1, 12) * (rng.random() < 0.2)]
        ads.append([w, h, round(w * h * terms[0] * 10 * rng.lognormvariate(0, 0.3)), *terms])
        area += w * h * terms[0]
    return {
        "name": f"{width}x{height}-{slots}",
        "width": width,
        "height": height,
        "slots": slots,
        "ads": ads,
    }


def ads_of(case):
    names = "times", "first", "last", "group"
    return [
        Ad(id, *ad[:3], **dict(zip(names, ad[3:], strict=False)))
        for id, ad in enumerate(case["ads"])
    ]


def checked(case, plan):
    """The plan's revenue, worked out from the instance alone."""
    terms = [[*ad, 1, 1, len(plan.layouts), 0][:7] for ad in case["ads"]]
    counts = Counter()
    for number, layout in enumerate(plan.layouts, 1):
        covered, seen = np.zeros((case["height"], case["width"]), bool), set()
        for id, x, y, *_ in layout.placements:
            width, height, _, _, first, last, group = terms[id]
            spot, name = covered[y : y + height, x : x + width], -group or id
            is_free = min(x, y) >= 0 and spot.shape == (height, width) and not spot.any()
            assert is_free, case["name"]
            assert first <= number <= last, case["name"]
            assert name not in seen, case["name"]
            spot[:] = True
            seen.add(name)
            counts[id] += 1
    assert all(count == terms[id][3] for id, count in counts.items()), case["name"]
    revenue = sum(terms[id][2] for id in counts)
    assert revenue == plan.revenue <= plan.upper_bound, case["name"]
    return revenue


def solved(case, slots, seconds):
    ads, banner, started = ads_of(case), Banner(case["width"], case["height"]), time.perf_counter()
    plan = schedule(ads, banner, slots, time_limit=seconds)
    took = time.perf_counter() - started
    assert seconds is None or took <= 1.05 * seconds + 0.1, f"{case['name']} took {took:.2f} s"
    checked(case, plan)
    return plan, took


def bins(arguments):
    cases, python = public.bins(arguments.clone), arguments.peer_python
    plans = [solved(case, None, SECONDS["bins"])[0] for case in cases]
    assert not any(plan.unplaced for plan in plans)

    def reached(counts):
        return sum(0 < n <= case["best_known"] for case, n in zip(cases, counts, strict=True))

    ours = reached(len(plan.layouts) for plan in plans)
    print(f"bins: the best known number of banners on {ours} of {len(cases)}", flush=True)
    if python:
        theirs = [ask_peer(python, "bins", SECONDS["bins"], case).value for case in cases]
        print(f"  PackingSolver: on {reached(theirs)}, and no full layout on {theirs.count(0)}")
    return ours >= LEAST_BINS


def one_by_one(case):
    """Returns the revenue of `best` filling one banner after another, without looking ahead.

    An ad is worth its price for one appearance. Once placed, it is required until it is complete.
    """
    banner, shown, layouts, placements = Banner(case["width"], case["height"]), Counter(), [], ()
    for slot in range(1, case["slots"] + 1):
        offers = [
            Ad(id, w, h, round(price / times), required=shown[id] > 0, group=group)
            for id, (w, h, price, times, first, last, group) in enumerate(case["ads"])
            if 0 < shown[id] < times or (not shown[id] and first <= slot <= last - times + 1)
        ]
        try:
            placements = allocate(offers, banner, effort=0.1).placements if offers else ()
        except RequiredAdsError:  # they all fit where they were
            placements = [each for each in placements if shown[each.id] < case["ads"][each.id][3]]
        shown.update(each.id for each in placements)
        layouts.append(SimpleNamespace(placements=placements))
    revenue = sum(case["ads"][id][2] for id in shown)
    return checked(case, SimpleNamespace(layouts=layouts, revenue=revenue, upper_bound=revenue))


def against_one_by_one(suite, arguments):
    of_bound, leads = [], []
    for case in fresh(suite, arguments.seed):
        plan, baseline = solved(case, case["slots"], SECONDS[suite])[0], one_by_one(case)
        assert plan.upper_bound >= baseline, case["name"]
        of_bound.append(100 * float(plan.revenue / plan.upper_bound))
        leads.append(100 * (float(plan.revenue) / baseline - 1))
    print(f"{suite}: {mean(of_bound):.2f} % of our bound, {mean(leads):+.2f} % over one by one")
    return mean(of_bound) >= LEAST_OF_BOUND[suite]


def generated(arguments):
    plans = [solved(case, case["slots"], 2)[0] for case in unlike(arguments.seed)]
    of_bound = [100 * float(plan.revenue / plan.upper_bound) for plan in plans]
    print(f"unlike: {mean(of_bound):.2f} % of our bound, and at least {min(of_bound):.1f} %")
    return mean(of_bound) >= LEAST_OF_BOUND["unlike"]


def two_cores(arguments):
    """Times the same moves on one core and on two: without a time limit, the plan is the same."""
    seconds, improve = {1: 0, 2: 0}, search._Search.improve

    def timed(*given):
        started = time.perf_counter()
        improve(*given)
        seconds[cores] += time.perf_counter() - started

    with patch.object(search._Search, "improve", timed):
        for case in fresh("bookings", arguments.seed)[::3]:
            banner, revenues = Banner(case["width"], case["height"]), set()
            for cores in seconds:
                revenues.add(
                    checked(case, schedule(ads_of(case), banner, case["slots"], cores=cores))
                )
            assert len(revenues) == 1, case["name"]
    print(f"two cores make {seconds[1] / seconds[2]:.2f} times as many moves a second as one")
    return seconds[1] >= LEAST_SPEED_UP * seconds[2]


def scale(arguments):
    rng = random.Random(arguments.seed)
    plan, took = solved(drawn(rng, (970, 250), 365, True, count=5000), 365, 30)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"5,000 bookings over 365 days: {took:.1f} s of 30, {megabytes:.0f} MB,")
    print(f"  {100 * plan.revenue / plan.upper_bound:.1f} % of our bound")
    few, many = (solved(drawn(rng, (728, 90), slots, True), slots, None)[1] for slots in (36, 360))
    print(f"ten times the slots, without a time limit: {many / few:.1f} times as long")
    return megabytes <= 1024 and many <= 12 * few


PARTS = {
    "scale": scale,
    "bins": bins,
    "rotation": partial(against_one_by_one, "rotation"),
    "bookings": partial(against_one_by_one, "bookings"),
    "unlike": generated,
    "cores": two_cores,
}


if __name__ == "__main__":
    run_parts(__doc__, PARTS, need_suites={"bins"})
