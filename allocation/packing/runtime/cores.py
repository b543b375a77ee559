"""How many cores this process can keep busy."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


def available_cores() -> int:
    """Return how many cores this process may use, within its container's quota."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, cpu_quota() or cores)


@cache
def cpu_quota(root: Path = Path("/")) -> int | None:
    """Return the container's quota in cores. It sees all cores, but is throttled past this."""
    return min((math.ceil(quota) for quota in _quotas(root) if quota > 0), default=None)


def _quotas(root: Path) -> Iterator[float]:
    """Yield the quotas of the process's control groups and their parents, of both versions."""
    groups = [Path()]
    with suppress(OSError):
        lines = (
            line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()
        )
        groups += [Path(path[1:]) for _, kinds, path in lines if {"", "cpu"} & {*kinds.split(",")}]
    for group in {each for own in groups for each in (own, *own.parents)}:
        with suppress(OSError, ValueError):  # “max” is no number
            quota, period = (root / "sys/fs/cgroup" / group / "cpu.max").read_text().split()
            yield int(quota) / int(period)
        with suppress(OSError, ValueError):
            folder = root / "sys/fs/cgroup/cpu" / group
            quota, period = ((folder / f"cpu.cfs_{n}_us").read_text() for n in ("quota", "period"))
            yield int(quota) / int(period)
