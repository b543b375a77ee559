"""Selling over time: a year month by month, one more booking in a sold year, and a crowded banner.

python -m benchmarks.selling [--only PART ...] [--seed SEED]
"""

import json
import math
import random
import shutil
import subprocess
import sys
import time
import zipfile
from datetime import date, timedelta
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

from allocation.packing import Banner, schedule
from allocation.pipeline import Pipeline
from benchmarks import plans
from benchmarks.parts import run_parts
from tests.selling import runs
from tests.support.files import ROOT, SAMPLE, png, zipped
from tests.support.folders import comparable

NEW_YEAR, WEEKS, MONTH = date(2027, 1, 4), 52, 4
MOST_OF_FIRST_RUN = 0.6  # for one more booking, which still reads and writes every file
MOST_NOTICE = 12  # the weeks by which a booking arrives before its first
PICTURES = {"a.png": png(120, 60)}
sell = partial(runs.sell, effort=1)  # the tests do only a little of the usual work


def price_list(case, ids, days=7):
    lines = ["id;filename;size;price;from;until;times;competitors"]
    for id in ids:
        width, height, price, times, first, last, group = case["ads"][id]
        ends = (NEW_YEAR + timedelta(n) for n in ((first - 1) * days, last * days - 1))
        cells = id + 1, "a.png", f"{width}x{height}", price, *ends, times, group or ""
        lines.append(";".join(map(str, cells)))
    return "\n".join(lines)


def month_by_month(case, arrivals, rearrange):
    """Returns all that was billed, and how many sold ads were moved."""
    result, billed, moved = None, 0, 0
    for week in range(0, WEEKS, MONTH):
        known = [id for id, arrival in enumerate(arrivals) if arrival <= week]
        options = {"start": str(NEW_YEAR + timedelta(weeks=week)), "slots": WEEKS - week}
        options |= {"size": f"{case['width']}x{case['height']}", "rearrange": rearrange}
        result = sell(price_list(case, known), result, PICTURES, time_limit=1, **options)
        billed += result.due
        moved += sum(sale.change == "moved" for sale in result.sales)
    return float(billed), moved


def first_fit(case, arrivals):
    """Puts each booking, as it arrives, into the first free corner of its first weeks with one."""
    shape = case["height"], case["width"]
    boxes, groups, billed = [[] for _ in range(WEEKS)], [set() for _ in range(WEEKS)], 0

    def corner(taken, width, height):
        left, top, right, bottom = np.array(taken, int).reshape(-1, 4).T
        x, y = (each.ravel()[:, None] for each in np.meshgrid([0, *right], [0, *bottom]))
        overlaps = ((x < right) & (left < x + width) & (y < bottom) & (top < y + height)).any(
            axis=1
        )
        is_free = ~overlaps & (x[:, 0] + width <= shape[1]) & (y[:, 0] + height <= shape[0])
        return min(zip(x[is_free, 0], y[is_free, 0], strict=True), default=None)

    for id in np.argsort(arrivals, kind="stable"):
        width, height, price, times, first, last, group = case["ads"][id]
        weeks = (week for week in range(first - 1, last) if group not in groups[week])
        found = [(week, at) for week in weeks if (at := corner(boxes[week], width, height))]
        if len(found) >= times:
            billed += price
            for week, (x, y) in found[:times]:
                boxes[week].append((x, y, x + width, y + height))
                groups[week] |= {group} - {0}
    return billed


