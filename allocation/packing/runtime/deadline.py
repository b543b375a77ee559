"""A moment after which optional work is skipped."""

import math
import time
from typing import NamedTuple


class Deadline(NamedTuple):
    """A time on the monotonic clock. The default never comes."""

    at: float = math.inf

    @property
    def has_passed(self) -> bool:
        return time.monotonic() > self.at
