"""How long a search may run, and how it reports."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple


class Progress(NamedTuple):
    """How far a search is, from 0 to 1, and its best revenue (None: required ads are missing)."""

    fraction: float
    revenue: Decimal | None


@dataclass(frozen=True)
class SearchSettings:
    """The caller's arguments that steer `best`. The time limit counts from `started`."""

    time_limit: float | None = None
    effort: float = 1
    seed: int = 0
    cores: int = 1
    on_progress: Callable[[Progress], bool | None] | None = None  # returns True to stop
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise ValueError(f"The time limit must be above 0 seconds, not {self.time_limit}.")
        if not 0 < self.effort < math.inf:
            raise ValueError(f"The effort must be above 0, not {self.effort}.")
        if self.seed < 0:
            raise ValueError(f"The seed must be 0 or more, not {self.seed}.")
        if self.cores < 1:
            raise ValueError(f"The number of cores must be 1 or more, not {self.cores}.")