def year(arguments):
    rng, shares = random.Random(f"selling {arguments.seed}"), []
    for size, buttons in [
        ((728, 90), False),
        ((728, 90), True),
        ((300, 250), False),
        ((300, 250), True),
    ]:
        case = plans.drawn(rng, size, WEEKS, True, buttons)
        # A booking is known from the last monthly run before it arrives.
        weeks = [max(0, ad[4] - 1 - rng.randint(0, MOST_NOTICE)) for ad in case["ads"]]
        arrivals = [week // MONTH * MONTH for week in weeks]
        foresight = float(schedule(plans.ads_of(case), Banner(*size), WEEKS, time_limit=5).revenue)
        kept, _ = month_by_month(case, arrivals, rearrange=False)
        rearranged, moved = month_by_month(case, arrivals, rearrange=True)
        shares.append([100 * n / foresight for n in (first_fit(case, weeks), kept, rearranged)])
        print(f"{case['name']}: {describe(shares[-1])}, with {moved} moves", flush=True)
    print(f"Of knowing all bookings at the start: {describe(map(mean, zip(*shares, strict=True)))}")
    return all(first < min(ours) for first, *ours in shares)


def describe(shares):
    return "first fit {:.1f} %, keep {:.1f} %, rearrange {:.1f} %".format(*shares)


def one_more(arguments):
    """The whole command sells a year of days, and then one more booking into the same folder."""
    case = plans.drawn(random.Random(arguments.seed), (970, 250), 365, True, count=5001)
    for ad in case["ads"]:  # so that nearly all of them are sold
        ad[:2] = (max(20, side * 2 // 5) for side in ad[:2])
    case["ads"][-1] = [20, 20, 50_000, 14, 5, 18, 0]
    with zipfile.ZipFile(SAMPLE / "ads.zip") as sample:
        logos = {name: sample.read(name) for name in sample.namelist()}
    plain = price_list(case, range(5001), days=1).splitlines()
    linked = [f"{plain[0]};url"] + [
        f"{row.replace('a.png', name)};https://ad{number}.example/"
        for number, (row, name) in enumerate(zip(plain[1:], cycle(logos)))
    ]
    is_met = True
    for title, lines, pictures, flags in [
        ("one plain picture", plain, PICTURES, []),
        ("one plain picture, time limit 30", plain, PICTURES, ["--time-limit=30"]),
        ("the sample's pictures, with links", linked, logos, []),
    ]:
        with TemporaryDirectory() as folder:
            is_met &= sell_one_more(title, Path(folder), lines, pictures, flags)
    return is_met


def sell_one_more(title, folder, lines, pictures, flags):
    """Sells all rows but the last, and then that one. Returns whether that met the targets."""
    (folder / "ads.zip").write_bytes(zipped(pictures))
    calendar = ["--size=970x250", f"--start={NEW_YEAR}", "--period=day", "--slots=365"]

    def allocate(lines, out, *more):
        (folder / "prices.csv").write_text("\n".join(lines))
        command = [sys.executable, ROOT / "manage.py", "allocate", "prices.csv", "ads.zip"]
        started = time.perf_counter()
        arguments = [*command, f"--out={out}", *calendar, *flags, *more]
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        return seconds, json.loads((folder / out / "result.json").read_bytes())

    first_seconds, first = allocate(lines[:-1], "same")
    shutil.copy(folder / "same/result.json", folder)
    seconds, second = allocate(lines, "same", "--keep=same/result.json")
    empty_seconds, _ = allocate(lines, "empty", "--keep=result.json")
    is_same = comparable(folder / "same") == comparable(folder / "empty")
    packing, whole = second["seconds"] / first["seconds"], seconds / first_seconds
    print(
        f"{title}, {len(first['sales']):,} sold, due {second['due']}: "
        f"packing {second['seconds']:.1f} s for {first['seconds']:.1f} ({packing:.2f}), "
        f"the whole command {seconds:.1f} s for {first_seconds:.1f} ({whole:.2f}); into an empty "
        f"folder {empty_seconds:.1f} s, with {'the same' if is_same else 'OTHER'} files",
        flush=True,
    )
    return is_same and packing <= 0.2 and whole <= MOST_OF_FIRST_RUN


def crowded(arguments):
    """Hundreds of small ads are sold on one banner, and more are offered than it has room for."""
    rng = random.Random(f"crowded {arguments.seed}")
    rows = [
        f"Firm {n};a.png;{rng.randint(20, 400)};{rng.randint(10, 35)}x{rng.randint(10, 35)}"
        for n in range(600)
    ]

    def run(count, keep=None, time_limit=1, **options):
        prices = "\n".join(["name;filename;price;size", *rows[:count]])
        started = time.process_time()
        result = sell(prices, keep, PICTURES, size="600x400", time_limit=time_limit, **options)
        return result, time.process_time() - started

    # The run that sells 380 ads ends as soon as they all fit, so it is no measure of the limit.
    (sold, selling), (_, first) = run(380), run(600)
    is_met = True
    for rearrange in (False, True):
        result, seconds = run(600, sold, rearrange=rearrange)
        # The later moment falls into rearranging, which has the end of the time limit.
        keeping = partial(run, 600, sold, time_limit=3, rearrange=rearrange)
        delay = max(seconds_to_stop(keeping, fraction) for fraction in (0.1, 0.8))
        print(
            f"rearrange {'on' if rearrange else 'off'}, due {result.due}: {seconds:.1f} s of "
            f"processor time, {seconds / first:.2f} times a first run of the same list and "
            f"{seconds / selling:.2f} times the run that sold; Stop took {delay:.2f} s"
        )
        is_met &= seconds <= 2 * first and delay <= 1
    return is_met


def seconds_to_stop(run, fraction):
    """Asks a run to stop at this fraction of its time limit, and times all that it does after."""
    asked = []

    def on_progress(progress):
        if progress.fraction >= fraction:
            asked.append(time.perf_counter())
        return bool(asked)

    with patch(f"{runs.__name__}.Pipeline", partial(Pipeline, on_progress=on_progress)):
        run()
    return time.perf_counter() - asked[0] if asked else math.inf


if __name__ == "__main__":
    run_parts(__doc__, {"year": year, "one-more": one_more, "crowded": crowded}, need_suites=set())
