"""Opens the book of a finished job's result, and deletes a book together with its jobs."""

import io
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import IntegrityError

from allocation.books import opening, rows
from allocation.findings import Finding, InputError
from allocation.intake import NamedFile
from allocation.jobs import queue
from allocation.jobs.files import read_output
from allocation.jobs.lists import delete_lists
from allocation.jobs.submission import reading
from allocation.models import Book, Job
from allocation.options import Options
from allocation.output.result import Result
from allocation.selling.keeping.earlier import read_earlier

NO_BOOK_OF_A_WALL = "A wall sells no places. Open a book from a banner or a calendar."


def book_of(job: Job) -> Book | None:
    """Return the book that was opened from a job's result, if there is one."""
    return rows.existing_books().filter(opened_from=job.token).first()


def open_book(job: Job, name: str, values: Mapping[str, Any]) -> Book:
    """Return the book of a job that is done, and open it first if there is none.

    `values` overrule the result's options. Raises `InputError`.
    """
    if book := book_of(job):
        return book
    content, options = read_output(job, "result.json"), Options(**job.options)
    result = Result.model_validate_json(content)
    if result.is_wall:
        raise InputError([Finding("allocation", None, "bad_option", NO_BOOK_OF_A_WALL)])
    earlier = read_earlier(NamedFile.of("result.json", io.BytesIO(content)), settings.LIMITS)
    with reading(job, options) as (inventory, loader, _):
        source = opening.Source(job.token, result, earlier, options, inventory, loader)
        try:
            return opening.open_from(source, name, values)
        except IntegrityError:  # another request was quicker
            if book := book_of(job):
                return book
            raise


def delete_book(book: Book) -> None:
    """Delete a book with its files, its proposals, its lists and their uploads."""
    for job in queue.visible_jobs().filter(book=book):
        queue.delete(job)
    delete_lists(book.lists.all())
    opening.delete(book)
