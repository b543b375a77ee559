"""The most valuable *bar*: the ads that one row or one column of pixels can cross."""

import numpy as np

from allocation.packing.runtime.arrays import Floats, Ints

_LOT_WORK = 6000


class Bars:
    """A bounded knapsack along one side of the banner, solved for many price lists at once."""

    def __init__(self, side: int, lengths: Ints, copies: Ints) -> None:
        """For each size, `lengths` gives its length and `copies` the number of ads that have it."""
        unit = int(np.gcd.reduce(lengths))
        self._side, self._lengths = side // unit, lengths // unit
        self.copies = np.minimum(copies, self._side // self._lengths)
        # Copies go in lots of 1, 2, 4 and so on, of which any number of them can be made up.
        self._lots: list[tuple[int, int]] = []
        for size, most in enumerate(self.copies.tolist()):
            lots = [2**power for power in range((most + 1).bit_length() - 1)]
            self._lots += [(size, lot) for lot in (*lots, most - sum(lots)) if lot]

    def work(self, lists: int) -> int:
        """Return the cost of `best` for so many price lists, in the units of the search's work."""
        return len(self._lots) * (_LOT_WORK + lists * self._side // 2)

    def best(self, prices: Floats) -> tuple[Floats, Ints]:
        """For each price list, return the best bar's value, and how many of each size it has."""
        lists = np.arange(len(prices))
        values, steps = np.zeros((len(prices), self._side + 1)), []  # by the length at hand
        for size, lot in self._lots:
            if prices[:, size].any():
                length = int(self._lengths[size]) * lot
                with_lot = values[:, :-length] + lot * prices[:, size, None]
                steps.append((size, lot, length, with_lot > values[:, length:]))
                np.maximum(values[:, length:], with_lot, out=values[:, length:])
        counts, room = np.zeros(prices.shape, np.int64), np.full(len(prices), self._side)
        for size, lot, length, is_better in reversed(steps):
            is_taken = (room >= length) & is_better[lists, np.maximum(0, room - length)]
            counts[:, size] += lot * is_taken
            room -= length * is_taken
        return values[:, -1], counts
