"""A price list and its pictures in; checked ads, or every problem found, out."""

from allocation.intake.inventory import Inventory, ListedAd, NamedFile, Upload, read_upload
from allocation.intake.limits import Limits
from allocation.intake.problems import InputError, Problem

__all__ = [
    "InputError",
    "Inventory",
    "Limits",
    "ListedAd",
    "NamedFile",
    "Problem",
    "Upload",
    "read_upload",
]
