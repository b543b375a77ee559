"""The access checks: whoever has the link of a result, a list or a book may use it."""

from django.shortcuts import get_object_or_404

from allocation.books.rows import existing_books
from allocation.jobs.queue import visible_jobs
from allocation.models import Book, Job, Proposal, Status, StoredList


def find_job(token: str, **conditions: str) -> Job:
    """Return the job with this token that meets the conditions, or raise `Http404`.

    Deleted jobs, quotes and the jobs of books are never found.
    """
    jobs = visible_jobs().filter(quote_of=None, book=None).select_related("upload")
    return get_object_or_404(jobs, token=token, **conditions)


def find_book(token: str) -> Book:
    """Return the book with this token, or raise `Http404`."""
    return get_object_or_404(existing_books(), token=token)


def find_list(token: str) -> StoredList:
    """Return the list with this token, or raise `Http404`."""
    lists = StoredList.objects.exclude(book__is_open=False).select_related("upload", "book")
    return get_object_or_404(lists, token=token)


def find_proposal(book: Book, token: str) -> Proposal:
    """Return the book's proposal with this token, or raise `Http404`."""
    proposals = book.proposals.exclude(job__status=Status.DELETED).select_related("job")
    return get_object_or_404(proposals, token=token)
