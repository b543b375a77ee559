"""Random numbers inside a kernel, from Knuth's 64-bit linear congruential generator.

Each function takes a record whose field `rng` holds the state, so threads share nothing.
"""

from typing import Any

import numpy as np

from allocation.packing.runtime.jit import helper


@helper
def uniform(owner: Any) -> float:
    """Return a number from 0 to below 1."""
    owner.rng = owner.rng * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(owner.rng >> np.uint64(32))) / 2**32


@helper
def coin(owner: Any) -> bool:
    """Return True half of the time."""
    return uniform(owner) < 0.5


@helper
def below(owner: Any, limit: int) -> int:
    """Return a whole number from 0 to below `limit`."""
    return int(uniform(owner) * limit)
