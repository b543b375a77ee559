"""What ads pay at their positions, and what that gains the publisher, in whole numbers.

An ad pays its price times the mean factor under all its appearances, rounded once to a cent, with
a half rounded up. Its *gain* is that amount less its *cost*: what the banner's own price would
have earned on its pixels.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from allocation.money import billing_places, in_whole_units, to_decimal
from allocation.packing.model import Banner
from allocation.packing.problem.factors import Factors
from allocation.packing.problem.solution import Solution
from allocation.packing.result import Bill
from allocation.packing.runtime.arrays import Ints, Numbers, Records
from allocation.packing.runtime.jit import helper

# The fields from which a kernel estimates one appearance's gain, in cents.
ESTIMATE_FIELDS = [
    *((name, np.float64) for name in ("price", "plain_sum", "offset")),
    ("is_rounded", np.bool_),
]


@dataclass(frozen=True)
class Billing:
    """The prices of some ads, and the rule that bills them.

    Amounts are in units of 1/`denominator`. Costs and gains are taken times the banner's area, so
    that they are whole too. Arrays hold Python's own integers where 64 bits might not do.
    """

    banner: Banner
    zones: Factors | None  # None bills every ad at its list price
    denominator: int
    cent: int  # the units to which a bill is rounded
    banner_price: int
    prices: Numbers  # of whole bookings
    widths: Ints  # without the gap
    heights: Ints
    times: Ints

    @classmethod
    def of(
        cls, banner: Banner, prices: Sequence[Decimal], widths: Ints, heights: Ints, times: Ints
    ) -> "Billing":
        denominator, units = in_whole_units([banner.price, *prices])
        cent = 1
        if banner.zones:
            cents_in_one = 10 ** billing_places(prices)
            finer = math.lcm(cents_in_one, denominator) // denominator
            denominator, units = finer * denominator, [finer * each for each in units]
            cent = denominator // cents_in_one
        most_pixels = max(banner.area, int((widths * heights * times).max(initial=0)))
        highest = max([1, *(math.ceil(zone.factor) for zone in banner.zones)])
        most_units = highest * sum(units) + len(prices) * units[0]
        is_small = most_units < 2**53 and most_units * most_pixels < 2**62
        amounts = np.array(units[1:], np.int64 if is_small else object)
        zones = Factors(banner) if banner.zones else None
        return cls(banner, zones, denominator, cent, units[0], amounts, widths, heights, times)

    def subset(self, ads: Ints) -> "Billing":
        """Return the billing of only these ads."""
        widths, heights, times = self.widths[ads], self.heights[ads], self.times[ads]
        return replace(self, prices=self.prices[ads], widths=widths, heights=heights, times=times)

    def without_zones(self) -> "Billing":
        return replace(self, zones=None) if self.zones else self

    @cached_property
    def factors(self) -> Factors:
        """The zones, or a factor of 1 everywhere."""
        return self.zones or Factors(replace(self.banner, zones=()))

    @cached_property
    def pixels(self) -> Ints:
        """Each ad's area in all its appearances together."""
        return self.widths * self.heights * self.times

    @cached_property
    def costs(self) -> Numbers:
        return self.pixels.astype(self.prices.dtype) * self.banner_price

    @property
    def rates(self) -> Numbers:
        """What each ad pays for a pixel at a factor of 1, as floats."""
        return (self.prices / self.pixels).astype(float)

    def gains(self, amounts: Numbers, ads: Ints | slice = slice(None)) -> Numbers:
        """Return what these ads gain if they pay these amounts."""
        return np.asarray(amounts * self.banner.area - self.costs[ads])

    def amounts(self, ads: Ints, factor_sums: Numbers) -> Numbers:
        """Return what these ads pay, given their factor sums over all their appearances."""
        cents, pixels, factors = self.prices[ads] // self.cent, self.pixels[ads], self.factors
        largest = int(cents.max(initial=0) + 1) * int(pixels.max(initial=1))
        kind = np.int64 if largest * max(factors.highest, factors.denominator) < 2**60 else object
        plain_sums = pixels.astype(kind) * factors.denominator
        doubled = 2 * cents.astype(kind) * factor_sums.astype(kind)
        rounded = (doubled + plain_sums) // (2 * plain_sums)
        return np.asarray(rounded.astype(self.prices.dtype) * self.cent)

    def best_amounts(self) -> Numbers:
        """Return what each ad pays at most, wherever it lies. All must fit the banner."""
        if not self.zones:
            return self.prices
        factor_sums = self.zones.best_sums(self.widths, self.heights) * self.times
        return self.amounts(np.arange(len(self.prices)), factor_sums)

    def billed(self, solution: Solution) -> tuple[Ints, Numbers]:
        """Return each ad of a solution once, and what it pays there."""
        ads = np.flatnonzero(np.bincount(solution.ads))
        if not self.zones:
            return ads, self.prices[ads]
        return ads, self.amounts(ads, self.factor_sums(solution)[ads])

    def factor_sums_at(self, ads: Ints, x: Ints, y: Ints) -> Numbers:
        """Return the factor sum of each of these appearances."""
        return self.factors.table.sums(x, y, x + self.widths[ads], y + self.heights[ads])

    def factor_sums(self, solution: Solution) -> Numbers:
        """Return every ad's factor sum over all its appearances in a solution."""
        sums = np.zeros(len(self.prices), self.factors.table.values.dtype)
        np.add.at(sums, solution.ads, self.factor_sums_at(solution.ads, solution.x, solution.y))
        return sums

    def bill(self, ad: int, factor_sum: int, amount: int) -> Bill:
        plain_sum = int(self.pixels[ad]) * self.factors.denominator
        return Bill(to_decimal(Fraction(factor_sum, plain_sum), 1), self.money(amount))

    def least_price(self, ad: int, factor_sum: int, gain: int, places: int) -> Decimal | None:
        """Return the least price, with so many decimals, at which an ad gains this much.

        This is the billing rule in reverse. No price will do if the factor sum is 0.
        """
        amount = Fraction(gain + int(self.costs[ad]), self.banner.area * self.denominator)
        if (cents := math.ceil(amount * 10**places)) <= 0:
            return Decimal(0)
        if not factor_sum:
            return None
        mean_factor = Fraction(factor_sum, int(self.pixels[ad]) * self.factors.denominator)
        return Decimal(f"{math.ceil((cents - Fraction(1, 2)) / mean_factor)}e-{places}")

    def money(self, units: int | Fraction) -> Decimal:
        return to_decimal(Fraction(units, self.denominator), self.denominator)

    def revenue(self, gain: int | Fraction, slots: int) -> Decimal:
        """Return what so many banners earn, if their ads together gain this much."""
        return self.money(slots * self.banner_price + Fraction(gain, self.banner.area))

    def fill_estimates(self, records: Records, ads: Ints) -> None:
        """Fill in the `ESTIMATE_FIELDS` for an appearance of each of these ads."""
        times = self.times[ads]
        records["price"] = self.prices[ads] / self.cent / times
        records["plain_sum"] = self.pixels[ads] / times * float(self.factors.denominator)
        records["offset"] = -self.costs[ads] / (self.cent * self.banner.area) / times
        records["is_rounded"] = times == 1  # else the rounding depends on the other appearances


@helper
def estimated_gain(record: Any, factor_sum: float) -> float:
    """Return an appearance's gain in cents, as a float. Only searches go by this, never a bill."""
    amount = record.price * factor_sum / record.plain_sum
    return float((np.floor(amount + 0.5) if record.is_rounded else amount) + record.offset)


def mean_factor(
    banner: Banner, size: tuple[int, int], corners: Sequence[tuple[int, int]], counts: Sequence[int]
) -> Fraction:
    """Return the mean factor under an ad of this size that lies so many times at each corner."""
    factors, (width, height) = _factors_of(banner), size
    x, y = np.array(corners).T - banner.margin
    sums = factors.table.sums(x, y, x + width, y + height).tolist()
    factor_sum = sum(each * count for each, count in zip(sums, counts, strict=True))
    return Fraction(factor_sum, width * height * factors.denominator * sum(counts))


_factors_of = lru_cache(maxsize=1)(Factors)
