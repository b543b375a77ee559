"""The study's banners, size limits and random sets of ads."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from allocation.packing import Ad, Banner

_STANDARD = ((728, 90), (234, 60), (125, 125), (120, 600), (336, 280))
BANNERS = {f"{w}x{h}": (w, h) for size in _STANDARD for w, h in (size, size[::-1])}
# An ad's greatest width and height, as divisors of the banner's.
SIZE_LIMITS = ((5, 2), (2, 2), (3, 3), (5, 5), (2, 5), (1, 1))

_BANNER_PIXEL_PRICE = 4
_AD_PIXEL_PRICES = 9, 11
_SHORTEST_SIDE = 10


class AdSet(NamedTuple):
    """A banner, and the random ads drawn for it with one seed and one size limit."""

    seed: int
    banner: Banner
    size_limit: str
    ads: list[Ad]


@dataclass(frozen=True)
class Study:
    """The parameters of a simulation. Values out of range raise `ValueError`."""

    seed: int = 0
    repeats: int = 1  # with the seeds that follow `seed`
    supply: float = 2  # the ads' area, in banners; the paper does not give it
    banners: tuple[str, ...] = tuple(BANNERS)
    with_best: bool = False

    def __post_init__(self) -> None:
        if self.seed < 0 or self.repeats < 1 or not 0 < self.supply <= 100:
            raise ValueError("Give a seed from 0, repeats from 1, and a supply above 0, up to 100.")

    def ad_sets(self) -> Iterator[AdSet]:
        """Yield one set of ads for each seed, banner and size limit."""
        for seed in range(self.seed, self.seed + self.repeats):
            for name in self.banners:
                for across, down in SIZE_LIMITS:
                    yield self._ad_set(seed, name, across, down)

    def _ad_set(self, seed: int, name: str, across: int, down: int) -> AdSet:
        """Draw random ads until their area reaches `supply` times the banner's.

        Each set has a generator of its own, so a reduced study repeats part of the full one.
        """
        rng = random.Random(f"{seed} {name} {across} {down}")
        width, height = BANNERS[name]
        ads: list[Ad] = []
        area = 0
        while area < self.supply * width * height:
            w = rng.randint(_SHORTEST_SIDE, width // across)
            h = rng.randint(_SHORTEST_SIDE, height // down)
            ads.append(Ad(len(ads) + 1, w, h, round(w * h * rng.uniform(*_AD_PIXEL_PRICES), 2)))
            area += w * h
        banner = Banner(width, height, _BANNER_PIXEL_PRICE * width * height)
        return AdSet(seed, banner, f"w/{across} h/{down}", ads)
