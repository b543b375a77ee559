"""The database's tables."""

from allocation.models.books import (
    MAX_NAME,
    Book,
    BookingRow,
    ChangeRow,
    Download,
    EntryRow,
    Proposal,
    PublicPicture,
    RoomCount,
)
from allocation.models.jobs import Job, Status, StoredUpload, Submission, Worker
from allocation.models.lists import StoredList
from allocation.models.tokens import new_token

__all__ = [
    "MAX_NAME",
    "Book",
    "BookingRow",
    "ChangeRow",
    "Download",
    "EntryRow",
    "Job",
    "Proposal",
    "PublicPicture",
    "RoomCount",
    "Status",
    "StoredList",
    "StoredUpload",
    "Submission",
    "Worker",
    "new_token",
]
