"""The kinds of array that Python and the kernels pass to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]  # a structured array, whose entries a kernel can change in place
Numbers = NDArray[Any]  # floats, or whole numbers that may be too long for 64 bits


def new_stop_flag() -> Bools:
    """Return a flag that one thread can raise while kernels on others read it."""
    return np.zeros(1, np.bool_)
