"""A result's thumbnails, which come from the stored check of its upload.

Storage format 1 has no checks. There the sheets of thumbnails are among the result's files.
"""

import json
from collections.abc import Sequence

from allocation.intake import Inventory
from allocation.jobs import checks
from allocation.jobs.files import read_output
from allocation.models import Job, StoredUpload
from allocation.output.drawing import thumbnails
from allocation.output.result import Result

_NUMBERS = "thumbnails.json"


def numbers_file(result: Result, inventory: Inventory) -> dict[str, bytes]:
    """Return the file, by name, that lists the thumbnail number of each of `Result.ads`."""
    numbers = {ad.id: ad.picture.number for ad in inventory.ads}
    return {_NUMBERS: json.dumps([numbers[ad.id] for ad in result.ads]).encode()}


def read_numbers(job: Job) -> Sequence[int] | None:
    """Return the thumbnail number of each of `Result.ads`, or None if each is the ad's index."""
    return json.loads(read_output(job, _NUMBERS)) if job.checked else None


def read_sheet(job: Job, index: int) -> bytes:
    """Return one sheet of the job's thumbnails as a PNG."""
    if not (job.checked and job.upload):
        return read_output(job, f"thumbnails-{index}.png")
    return sheet_of(job.upload, job.checked, index)


def sheet_of(upload: StoredUpload, checked: str, index: int) -> bytes:
    """Draw one sheet of thumbnails as a PNG, from the miniatures of this check of the upload."""
    return thumbnails.sheet(checks.picture_cache_of(upload, checked).miniatures(index))
