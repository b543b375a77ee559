"""The orders in which the paper's heuristics take the ads."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

DEFAULT_SORT = "area:desc,price:desc"

Column = NDArray[Any]

# Each ratio is one correctly rounded division, so equal ratios tie. Proportionality is the
# paper's |log(w/h)| without the logarithm, which keeps the order.
SORT_KEYS: dict[str, Callable[[Column, Column, Column], Column]] = {
    "price": lambda width, height, pixel_price: pixel_price,
    "width": lambda width, height, pixel_price: width,
    "height": lambda width, height, pixel_price: height,
    "area": lambda width, height, pixel_price: width * height,
    "flatness": lambda width, height, pixel_price: width / height,
    "proportionality": lambda width, height, pixel_price: (
        np.maximum(width, height) / np.minimum(width, height)
    ),
}
DIRECTIONS = ("desc", "asc")

ALL_SORTS = tuple(
    f"{primary}:{first},{secondary}:{second}"
    for primary in SORT_KEYS
    for first in DIRECTIONS
    for secondary in SORT_KEYS
    for second in DIRECTIONS
    if primary != secondary
)


class SortStep(NamedTuple):
    """One key of a sort order, with its direction."""

    key: str
    direction: str


def parse_sort(sort: str) -> list[SortStep]:
    """Read a sort order such as `area:desc,price:desc`, or raise a `ValueError`."""
    parts = (part.partition(":") for part in sort.lower().split(","))
    steps = [SortStep(key.strip(), direction.strip()) for key, _, direction in parts]
    if len(steps) > 2 or any(
        step.key not in SORT_KEYS or step.direction not in DIRECTIONS for step in steps
    ):
        raise ValueError(
            f"“{sort}” is not a sort order. Give one or two of {', '.join(SORT_KEYS)}, "
            f"each with :asc or :desc, as in {DEFAULT_SORT}."
        )
    return steps


def sort_order(sort: str, widths: Column, heights: Column, pixel_prices: Column) -> Column:
    """Return the ads' indexes in order. Ties keep input order, so a repeated key does nothing."""
    return np.lexsort(
        [
            SORT_KEYS[key](widths, heights, pixel_prices) * (-1 if direction == "desc" else 1)
            for key, direction in reversed(parse_sort(sort))
        ]
    )
