"""The tables of books. `allocation.books` reads and writes them.

Amounts are text, since SQLite would round a decimal.
"""

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse

from allocation.models.jobs import Job
from allocation.models.tokens import new_token

MAX_NAME = 200


class Book(models.Model):
    """Everything that is sold on one banner: its settings, its bookings and its ledger."""

    token = models.CharField(max_length=32, unique=True, default=new_token)  # in its link
    public_key = models.CharField(max_length=32, unique=True, default=new_token)  # in its script's
    storage_key = models.CharField(max_length=32, default=new_token)
    name = models.CharField(max_length=MAX_NAME)
    options = models.JSONField()
    day_of_month = models.PositiveSmallIntegerField(null=True)  # on which its months begin
    background = models.CharField(max_length=64, default="")  # the name of a stored picture
    house_ad = models.JSONField(default=dict)
    # A result's token or a form's digest. It is null for none, as many books may have none.
    opened_from = models.CharField(max_length=32, null=True, unique=True)  # noqa: DJ001
    revision = models.PositiveIntegerField(default=0)
    latest_day = models.DateField()  # on which it was opened or changed
    # False while its files are being written or deleted. Housekeeping removes one that stays so.
    is_open = models.BooleanField(default=False)
    created_at = models.DateTimeField(db_default=Now())

    def get_absolute_url(self) -> str:
        return reverse("book", args=[self.token])

    @property
    def folder(self) -> str:
        """Return the storage folder of the book's files."""
        return f"books/{self.storage_key}"


class BookingRow(models.Model):
    """A booking as it is now. `state` holds it whole; the columns before that are for queries."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="bookings")
    key = models.CharField(max_length=32)
    name = models.TextField()
    status = models.CharField(max_length=9)
    expires = models.DateField(null=True)
    has_picture = models.BooleanField()
    first_slot = models.IntegerField(null=True)  # of those that it is placed or charged in
    last_slot = models.IntegerField(null=True)
    state = models.JSONField()
    note = models.TextField(default="")  # the publisher's own, which no change touches

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "key"], name="one_booking")]
        indexes = [models.Index(fields=["book", "last_slot", "first_slot"], name="booked_slots")]


class EntryRow(models.Model):
    """One line of a book's ledger. It is never changed, and is deleted only with the book."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="entries")
    booking = models.CharField(max_length=32)  # a key; one that ended before the book has no row
    name = models.TextField()
    revision = models.PositiveIntegerField()
    day = models.DateField()
    slots = models.TextField()
    amount = models.TextField()
    reason = models.CharField(max_length=9)

    class Meta:
        indexes = [
            models.Index(fields=["book", "booking"], name="entries_of_booking"),
            models.Index(fields=["book", "day"], name="entries_by_day"),
        ]


class ChangeRow(models.Model):
    """One confirmed change, with what it takes to undo it."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="changes")
    revision = models.PositiveIntegerField()  # the one that it raised the book to
    proposal = models.CharField(max_length=32, unique=True)  # its token, which outlasts it
    day = models.DateField()
    first_open = models.IntegerField()  # the first slot that had not begun on that day
    action = models.CharField(max_length=6)
    booking = models.CharField(max_length=32)  # its key; empty for a list or the house ad
    summary = models.TextField()
    due = models.TextField()
    before = models.JSONField()  # the state of each booking that it touched, by key; null if new
    house_ad = models.JSONField(null=True)  # as it was; null if the change left it alone

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "revision"], name="one_change")]


class Proposal(models.Model):
    """A change that was asked for, and what its job has worked out. It goes with that job."""

    token = models.CharField(max_length=32, unique=True, default=new_token)
    book = models.ForeignKey(Book, models.CASCADE, related_name="proposals")
    job = models.OneToOneField(Job, models.CASCADE, related_name="proposal")
    fields = models.JSONField()  # as they were typed
    outcome = models.JSONField(null=True)

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.book.token, self.token])


class RoomCount(models.Model):
    """How many more ads of one size fit into one layout. It can be worked out again."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="room_counts")
    digest = models.CharField(max_length=32)  # of the layout and the size
    count = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "digest"], name="one_count")]


class PublicPicture(models.Model):
    """A banner that a script has named, with what it is drawn from. It lasts as the book does."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="public_pictures")
    name = models.CharField(max_length=32)
    ads = models.JSONField()
    backdrop = models.TextField(default="")  # the book's, when it was named
    lengths = models.JSONField(default=list)  # of its file at each density, once all are stored

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "name"], name="one_public_picture")]


class Download(models.Model):
    """The latest download of a book's public files."""

    book = models.OneToOneField(Book, models.CASCADE, related_name="download")
    day = models.DateField()
    runs = models.JSONField()  # each run of slots in its script: start, stop and a digest
    unsold = models.CharField(max_length=32, default="")  # the digest of its house ad, if any
