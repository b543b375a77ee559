"""Rectangles and prices in, placements out.

Importing this package does not import numba: the kernels load on the first allocation.
"""

from allocation.packing.algorithms import ALGORITHMS
from allocation.packing.api import allocate, schedule, warm_up
from allocation.packing.model import Ad, Banner, Rect, Zone
from allocation.packing.result import Bill, Layout, Placement, Plan, RequiredAdsError, Unplaced
from allocation.packing.settings import Progress

__all__ = [
    "ALGORITHMS",
    "Ad",
    "Banner",
    "Bill",
    "Layout",
    "Placement",
    "Plan",
    "Progress",
    "Rect",
    "RequiredAdsError",
    "Unplaced",
    "Zone",
    "allocate",
    "schedule",
    "warm_up",
]
