"""Reads a price list and its pictures, and returns checked ads or every error that it found."""

from allocation.intake.inventory import Inventory, ListedAd, open_loader, read_upload
from allocation.intake.limits import Limits
from allocation.intake.lists.answers import Answers
from allocation.intake.pictures.examining import KnownPictures
from allocation.intake.pictures.facts import Picture
from allocation.intake.pictures.loader import PictureLoader, View
from allocation.intake.pictures.picture_cache import PictureCache
from allocation.intake.upload import GIVEN_FILES, NamedFile, Upload

__all__ = [
    "GIVEN_FILES",
    "Answers",
    "Inventory",
    "KnownPictures",
    "Limits",
    "ListedAd",
    "NamedFile",
    "Picture",
    "PictureCache",
    "PictureLoader",
    "Upload",
    "View",
    "open_loader",
    "read_upload",
]
