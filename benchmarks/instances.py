"""Instances drawn from a seed, in five families. Three imitate those of `benchmarks.public`."""

import math
import random

from allocation.study.design import Study


def instance(name, width, height, ads, best_known=None):
    return {"name": name, "width": width, "height": height, "ads": ads, "best_known": best_known}


def paper(rng):
    for _, banner, size_limit, ads in Study(seed=rng.randrange(10**9)).ad_sets():
        rows = [[ad.width, ad.height, round(ad.price)] for ad in ads]
        yield instance(
            f"{banner.width}x{banner.height} {size_limit}", banner.width, banner.height, rows
        )


def classic(rng):
    """Few large pieces, some in several copies."""
    for number in range(20):
        side, least, copies = [(500, 4, 1), (60, 7, 4), (100, 25, 3), (1000, 12, 1)][number % 4]
        ads = []
        for _ in range(rng.choice([10, 20, 30])):
            w, h = (rng.randint(side // least, side * 3 // 4) for _ in range(2))
            rate = rng.uniform(1, 3) if number % 8 >= 4 else 1
            ads += [[w, h, round(w * h * rate)]] * rng.randint(1, copies)
        yield instance(f"classic-{number}", side, side, ads)


def ep2(rng):
    """Egeblad and Pisinger's shapes, at 1, 2 or 3 a pixel, a quarter or three quarters fitting."""
    shapes = {
        "W": (50, 100, 1, 50),
        "T": (1, 50, 50, 100),
        "S": (1, 100),
        "U": (50, 100) * 2,
        "D": (1, 50) * 2,
    }
    for shape, limits in shapes.items():
        for count in (30, 50, 100, 200):
            for clustered in (False, True):
                kinds = []
                for _ in range(20 if clustered else count):
                    w = rng.randint(*limits[:2])
                    h = rng.randint(*limits[2:]) if limits[2:] else w
                    kinds.append([w, h, w * h * rng.randint(1, 3)])
                ads = [kinds[index % len(kinds)] for index in range(count)]
                area = sum(w * h for w, h, _ in ads) * rng.choice([0.25, 0.75])
                width = max(int(math.sqrt(area / 2)), *(w for w, _, _ in ads))
                height = max(int(area / width), *(h for _, h, _ in ads))
                yield instance(f"{shape}-{count}-{'C' if clustered else 'R'}", width, height, ads)


def hopper(rng):
    """A banner cut into pieces, so that a perfect layout is known."""
    families = [
        (20, 20, 16),
        (40, 15, 25),
        (60, 30, 28),
        (60, 60, 49),
        (60, 90, 73),
        (80, 120, 97),
        (160, 240, 196),
    ]
    for number, (width, height, count) in enumerate(families * 3):
        pieces = [(width, height)]
        while len(pieces) < count:
            weights = [(w - 1) * (h - 1) for w, h in pieces]
            w, h = pieces.pop(rng.choices(range(len(pieces)), weights)[0])
            if min(w, h) >= 6 and len(pieces) + 5 <= count and rng.random() < 0.5:  # a pinwheel
                (a, b), (c, d) = (sorted(rng.sample(range(2, side - 1), 2)) for side in (w, h))
                pieces += [(b, c), (w - b, d), (w - a, h - d), (a, h - c), (b - a, d - c)]
            elif rng.random() < w / (w + h):
                pieces += [(cut := rng.randint(1, w - 1), h), (w - cut, h)]
            else:
                pieces += [(w, cut := rng.randint(1, h - 1)), (w, h - cut)]
        ads = [[w, h, w * h] for w, h in pieces]
        yield instance(f"cut-{count}-{number}", width, height, ads, width * height)


def homepage(rng):
    for width, height, count, small in [
        *[(728, 90, 3305, 14), (970, 250, 3305, 14), (900, 900, 3305, 14), (728, 90, 389, 0)],
        *[(300, 250, 389, 0), (160, 600, 389, 0), (970, 250, 389, 0), (600, 600, 389, 0)],
    ]:
        sides = [10] * small + [20, 20, 20, 30, 30, 40, 50, 60, 100]
        sizes = [(rng.choice(sides), rng.choice(sides[:-2])) for _ in range(count)]
        ads = [[w, h, round(w * h * rng.uniform(0.9, 1.1))] for w, h in sizes]
        yield instance(f"{count}-{width}x{height}", width, height, ads)


FAMILIES = {family.__name__: family for family in (paper, classic, ep2, hopper, homepage)}


def generate(family, seed):
    return list(FAMILIES[family](random.Random(f"{family}-{seed}")))
