"""A price list and its pictures in; checked ads, or every problem found, out."""

from allocation.intake.inventory import Inventory, ListedAd, open_gallery, read_upload
from allocation.intake.limits import Limits
from allocation.intake.lists.answers import Answers
from allocation.intake.pictures.examining import Known
from allocation.intake.pictures.facts import Picture
from allocation.intake.pictures.gallery import Gallery, View
from allocation.intake.pictures.shelf import Shelf
from allocation.intake.problems import InputError, Problem, Question, Remedy
from allocation.intake.upload import NamedFile, Upload

__all__ = [
    "Answers",
    "Gallery",
    "InputError",
    "Inventory",
    "Known",
    "Limits",
    "ListedAd",
    "NamedFile",
    "Picture",
    "Problem",
    "Question",
    "Remedy",
    "Shelf",
    "Upload",
    "View",
    "open_gallery",
    "read_upload",
]
