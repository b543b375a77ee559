"""The samples that the home page offers: their files, and the settings that they need."""

import io
import re
from contextlib import suppress
from datetime import date, timedelta

from allocation.intake import NamedFile
from allocation.options import WHITE
from allocation.options.notation import parse_start
from allocation.web.products import Product, defining_values
from allocation.web.results.downloads import SAMPLE

_FILES = {
    "1": ("ads.csv", "ads.zip"),
    "sponsors": ("sponsors.csv", "sponsors.zip"),
    "calendar": ("calendar.csv", "ads.zip"),
}
_WRITTEN_START = date(2027, 1, 4)  # the first day in calendar.csv
_DAY = re.compile(rb"\d{4}-\d\d-\d\d")


def sample_settings(sample: str, time_zone: str) -> dict[str, str]:
    """Return the options that a sample needs. The calendar starts on this week's Monday."""
    if sample == "sponsors":
        return {"sizing": "price", "size": "830xauto", "backdrop": WHITE}
    if sample == "calendar":
        return defining_values(Product.CALENDAR, {"period": "week", "time_zone": time_zone})
    return {}


def sample_files(sample: str, start: str) -> dict[str, NamedFile]:
    """Return a sample's files by role. The calendar's bookings are moved to begin on `start`."""
    names = _FILES.get(sample, _FILES["1"])
    prices, images = ((SAMPLE / name).read_bytes() for name in names)
    if sample == "calendar":
        with suppress(ValueError):  # the check of the options reports a bad first day
            prices = _moved(prices, parse_start(start) - _WRITTEN_START)
    return {
        "prices": NamedFile.of(f"sample-{names[0]}", io.BytesIO(prices)),
        "images": NamedFile.of(f"sample-{names[1]}", io.BytesIO(images)),
    }


def _moved(prices: bytes, by: timedelta) -> bytes:
    return _DAY.sub(lambda day: str(date.fromisoformat(day[0].decode()) + by).encode(), prices)
