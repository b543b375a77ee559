"""Prices by position, quoted prices, and very many ads in little time. Every bill is checked.

python -m benchmarks.zones [--only PART ...] [--seed SEED]
"""

import random
import time
from dataclasses import replace
from statistics import mean

from allocation.packing import Ad, Banner, allocate, schedule
from allocation.packing.quote import quote
from allocation.packing.result import QuoteRequest
from benchmarks import plans
from benchmarks.parts import run_parts
from tests.packing.billing import Accountant

LEAST_LEAD = {2: 10.4, 0.2: 9}  # by time limit, in percent over the blind layout


def some_zones(rng, width, height, kind):
    if kind == "corner":
        steps = [(0.8, "1.25"), (0.6, "1.5"), (0.4, "1.75"), (0.2, "2")]
        return [(0, 0, int(width * share), int(height * share), factor) for share, factor in steps]
    if kind == "centre":
        steps = [
            (width * n // 8, height * n // 8, factor)
            for n, factor in enumerate(("1.3", "1.6", "2"), 1)
        ]
        return [(x, y, width - 2 * x, height - 2 * y, factor) for x, y, factor in steps]
    w, h = width // 4, height // 2
    spots = [
        (rng.randint(0, width - w), rng.randint(0, height - h), w, h, each) for each in ("2", "1.5")
    ]
    return [(0, height - height // 3, width, height // 3, "0.6"), *spots]


def fresh(seed):
    rng = random.Random(f"zones {seed}")
    for width, height in plans.BANNERS:
        longest = (width // 6, height // 2) if width > 2 * height else (width // 3, height // 4)
        for kind in ("corner", "centre", "spots"):
            for demand in (0.6, 2):
                ads = []
                while sum(w * h for w, h, _ in ads) < demand * width * height:
                    w, h = (rng.randint(20, side) for side in longest)
                    ads.append([w, h, round(w * h * rng.lognormvariate(2.3, 0.5))])
                yield {
                    "width": width,
                    "height": height,
                    "ads": ads,
                    "zones": some_zones(rng, width, height, kind),
                }


def opened(case):
    ads, banner = plans.ads_of(case), Banner(case["width"], case["height"], zones=case["zones"])
    return ads, banner, Accountant(ads, banner)


def solved(ads, banner, accountant, seconds, slots=1):
    started = time.perf_counter()
    plan = schedule(ads, banner, slots, time_limit=seconds)
    took = time.perf_counter() - started
    assert took <= 1.1 * seconds + 0.1, f"{len(ads):,} ads took {took:.2f} s of {seconds}"
    accountant.check(plan)
    return plan


def blind(ads, banner, accountant, slots=1):
    plan = schedule(ads, replace(banner, zones=()), slots, time_limit=0.5)
    return float(accountant.revenue(plan.layouts))


def on_fresh(arguments):
    cases, met = [opened(case) for case in fresh(arguments.seed)], []
    baselines = [blind(*terms) for terms in cases]
    for seconds, least in LEAST_LEAD.items():
        found = [solved(*terms, seconds) for terms in cases]
        pairs = list(zip(found, baselines, strict=True))
        assert all(plan.upper_bound >= baseline for plan, baseline in pairs), "a bound is too low"
        lead = mean(100 * (float(plan.revenue) / baseline - 1) for plan, baseline in pairs)
        of_bound = mean(100 * plan.revenue / plan.upper_bound for plan in found)
        print(f"one banner, {seconds} s: {of_bound:.1f} % of our bound, {lead:+.1f} % over blind")
        met.append(lead >= least)
    return all(met)


def with_slots(arguments):
    rng, leads = random.Random(arguments.seed), []
    for name in ("rotation", "bookings"):
        cases, gains = plans.fresh(name, arguments.seed)[::3], []
        for case, kind in zip(cases, ("corner", "centre", "spots") * 2, strict=True):
            terms = opened(case | {"zones": some_zones(rng, case["width"], case["height"], kind)})
            gains.append(
                float(solved(*terms, 2, case["slots"]).revenue) / blind(*terms, case["slots"])
            )
        leads.append(100 * (mean(gains) - 1))
        print(f"{name} with zones, 2 s: {leads[-1]:+.1f} % over the blind plan")
    sizes = ((rng.randint(10, 60), rng.randint(10, 60)) for _ in range(1000))
    ads = [Ad(id, *size, 100, times=1 + id % 2) for id, size in enumerate(sizes)]
    banner = Banner(1050, 1050, zones=some_zones(rng, 1050, 1050, "spots"))
    left_out = len(solved(ads, banner, Accountant(ads, banner), 1, 2).unplaced)
    print(f"1,000 bookings with room to spare, 1 s: {left_out} left out")
    return min(leads) > 0 and not left_out


def quotes(arguments):
    seconds, ratios = [], []
    for case in list(fresh(arguments.seed))[1::2]:
        ads, banner, accountant = opened(case)
        layout = allocate(ads, banner, time_limit=0.5)
        id, started = layout.unplaced[0].id, time.perf_counter()
        price, backing = quote(QuoteRequest(ads, banner, layout.placements, id))
        seconds.append(time.perf_counter() - started)
        offers = [replace(ad, price=price, required=True) if ad.id == id else ad for ad in ads]
        assert Accountant(offers, banner).revenue([backing]) >= accountant.revenue([layout])
        ratios.append(price / ads[id].price)
    print(f"{len(seconds)} quotes: {max(seconds):.2f} s at most, {mean(ratios):.1f} × the price")
    return max(seconds) <= 1.2


def many_ads(arguments):
    rng, shares = random.Random(arguments.seed), []
    ads = [
        Ad(id, rng.randint(10, 120), rng.randint(10, 120), rng.randint(5, 900))
        for id in range(50_000)
    ]
    for side in (5000, 2000):
        for count in (3000, 6000, 12_000, 25_000, 50_000):
            banner = Banner(side, side)
            plan = solved(ads[:count], banner, Accountant(ads[:count], banner), 0.2)
            shares.append(100 * plan.revenue / plan.upper_bound)
            print(f"{count:,} ads on {side}×{side}, 0.2 s: {shares[-1]:.1f} % of the bound")
    return min(shares) >= 97


if __name__ == "__main__":
    parts = {
        "fresh": on_fresh,
        "slots": with_slots,
        "quotes": quotes,
        "many": many_ads,
    }
    run_parts(__doc__, parts)
