"""The tables of uploads, jobs, workers and rate limits.

A job's state is what its row says. Times come from the database's clock, not from a machine's.
"""

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse

from allocation.findings import Message, Option
from allocation.models.tokens import new_token


class StoredUpload(models.Model):
    """Files that jobs read, or that a list shows on its page."""

    token = models.CharField(max_length=32, unique=True, default=new_token)
    storage_key = models.CharField(max_length=32, default=new_token)
    names = models.JSONField(default=dict)  # the user's name for each file, by its role
    checked = models.CharField(max_length=64, default="")  # the subfolder of its latest check
    created_at = models.DateTimeField(db_default=Now())
    deleted = models.BooleanField(default=False)

    @property
    def folder(self) -> str:
        """Return the storage folder of the files and their checks."""
        return f"uploads/{self.storage_key}"


class Status(models.TextChoices):
    """The stages of a job's life. Only `jobs.queue` moves a job between them."""

    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    DELETED = "deleted"  # the row stays until no worker can still be writing its files


class Job(models.Model):
    """One piece of work for a worker: a run of the pipeline, a quote, or a job of a book."""

    # The token is the secret in the job's link.
    token = models.CharField(max_length=32, unique=True, default=new_token)
    storage_key = models.CharField(max_length=32, default=new_token)
    upload = models.ForeignKey(StoredUpload, models.PROTECT, null=True, related_name="jobs")
    # A quote finds the price at which `quoted_ad` would have got on the banner of `quote_of`.
    quote_of = models.ForeignKey("self", models.CASCADE, null=True, related_name="quotes")
    quoted_ad = models.BigIntegerField(null=True)
    # A book's job works out its `proposal` or, if it has none, counts the room in some slots.
    book = models.ForeignKey("Book", models.SET_NULL, null=True, related_name="jobs")
    # Of a result that was made from another's page: the id of the first in that line.
    origin = models.BigIntegerField(null=True)
    options = models.JSONField(default=dict)
    # What was chosen on its Publish card, and the addresses of earlier results' pictures.
    publishing = models.JSONField(default=dict, db_default={})
    last_day = models.DateField(null=True)  # of a calendar, from which its retention counts
    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED, db_index=True)
    checked = models.CharField(max_length=64, default="")  # the check of the upload that it uses
    attempt = models.PositiveIntegerField(default=0)
    crashes = models.PositiveSmallIntegerField(default=0)  # attempts that ended with their worker
    delayed_until = models.DateTimeField(null=True)  # after the storage was out of reach
    progress = models.FloatField(default=0)
    is_compiling = models.BooleanField(db_default=False)  # its worker, for the first job of a kind
    revenue = models.TextField(default="")  # the best so far; as text, since SQLite would round it
    size = models.CharField(max_length=16, default="")
    share = models.CharField(max_length=32, default="", db_default="")  # of the views, for each ad
    stop_requested = models.BooleanField(default=False)
    error = models.JSONField(null=True)
    created_at = models.DateTimeField(db_default=Now(), db_index=True)
    touched_at = models.DateTimeField(db_default=Now())  # the last heartbeat or change of status

    class Meta:
        constraints = [models.UniqueConstraint(fields=["quote_of", "quoted_ad"], name="one_quote")]

    def get_absolute_url(self) -> str:
        return reverse("result", args=[self.token])

    @property
    def failure(self) -> Message:
        """Why the job failed, or an empty message if it did not."""
        error = self.error or {"message": ""}
        parts = error.get("parts", [error["message"]])
        return Message(*(each if isinstance(each, str) else Option(**each) for each in parts))

    @property
    def is_finished(self) -> bool:
        """Whether the job is done or has failed."""
        return self.status in (Status.DONE, Status.FAILED)

    @property
    def folder(self) -> str:
        """Return the storage folder that holds all of the job's attempts."""
        return f"results/{self.storage_key}"

    @property
    def attempt_folder(self) -> str:
        """Return the storage folder of the current attempt.

        Each attempt has its own, so that a worker presumed dead cannot spoil the next one's files.
        """
        return f"{self.folder}/{self.attempt}"


class Worker(models.Model):
    """A Celery worker, with the time at which it last reported that it is alive."""

    name = models.CharField(max_length=255, primary_key=True)
    seen_at = models.DateTimeField(db_default=Now())


class Submission(models.Model):
    """One recent submission or wrong password, for the rate limits."""

    client = models.CharField(max_length=64, db_index=True)  # a keyed hash of the address
    created_at = models.DateTimeField(db_default=Now())
