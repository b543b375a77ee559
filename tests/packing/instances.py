"""Generated instances, each of which follows from a few numbers."""

import random
from typing import NamedTuple

from allocation.packing import Ad, Banner

BUTTONS = (88, 31), (80, 15), (120, 60), (100, 50), (150, 40), (60, 60)
ZONES = {
    "": (),
    "centre": ((50, 25, 300, 150, "1.3"), (125, 60, 150, 80, 2)),
    "far corner": ((160, 80, 240, 120, "1.5"), (280, 140, 120, 60, "2.5")),
    "spot": ((0, 0, 400, 200, "0.5"), (170, 70, 130, 90, 3)),
}


class Instance(NamedTuple):
    """Ads for a banner of 400×200."""

    seed: int
    count: int
    sides: tuple[int, int] | None = (20, 90)  # the least and the most; None for standard buttons
    slots: int | None = 1
    has_dates: bool = False
    spread: float = 0.2  # of the price of a pixel
    zones: str = ""
    banner_price: int = 0
    required: int = 0

    @property
    def banner(self):
        return Banner(400, 200, self.banner_price, zones=ZONES[self.zones])

    @property
    def ads(self):
        rng = random.Random(self.seed)
        return [self._ad(rng, id) for id in range(self.count)]

    def _ad(self, rng, id):
        size = [rng.randint(*self.sides) for _ in "xy"] if self.sides else rng.choice(BUTTONS)
        terms = {"times": 1}
        if self.has_dates:
            length = rng.randint(1, min(6, self.slots))
            first = rng.randint(1, self.slots - length + 1)
            terms = {"times": rng.randint(1, length), "first": first, "last": first + length - 1}
            terms["group"] = rng.choice([0, 0, 0, 0, 1, 2, 3])
        price = size[0] * size[1] * terms["times"] * rng.uniform(1 - self.spread, 1 + self.spread)
        return Ad(id, *size, round(price), id < self.required, **terms)
