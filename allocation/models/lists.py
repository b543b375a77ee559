"""The table of the lists that users are checking and correcting."""

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse

from allocation.models.books import Book
from allocation.models.jobs import Job, StoredUpload
from allocation.models.tokens import new_token


class StoredList(models.Model):
    """A list on its page, with its files and settings. It leads to a result, or into a book.

    Its JSON is stored as text, since PostgreSQL's own type refuses a NUL.
    """

    token = models.CharField(max_length=32, unique=True, default=new_token)
    upload = models.ForeignKey(StoredUpload, models.PROTECT, null=True, related_name="lists")
    book = models.ForeignKey(Book, models.CASCADE, null=True, related_name="lists")
    # Another file makes another list, so that Back leads to the old one. They share this.
    family = models.CharField(max_length=32, db_index=True, default=new_token)
    # The result that its family last led to if it `was_run`, and else any that it was opened from.
    result = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="lists")
    was_run = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(default=0)  # each press of a button raises it
    state = models.TextField(default="{}")  # its settings, its cells, and how it was read
    typed = models.TextField(default="{}")  # by field: what was typed since the last button
    touched_at = models.DateTimeField(db_default=Now())

    def get_absolute_url(self) -> str:
        return reverse("list", args=[self.token])

    def successor(self) -> "StoredList":
        """Return an unsaved list for another file, in the place of this one."""
        return StoredList(
            book=self.book, family=self.family, result=self.result, was_run=self.was_run
        )
