"""The table of the lists that users are checking and correcting."""

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse

from allocation.models.books import Book
from allocation.models.jobs import StoredUpload
from allocation.models.tokens import new_token


class StoredList(models.Model):
    """A list on its page, with its files and settings. It leads to a result, or into a book.

    Its JSON is stored as text, since PostgreSQL's own type refuses a NUL.
    """

    token = models.CharField(max_length=32, unique=True, default=new_token)
    upload = models.ForeignKey(StoredUpload, models.PROTECT, null=True, related_name="lists")
    book = models.ForeignKey(Book, models.CASCADE, null=True, related_name="lists")
    revision = models.PositiveIntegerField(default=0)  # each press of a button raises it
    state = models.TextField(default="{}")  # its settings, its cells, and how it was read
    typed = models.TextField(default="{}")  # by field: what was typed since the last button
    touched_at = models.DateTimeField(db_default=Now())

    def get_absolute_url(self) -> str:
        return reverse("list", args=[self.token])
