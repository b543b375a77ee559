"""The paper's heuristics and the rules of a layout, written plainly, pixel by pixel."""

from fractions import Fraction
from itertools import combinations

KEYS = {
    "price": lambda ad: Fraction(ad.price) / (ad.width * ad.height),
    "width": lambda ad: ad.width,
    "height": lambda ad: ad.height,
    "area": lambda ad: ad.width * ad.height,
    "flatness": lambda ad: Fraction(ad.width, ad.height),
    "proportionality": lambda ad: Fraction(max(ad.width, ad.height), min(ad.width, ad.height)),
}


def gain(ad, banner):
    return Fraction(ad.price) - Fraction(banner.price) * ad.width * ad.height / banner.area


def in_order(ads, banner, sort):
    ordered = [ad for ad in ads if ad.required or gain(ad, banner) >= 0]
    for step in reversed(sort.split(",")):
        key, direction = step.split(":")
        ordered.sort(key=KEYS[key], reverse=direction == "desc")
    return sorted(ordered, key=lambda ad: not ad.required)


def pixels(x, y, width, height):
    return {(c, r) for c in range(x, x + width) for r in range(y, y + height)}


def usable_pixels(banner):
    edge = banner.margin
    inside = pixels(edge, edge, banner.width - 2 * edge, banner.height - 2 * edge)
    return inside.difference(*(pixels(*rect) for rect in banner.reserved))


def with_gap(x, y, ad, banner):
    gap = banner.gap
    return pixels(x - gap, y - gap, ad.width + 2 * gap, ad.height + 2 * gap)


def column_walk(banner):
    return [(c, r) for c in range(banner.width) for r in range(banner.height)]


def diagonal_walk(banner):
    for step in range(max(banner.width, banner.height)):
        for from_border in range(step + 1):
            yield step, from_border
            yield from_border, step


def scan(walk, ads, banner, sort):
    free, placed = usable_pixels(banner), {}
    for ad in in_order(ads, banner, sort):
        for x, y in walk(banner):
            if (x, y) in free and pixels(x, y, ad.width, ad.height) <= free:
                placed[ad.id] = x, y
                free -= with_gap(x, y, ad, banner)
                break
    return placed


def grasp(ads, banner, sort):
    waiting, free, placed = in_order(ads, banner, sort), [(0, 0, banner.width, banner.height)], {}
    corners = [(x, y) for x in (0, banner.width) for y in (0, banner.height)]
    while True:
        free.sort(key=lambda r: (r[2] * r[3], r[0], r[1]))
        fitting = [
            (r, ad) for r in free for ad in waiting if ad.width <= r[2] and ad.height <= r[3]
        ]
        if not fitting:
            return placed
        (x, y, w, h), ad = fitting[0]
        _, right, below = min(
            ((x + right * w - cx) ** 2 + (y + below * h - cy) ** 2, right, below)
            for right in (0, 1)
            for below in (0, 1)
            for cx, cy in corners
        )
        ad_x, ad_y = placed[ad.id] = x + right * (w - ad.width), y + below * (h - ad.height)
        rest_x, rest_y = x if right else x + ad.width, y if below else y + ad.height
        rest_w, rest_h = w - ad.width, h - ad.height
        waiting.remove(ad)
        free.remove((x, y, w, h))
        if rest_w * h >= w * rest_h:
            free += [(rest_x, y, rest_w, h), (ad_x, rest_y, ad.width, rest_h)]
        else:
            free += [(x, rest_y, w, rest_h), (rest_x, ad_y, rest_w, ad.height)]


def optimum(ads, banner):
    """The highest revenue over every position of every ad; None if the required cannot fit."""

    def fit(chosen, free):
        if not chosen:
            return True
        ad = chosen[0]
        return any(
            pixels(x, y, ad.width, ad.height) <= free
            and fit(chosen[1:], free - with_gap(x, y, ad, banner))
            for x, y in free
        )

    free = usable_pixels(banner)
    largest_first = sorted(ads, key=KEYS["area"], reverse=True)
    subsets = [
        subset
        for size in range(len(ads) + 1)
        for subset in combinations(largest_first, size)
        if all(ad in subset for ad in ads if ad.required)
        and sum(ad.width * ad.height for ad in subset) <= len(free)
    ]
    for subset in sorted(subsets, key=lambda s: -sum(gain(ad, banner) for ad in s)):
        if fit(subset, free):
            return Fraction(banner.price) + sum(gain(ad, banner) for ad in subset)
    return None


def assert_valid(layout, ads, banner):
    by_id, free = {ad.id: ad for ad in ads}, usable_pixels(banner)
    for placement in layout.placements:
        ad = by_id[placement.id]
        assert (placement.width, placement.height) == (ad.width, ad.height)
        assert pixels(*placement[1:]) <= free
        free -= with_gap(placement.x, placement.y, ad, banner)
    placed = [by_id[placement.id] for placement in layout.placements]
    assert sorted(ad.id for ad in (*placed, *layout.unplaced)) == sorted(by_id)
    assert {ad.id for ad in ads if ad.required} <= {ad.id for ad in placed}
    assert all(ad.required or gain(ad, banner) >= 0 for ad in placed)
    earned = Fraction(banner.price) + sum(gain(ad, banner) for ad in placed)
    assert abs(Fraction(layout.revenue) - earned) <= Fraction(1, 10**6)
    assert layout.upper_bound >= layout.revenue
