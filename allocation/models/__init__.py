"""The database's tables."""

from allocation.models.jobs import Job, Status, StoredUpload, Submission, Worker
from allocation.models.tokens import new_token

__all__ = ["Job", "Status", "StoredUpload", "Submission", "Worker", "new_token"]
